package io.spillcache.internal.cli.sim;

import java.util.stream.LongStream;

/**
 * The share of a modelled log that is alive, judged as the engine does: at evenly spaced positions.
 */
final class LiveShare {
  /** Tells whether the record of a key at a position is still that key's, and has not expired. */
  @FunctionalInterface
  interface Records {
    boolean isLive(int key, long position);
  }

  private static final int POINTS = 512;

  private final long stride;
  private final int[] keys = new int[POINTS];
  private final long[] positions = new long[POINTS];
  private long nextPoint = 1;

  LiveShare(long span) {
    stride = span / POINTS + 1;
  }

  void appended(int key, long position, int bytes) {
    for (; nextPoint * stride < position + bytes; nextPoint++) {
      keys[(int) (nextPoint % POINTS)] = key;
      positions[(int) (nextPoint % POINTS)] = position;
    }
  }

  double since(long tail, Records records) {
    long first = Math.max(tail / stride + 1, nextPoint - POINTS);
    long live =
        LongStream.range(first, nextPoint)
            .filter(
                point ->
                    records.isLive(keys[(int) (point % POINTS)], positions[(int) (point % POINTS)]))
            .count();
    return first >= nextPoint ? 1 : (double) live / (nextPoint - first);
  }
}
