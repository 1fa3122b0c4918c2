package io.spillcache.infinispan;

import java.util.Arrays;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The hashes in each segment, as one walk found them. Infinispan iterates a segment at a time, and
 * flash is not in that order: with a listing, the first segment costs a pass and the others a read
 * for each entry. Writes add to it, so it misses no entry, though it may name one that has gone.
 *
 * <p>Past its budget it gives up the segments that an iteration would reach last.
 */
final class Listing {
  private static final long[] EMPTY = {};

  private final int first;
  private final long[] @Nullable [] hashes;
  private final int[] counts;
  private long spareHashes;
  private int listed;
  private boolean whole;

  /** A listing for an iteration that is at segment {@code first}. */
  Listing(int first, int segments, long budgetBytes) {
    this.first = first;
    hashes = new long[segments][];
    Arrays.fill(hashes, EMPTY);
    counts = new int[segments];
    spareHashes = budgetBytes / Long.BYTES;
    listed = segments;
  }

  synchronized void add(int segment, long hash) {
    long[] list = hashes[segment];
    if (list == null) {
      return;
    }
    if (counts[segment] == list.length) {
      int distinct = sortDistinct(list, list.length);
      int length = Math.max(list.length, distinct + distinct / 2 + 8);
      spareHashes -= length - list.length;
      list = Arrays.copyOf(list, length);
      hashes[segment] = list;
      counts[segment] = distinct;
    }
    list[counts[segment]++] = hash;
    while (spareHashes < 0) {
      int last = (first + --listed) % hashes.length;
      spareHashes += Objects.requireNonNull(hashes[last]).length;
      hashes[last] = null;
    }
  }

  private static int sortDistinct(long[] list, int count) {
    Arrays.sort(list, 0, count);
    int distinct = 0;
    for (int i = 0; i < count; i++) {
      if (distinct == 0 || list[i] != list[distinct - 1]) {
        list[distinct++] = list[i];
      }
    }
    return distinct;
  }

  /** Says that the walk has reached its end. */
  synchronized void finish() {
    whole = true;
  }

  synchronized boolean isFinished() {
    return whole;
  }

  /** The segment's hashes, each once, or null if they are not all known. */
  long @Nullable [] of(int segment) {
    long[] copy;
    synchronized (this) {
      long[] list = hashes[segment];
      if (!whole || list == null) {
        return null;
      }
      copy = Arrays.copyOf(list, counts[segment]);
    }
    return Arrays.copyOf(copy, sortDistinct(copy, copy.length));
  }
}
