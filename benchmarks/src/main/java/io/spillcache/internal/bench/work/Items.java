package io.spillcache.internal.bench.work;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.SplittableRandom;
import org.jspecify.annotations.Nullable;

/**
 * Numbered items with 16-byte keys and incompressible values that carry their number at both ends,
 * so that every hit can be checked for a few cycles. It reuses its arrays: use one for each thread.
 */
public final class Items {
  public static final int KEY_SIZE = 16;
  private static final VarHandle LONG =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);

  private final byte[] key = new byte[KEY_SIZE];
  private final byte[] value;
  private final long fillerSum;

  /** Items whose values have {@code valueSize} bytes: a multiple of 8, and at least 16. */
  public Items(int valueSize) {
    value = new byte[valueSize];
    new SplittableRandom(valueSize).nextBytes(value);
    fillerSum = sum(value(0));
  }

  /** The item's key, valid until the next call. It is never the array or object in the cache. */
  public byte[] key(long id) {
    LONG.set(key, 0, id * 0x9E3779B97F4A7C15L);
    LONG.set(key, 8, id);
    return key;
  }

  /** The item's value, valid until the next call. */
  public byte[] value(long id) {
    LONG.set(value, 0, id);
    LONG.set(value, value.length - 8, id);
    return value;
  }

  /** Marks the values from now on, which must have 32 bytes or more. Their {@link #sum} stays. */
  public void stamp(long stamp) {
    LONG.set(value, 16, longAt(value, 16) + longAt(value, 8) - stamp);
    LONG.set(value, 8, stamp);
  }

  /** Throws unless {@code found} is the item's value with the present stamp. */
  public void checkStamped(long id, byte @Nullable [] found) {
    if (!Arrays.equals(found, value(id))) {
      throw new IllegalStateException("the last write of item " + id + " is lost");
    }
  }

  /** Throws unless {@code found} is the item's value. Any thread may call it. */
  public static void check(long id, byte @Nullable [] found) {
    if (found == null) {
      throw new IllegalStateException("item " + id + " should be a hit, but is a miss");
    }
    if (longAt(found, 0) != id || longAt(found, found.length - 8) != id) {
      throw new IllegalStateException("item " + id + " has a wrong value");
    }
  }

  /** Throws unless {@code sum} is the {@link #sum} of the item's value. */
  public void checkSum(long id, long sum) {
    if (sum != fillerSum + 2 * id) {
      throw new IllegalStateException("item " + id + " is a miss or has a wrong value");
    }
  }

  /** Reads a whole value, as little-endian longs. */
  public static long sum(byte[] value) {
    long sum = 0;
    for (int i = 0; i < value.length; i += 8) {
      sum += longAt(value, i);
    }
    return sum;
  }

  /** As {@link #sum(byte[])}, for the buffer's remaining bytes. It changes the buffer's order. */
  public static long sum(ByteBuffer value) {
    value.order(ByteOrder.LITTLE_ENDIAN);
    long sum = 0;
    for (int i = value.position(), end = value.limit(); i < end; i += 8) {
      sum += value.getLong(i);
    }
    return sum;
  }

  public static long longAt(byte[] bytes, int offset) {
    return (long) LONG.get(bytes, offset);
  }
}
