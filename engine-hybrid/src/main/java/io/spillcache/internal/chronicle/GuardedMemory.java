package io.spillcache.internal.chronicle;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.ReadOnlyBufferException;
import java.util.function.BooleanSupplier;
import net.openhft.chronicle.bytes.util.DecoratedBufferOverflowException;
import net.openhft.chronicle.bytes.util.DecoratedBufferUnderflowException;

/** An item's memory, in Chronicle's byte order, behind the checks that every access must pass. */
final class GuardedMemory {
  private static final VarHandle INT =
      MethodHandles.byteBufferViewVarHandle(int[].class, ByteOrder.nativeOrder());
  private static final VarHandle LONG =
      MethodHandles.byteBufferViewVarHandle(long[].class, ByteOrder.nativeOrder());

  // The JDK has atomics only for aligned, direct memory. A pinned field never moves, so every view
  // of it makes the same choice between them and this lock.
  private static final Object UNALIGNED = new Object();

  private final ByteBuffer buffer;
  private final BooleanSupplier open;

  GuardedMemory(ByteBuffer memory, BooleanSupplier open) {
    this.buffer = memory.slice().order(ByteOrder.nativeOrder());
    this.open = open;
  }

  int size() {
    return buffer.capacity();
  }

  boolean isWritable() {
    return !buffer.isReadOnly();
  }

  void checkOpen() {
    // Not Chronicle's ClosedIllegalStateException, which some of its reads turn into -1.
    if (!open.getAsBoolean()) {
      throw new IllegalStateException("the handle that gave these bytes is closed");
    }
  }

  /** The buffer, if this range may be read. The offset then fits an int. */
  ByteBuffer toRead(long offset, long length) {
    checkOpen();
    if (isOutside(offset, length)) {
      throw new DecoratedBufferUnderflowException(outside("read", offset, length));
    }
    return buffer;
  }

  /** The buffer, if this range may be written. The offset then fits an int. */
  ByteBuffer toWrite(long offset, long length) {
    checkOpen();
    if (!isWritable()) {
      throw new ReadOnlyBufferException();
    }
    if (isOutside(offset, length)) {
      throw new DecoratedBufferOverflowException(outside("write", offset, length));
    }
    return buffer;
  }

  int getVolatileInt(long offset) {
    ByteBuffer checked = toRead(offset, Integer.BYTES);
    if (isAligned(offset, Integer.BYTES)) {
      return (int) INT.getVolatile(checked, (int) offset);
    }
    synchronized (UNALIGNED) {
      return checked.getInt((int) offset);
    }
  }

  long getVolatileLong(long offset) {
    ByteBuffer checked = toRead(offset, Long.BYTES);
    if (isAligned(offset, Long.BYTES)) {
      return (long) LONG.getVolatile(checked, (int) offset);
    }
    synchronized (UNALIGNED) {
      return checked.getLong((int) offset);
    }
  }

  void putVolatileInt(long offset, int value) {
    ByteBuffer checked = toWrite(offset, Integer.BYTES);
    if (isAligned(offset, Integer.BYTES)) {
      INT.setVolatile(checked, (int) offset, value);
      return;
    }
    synchronized (UNALIGNED) {
      checked.putInt((int) offset, value);
    }
  }

  void putVolatileLong(long offset, long value) {
    ByteBuffer checked = toWrite(offset, Long.BYTES);
    if (isAligned(offset, Long.BYTES)) {
      LONG.setVolatile(checked, (int) offset, value);
      return;
    }
    synchronized (UNALIGNED) {
      checked.putLong((int) offset, value);
    }
  }

  boolean compareAndSetInt(long offset, int expected, int value) {
    ByteBuffer checked = toWrite(offset, Integer.BYTES);
    if (isAligned(offset, Integer.BYTES)) {
      return INT.compareAndSet(checked, (int) offset, expected, value);
    }
    synchronized (UNALIGNED) {
      boolean same = checked.getInt((int) offset) == expected;
      if (same) {
        checked.putInt((int) offset, value);
      }
      return same;
    }
  }

  boolean compareAndSetLong(long offset, long expected, long value) {
    ByteBuffer checked = toWrite(offset, Long.BYTES);
    if (isAligned(offset, Long.BYTES)) {
      return LONG.compareAndSet(checked, (int) offset, expected, value);
    }
    synchronized (UNALIGNED) {
      boolean same = checked.getLong((int) offset) == expected;
      if (same) {
        checked.putLong((int) offset, value);
      }
      return same;
    }
  }

  private boolean isAligned(long offset, int width) {
    return buffer.isDirect() && buffer.alignmentOffset((int) offset, width) == 0;
  }

  private boolean isOutside(long offset, long length) {
    return offset < 0 || length < 0 || length > size() - offset;
  }

  private String outside(String verb, long offset, long length) {
    return "cannot " + verb + " " + length + " bytes at " + offset + " in a value of " + size();
  }
}
