package io.spillcache.infinispan;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.infinispan.Cache;
import org.infinispan.commons.marshall.WrappedBytes;

/** Values that carry their key and a version, and whose other bytes follow from those. */
final class Values {
  static final long NONE = -1;

  private Values() {}

  static String key(int id) {
    return "key-" + id;
  }

  static byte[] of(int id, long version, int size) {
    byte[] value = new byte[size];
    new SplittableRandom(id * 1_000_003L + version).nextBytes(value);
    java.nio.ByteBuffer.wrap(value).putInt(id).putLong(version);
    return value;
  }

  /** The version of a value, which must be whole and the key's own. */
  static long versionOf(int id, Object found) {
    if (found == null) {
      return NONE;
    }
    byte[] value = found instanceof WrappedBytes wrapped ? wrapped.getBytes() : (byte[]) found;
    long version = java.nio.ByteBuffer.wrap(value).getLong(Integer.BYTES);
    assertThat(Arrays.equals(value, of(id, version, value.length))).as("key %d", id).isTrue();
    return version;
  }

  static void fill(Node node, int count, long version, int size) {
    Cache<String, byte[]> cache = node.cache();
    for (int from = 0; from < count; from += 100) {
      Map<String, byte[]> batch = new HashMap<>();
      for (int id = from; id < Math.min(count, from + 100); id++) {
        batch.put(key(id), of(id, version, size));
      }
      cache.putAll(batch);
    }
  }

  /** The version that the cache gives for each key. */
  static long[] read(Node node, int count) {
    Cache<String, byte[]> cache = node.cache();
    long[] versions = new long[count];
    for (int from = 0; from < count; from += 100) {
      var batch =
          IntStream.range(from, Math.min(count, from + 100))
              .mapToObj(id -> cache.getAsync(key(id)))
              .toList();
      for (int i = 0; i < batch.size(); i++) {
        versions[from + i] = versionOf(from + i, batch.get(i).join());
      }
    }
    return versions;
  }
}
