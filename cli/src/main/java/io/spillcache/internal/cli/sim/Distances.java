package io.spillcache.internal.cli.sim;

import java.util.Arrays;

/**
 * Sorts every request of a trace into a band, by roughly how many other keys came since its key's
 * last request. Requests of one band miss about equally often, so a sample that is scaled band by
 * band no longer depends on whether it drew too many hot keys, or too few cold ones.
 *
 * <p>Each band but the last is a direct-mapped cache four times the one before, and a request is in
 * the first that has its key.
 */
final class Distances {
  static final int BANDS = 9;

  private static final int FIRST_BITS = 7;
  private static final int TAG_SHIFT = 24;

  private final short[][] tags = new short[BANDS - 1][];

  Distances() {
    Arrays.setAll(tags, band -> new short[keysOf(band)]);
  }

  /** The keys that a band's cache has room for. */
  static int keysOf(int band) {
    return 1 << (FIRST_BITS + 2 * band);
  }

  /** Takes the next request. Only the low bits of its id count, as sampling goes by the high. */
  int bandOf(long id) {
    short tag = (short) (id >>> TAG_SHIFT | 1);
    for (int band = 0; band < tags.length; band++) {
      short[] cache = tags[band];
      int slot = (int) id & (cache.length - 1);
      if (cache[slot] == tag) {
        return band;
      }
      cache[slot] = tag;
    }
    return tags.length;
  }
}
