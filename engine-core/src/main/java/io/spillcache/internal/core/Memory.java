package io.spillcache.internal.core;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.MappedByteBuffer;

/**
 * A range of off-heap memory, little-endian and bounds-checked. Accessors without a memory order in
 * their name are plain; the others need aligned offsets.
 */
public final class Memory {
  public static final int LINE_BYTES = 64;

  private static final VarHandle INT =
      MethodHandles.byteBufferViewVarHandle(int[].class, ByteOrder.LITTLE_ENDIAN);
  private static final VarHandle LONG =
      MethodHandles.byteBufferViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);
  private static final VarHandle ARRAY_LONG =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);
  private static final int UNLIKELY = 0x9e3779b9;
  private static final byte[] ZEROS = new byte[16 << 10];

  // Every direct buffer is a MappedByteBuffer; the narrow type lets the compiler inline its calls.
  private final MappedByteBuffer buffer;
  private final MappedByteBuffer readOnly;

  /** Wraps the whole of a direct buffer. */
  public Memory(ByteBuffer direct) {
    buffer = (MappedByteBuffer) direct.duplicate().order(ByteOrder.LITTLE_ENDIAN);
    readOnly = (MappedByteBuffer) direct.asReadOnlyBuffer();
  }

  /** Memory that the garbage collector frees, aligned to a page. */
  public static Memory direct(int bytes) {
    return new Memory(ByteBuffer.allocateDirect(bytes + 8192).alignedSlice(4096).slice(0, bytes));
  }

  public int size() {
    return buffer.capacity();
  }

  /** A big-endian view, which keeps the memory mapped while it is reachable. */
  public ByteBuffer slice(int offset, int bytes) {
    return buffer.slice(offset, bytes);
  }

  public ByteBuffer readOnlySlice(int offset, int bytes) {
    return readOnly.slice(offset, bytes);
  }

  /**
   * Starts loading a cache line, so that its miss overlaps others. Java has no prefetch, and the
   * compiler drops a load that nothing uses; the processor runs on past a branch that it predicts.
   */
  public void preload(int offset) {
    if (buffer.getInt(offset & -Integer.BYTES) == UNLIKELY) {
      Thread.onSpinWait();
    }
  }

  public byte getByte(int offset) {
    return buffer.get(offset);
  }

  public void putByte(int offset, int value) {
    buffer.put(offset, (byte) value);
  }

  public int getInt(int offset) {
    return buffer.getInt(offset);
  }

  public int getIntAcquire(int offset) {
    int value = getInt(offset);
    VarHandle.acquireFence();
    return value;
  }

  public void putInt(int offset, int value) {
    buffer.putInt(offset, value);
  }

  public void putIntRelease(int offset, int value) {
    INT.setRelease((ByteBuffer) buffer, offset, value);
  }

  @CanIgnoreReturnValue
  public boolean compareAndSetInt(int offset, int expected, int value) {
    return INT.compareAndSet((ByteBuffer) buffer, offset, expected, value);
  }

  @CanIgnoreReturnValue
  public int getAndAddInt(int offset, int delta) {
    return (int) INT.getAndAdd((ByteBuffer) buffer, offset, delta);
  }

  public long getLong(int offset) {
    return buffer.getLong(offset);
  }

  public long getLongAcquire(int offset) {
    long value = getLong(offset);
    VarHandle.acquireFence();
    return value;
  }

  public void putLong(int offset, long value) {
    buffer.putLong(offset, value);
  }

  public void putLongRelease(int offset, long value) {
    LONG.setRelease((ByteBuffer) buffer, offset, value);
  }

  public boolean compareAndSetLong(int offset, long expected, long value) {
    return LONG.compareAndSet((ByteBuffer) buffer, offset, expected, value);
  }

  /** Copies {@code bytes} to the start of {@code into}. */
  public void getBytes(int offset, byte[] into, int bytes) {
    buffer.get(offset, into, 0, bytes);
  }

  /**
   * Copies whole longs, {@code bytes} rounded up. Unlike a bulk copy's, the processor can hand its
   * stores straight on to the loads that follow.
   */
  public void getLongs(int offset, byte[] into, int bytes) {
    for (int i = 0; i < bytes; i += Long.BYTES) {
      ARRAY_LONG.set(into, i, getLong(offset + i));
    }
  }

  public byte[] getBytes(int offset, int bytes) {
    byte[] copy = new byte[bytes];
    buffer.get(offset, copy, 0, bytes);
    return copy;
  }

  public void putBytes(int offset, byte[] from) {
    buffer.put(offset, from, 0, from.length);
  }

  public void putBytes(int offset, byte[] from, int fromIndex, int bytes) {
    buffer.put(offset, from, fromIndex, bytes);
  }

  public void copyFrom(int offset, Memory from, int fromOffset, int bytes) {
    buffer.put(offset, from.buffer, fromOffset, bytes);
  }

  /** Copies from an index of any buffer. */
  public void copyFrom(int offset, ByteBuffer from, int fromIndex, int bytes) {
    buffer.put(offset, from, fromIndex, bytes);
  }

  public void zero(int offset, int bytes) {
    for (int done = 0; done < bytes; done += ZEROS.length) {
      buffer.put(offset + done, ZEROS, 0, Math.min(ZEROS.length, bytes - done));
    }
  }

  /** Whether the memory at {@code offset} starts with {@code bytes}. */
  public boolean matches(int offset, byte[] bytes) {
    int last = bytes.length - Long.BYTES;
    if (last < 0) {
      for (int i = 0; i < bytes.length; i++) {
        if (getByte(offset + i) != bytes[i]) {
          return false;
        }
      }
      return true;
    }
    if (!matchesLong(offset, bytes, 0) || !matchesLong(offset, bytes, last)) {
      return false;
    }
    for (int i = Long.BYTES; i < last; i += Long.BYTES) {
      if (!matchesLong(offset, bytes, i)) {
        return false;
      }
    }
    return true;
  }

  private boolean matchesLong(int offset, byte[] bytes, int index) {
    return getLong(offset + index) == (long) ARRAY_LONG.get(bytes, index);
  }
}
