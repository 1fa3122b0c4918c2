package io.spillcache.internal.it.scenario;

import io.spillcache.ReadHandle;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.SplittableRandom;
import org.jspecify.annotations.Nullable;

/** Values that carry their key and version in every byte, so that a stale or torn one shows. */
final class Values {
  static final int MISS = -1;

  private Values() {}

  /** A value of at least four bytes, which does not compress. */
  static byte[] value(String key, int version, int size) {
    ByteBuffer bytes = ByteBuffer.allocate(size).putInt(version);
    long seed = size + ((long) version << 32);
    for (int i = 0; i < key.length(); i++) {
      seed = seed * 0x9e3779b97f4a7c15L + key.charAt(i);
    }
    SplittableRandom random = new SplittableRandom(seed);
    while (bytes.remaining() >= Long.BYTES) {
      bytes.putLong(random.nextLong());
    }
    while (bytes.hasRemaining()) {
      bytes.put((byte) random.nextInt());
    }
    return bytes.array();
  }

  /** The version of a value, or {@link #MISS} for null. Fails unless it is whole and this key's. */
  static int versionOf(String key, byte @Nullable [] value) {
    if (value == null) {
      return MISS;
    }
    int version = ByteBuffer.wrap(value).getInt();
    if (!Arrays.equals(value, value(key, version, value.length))) {
      throw new AssertionError(key + " has " + value.length + " bytes that were never its value");
    }
    return version;
  }

  /** The version that a handle shows, or {@link #MISS} if it is empty. */
  static int versionOf(ReadHandle handle) {
    return handle.isPresent() ? versionOf(text(handle.key()), bytesOf(handle.memory())) : MISS;
  }

  static byte[] bytesOf(ByteBuffer buffer) {
    byte[] bytes = new byte[buffer.remaining()];
    buffer.duplicate().get(bytes);
    return bytes;
  }

  static String text(byte[] key) {
    return new String(key, StandardCharsets.UTF_8);
  }
}
