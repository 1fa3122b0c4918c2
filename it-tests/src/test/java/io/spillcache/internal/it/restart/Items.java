package io.spillcache.internal.it.restart;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.spillcache.HybridCache;
import io.spillcache.ReadHandle;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;

/** Numbered items whose every byte follows from their number and version. */
final class Items {
  /** About three times a {@link Site}'s RAM, and well within its flash. */
  static final int COUNT = 2000;

  static final long MISSING = 0;
  static final long TORN = -1;

  private Items() {}

  static String key(int item) {
    return "item:" + item;
  }

  /** The length depends on the item alone, so that a version can be written in place. */
  static byte[] value(int item, long version) {
    ByteBuffer value = ByteBuffer.allocate(12 * (8 + item * 37 % 240));
    while (value.hasRemaining()) {
      value.putLong(version).putInt(item);
    }
    return value.array();
  }

  /** The version that the cache holds, {@link #MISSING} or {@link #TORN}. */
  static long versionIn(HybridCache cache, int item) {
    return versionOf(item, cache.get(key(item)));
  }

  /** As {@link #versionIn} for a range of items, which go to the device together. */
  static long[] versionsIn(HybridCache cache, int from, int to) {
    List<CompletableFuture<byte[]>> reads =
        IntStream.range(from, to).mapToObj(item -> cache.getAsync(key(item))).toList();
    return IntStream.range(from, to)
        .mapToLong(item -> versionOf(item, reads.get(item - from).join()))
        .toArray();
  }

  private static long versionOf(int item, byte[] value) {
    if (value == null) {
      return MISSING;
    }
    long version = value.length < Long.BYTES ? TORN : ByteBuffer.wrap(value).getLong();
    return version > 0 && Arrays.equals(value, value(item, version)) ? version : TORN;
  }

  static void put(HybridCache cache, int from, int to, long version) {
    for (int item = from; item < to; item++) {
      if (!cache.put(key(item), value(item, version))) {
        throw new AssertionError("no room for " + key(item));
      }
    }
  }

  /** Counts the items that are there, and fails if one is not of this version. */
  @CanIgnoreReturnValue
  static int hits(HybridCache cache, int from, int to, long version) {
    int hits = 0;
    long[] versions = versionsIn(cache, from, to);
    for (int item = from; item < to; item++) {
      long found = versions[item - from];
      if (found != MISSING && found != version) {
        throw new AssertionError(key(item) + " has version " + found + ", not " + version);
      }
      hits += found == MISSING ? 0 : 1;
    }
    return hits;
  }

  static boolean isInRam(HybridCache cache, int item) {
    try (ReadHandle handle = cache.peek(key(item))) {
      return handle.isPresent();
    }
  }
}
