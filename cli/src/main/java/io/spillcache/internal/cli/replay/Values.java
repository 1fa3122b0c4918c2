package io.spillcache.internal.cli.replay;

import io.spillcache.internal.cli.trace.Request;
import java.nio.ByteBuffer;
import java.util.SplittableRandom;

/**
 * Makes and checks values. Every byte depends on a stamp of the key and the version, so a stale,
 * foreign or shifted value shows; the bytes are cut from one block of noise, so both jobs run at
 * the speed of a memory copy. For one thread.
 */
final class Values {
  private static final int PIECE = 1 << 15;
  private static final ByteBuffer NOISE = noise();

  private final ByteBuffer noise = NOISE.duplicate();

  private static ByteBuffer noise() {
    byte[] bytes = new byte[2 * PIECE];
    new SplittableRandom(1).nextBytes(bytes);
    return ByteBuffer.allocateDirect(bytes.length).put(bytes);
  }

  static long stamp(long id, int version) {
    // The version is added last, so that even a one-byte value differs from the one before it.
    return Request.mix(id) + version * 0x9E3779B97F4A7C15L;
  }

  /** Fills all of {@code value}. */
  void write(ByteBuffer value, long stamp) {
    int size = value.limit();
    for (int i = 0; i < Math.min(size, Long.BYTES); i++) {
      value.put(i, (byte) (stamp >>> (8 * i)));
    }
    noise.clear();
    for (int at = Long.BYTES; at < size; at += PIECE) {
      value.put(at, noise, offset(stamp, at), Math.min(PIECE, size - at));
    }
  }

  /** Whether {@code value} is just what {@link #write} makes of this stamp and size. */
  boolean matches(ByteBuffer value, long stamp, int size) {
    if (value.limit() != size) {
      return false;
    }
    for (int i = 0; i < Math.min(size, Long.BYTES); i++) {
      if (value.get(i) != (byte) (stamp >>> (8 * i))) {
        return false;
      }
    }
    for (int at = Long.BYTES; at < size; at += PIECE) {
      int length = Math.min(PIECE, size - at);
      int offset = offset(stamp, at);
      noise.limit(offset + length).position(offset);
      if (value.limit(at + length).position(at).mismatch(noise) >= 0) {
        return false;
      }
    }
    return true;
  }

  private static int offset(long stamp, int at) {
    return (int) Request.mix(stamp + at) & (PIECE - 1);
  }
}
