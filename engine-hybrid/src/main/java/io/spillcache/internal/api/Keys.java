package io.spillcache.internal.api;

import io.spillcache.HybridCache;
import java.util.Collection;
import java.util.Objects;

/** The rules for keys. */
public final class Keys {
  private Keys() {}

  /** The bytes that a string key stands for. */
  public static byte[] utf8(String key) {
    return Utf8.encode("key", key);
  }

  /** The bytes of a batch's keys, each of which is a {@code byte[]} or a string. */
  public static byte[][] bytesOf(Collection<?> keys) {
    Object[] given = Objects.requireNonNull(keys, "keys is null").toArray();
    byte[][] bytes = new byte[given.length][];
    for (int i = 0; i < given.length; i++) {
      bytes[i] = bytesOfOne(given[i]);
      check(bytes[i]);
    }
    return bytes;
  }

  private static byte[] bytesOfOne(Object key) {
    if (Objects.requireNonNull(key, "key is null") instanceof byte[] bytes) {
      return bytes;
    } else if (key instanceof String text) {
      return utf8(text);
    }
    throw new IllegalArgumentException(
        "key is a " + key.getClass().getTypeName() + ", but must be a byte[] or a String");
  }

  /** Refuses a key of an impossible length. */
  public static void check(byte[] key) {
    int length = Objects.requireNonNull(key, "key is null").length;
    if (length == 0 || length > HybridCache.MAX_KEY_SIZE) {
      throw new IllegalArgumentException(
          "key is " + length + " bytes, but must be from 1 to " + HybridCache.MAX_KEY_SIZE);
    }
  }
}
