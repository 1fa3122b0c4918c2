package io.spillcache.internal.it.history;

import java.nio.ByteBuffer;
import java.util.SplittableRandom;

/**
 * Values that check themselves: an id, the length, and noise that follows from the id. A mix of two
 * values, or one cut short, is no value at all.
 */
public final class Values {
  public static final int SMALLEST = Long.BYTES + Integer.BYTES;

  private static final int OFFSET_BITS = 20;
  private static final byte[] NOISE = new byte[2 << OFFSET_BITS];

  static {
    new SplittableRandom(1).nextBytes(NOISE);
  }

  private Values() {}

  /** A value of {@link #SMALLEST} bytes to 1 MiB. */
  public static byte[] of(long id, int size) {
    ByteBuffer value = ByteBuffer.allocate(size);
    write(id, value);
    return value.array();
  }

  /** Fills the whole buffer. */
  public static void write(long id, ByteBuffer into) {
    int size = into.capacity();
    into.putLong(0, id).putInt(Long.BYTES, size).put(SMALLEST, NOISE, offset(id), size - SMALLEST);
  }

  /** The id of the value from 0 to the buffer's limit, which must be whole. */
  public static long idOf(ByteBuffer value) {
    int size = value.limit();
    if (size < SMALLEST || value.getInt(Long.BYTES) != size) {
      throw new AssertionError("these " + size + " bytes were never written");
    }
    long id = value.getLong(0);
    int wrong =
        value
            .slice(SMALLEST, size - SMALLEST)
            .mismatch(ByteBuffer.wrap(NOISE, offset(id), size - SMALLEST));
    if (wrong >= 0) {
      throw new AssertionError("value " + id + " is torn at byte " + (SMALLEST + wrong));
    }
    return id;
  }

  public static long idOf(byte[] value) {
    return idOf(ByteBuffer.wrap(value));
  }

  private static int offset(long id) {
    return (int) ((id * 0x9e3779b97f4a7c15L) >>> (Long.SIZE - OFFSET_BITS));
  }
}
