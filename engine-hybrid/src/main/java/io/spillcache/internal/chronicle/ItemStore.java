package io.spillcache.internal.chronicle;

import java.lang.invoke.VarHandle;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import net.openhft.chronicle.bytes.BytesStore;
import net.openhft.chronicle.bytes.BytesUtil;
import net.openhft.chronicle.bytes.RandomDataInput;
import net.openhft.chronicle.bytes.internal.AbstractBytesStore;
import org.jspecify.annotations.Nullable;

/**
 * The store beneath a view. Chronicle's own stores check no bounds, and its bulk paths go round a
 * store by its address or its underlying object. This one admits to neither, so every path ends in
 * {@link GuardedMemory}, whatever Bytes are put on top.
 */
final class ItemStore extends AbstractBytesStore<ItemStore, Void> {
  private final GuardedMemory memory;

  ItemStore(GuardedMemory memory) {
    super(false);
    this.memory = memory;
  }

  GuardedMemory memory() {
    return memory;
  }

  @Override
  public long capacity() {
    return memory.size();
  }

  @Override
  public boolean readWrite() {
    return memory.isWritable();
  }

  @Override
  public byte readByte(long offset) {
    return memory.toRead(offset, Byte.BYTES).get((int) offset);
  }

  @Override
  public ItemStore writeByte(long offset, byte value) {
    memory.toWrite(offset, Byte.BYTES).put((int) offset, value);
    return this;
  }

  @Override
  public short readShort(long offset) {
    return memory.toRead(offset, Short.BYTES).getShort((int) offset);
  }

  @Override
  public ItemStore writeShort(long offset, short value) {
    memory.toWrite(offset, Short.BYTES).putShort((int) offset, value);
    return this;
  }

  @Override
  public int readInt(long offset) {
    return memory.toRead(offset, Integer.BYTES).getInt((int) offset);
  }

  @Override
  public ItemStore writeInt(long offset, int value) {
    memory.toWrite(offset, Integer.BYTES).putInt((int) offset, value);
    return this;
  }

  @Override
  public long readLong(long offset) {
    return memory.toRead(offset, Long.BYTES).getLong((int) offset);
  }

  @Override
  public ItemStore writeLong(long offset, long value) {
    memory.toWrite(offset, Long.BYTES).putLong((int) offset, value);
    return this;
  }

  @Override
  public float readFloat(long offset) {
    return memory.toRead(offset, Float.BYTES).getFloat((int) offset);
  }

  @Override
  public ItemStore writeFloat(long offset, float value) {
    memory.toWrite(offset, Float.BYTES).putFloat((int) offset, value);
    return this;
  }

  @Override
  public double readDouble(long offset) {
    return memory.toRead(offset, Double.BYTES).getDouble((int) offset);
  }

  @Override
  public ItemStore writeDouble(long offset, double value) {
    memory.toWrite(offset, Double.BYTES).putDouble((int) offset, value);
    return this;
  }

  @Override
  public byte readVolatileByte(long offset) {
    byte value = readByte(offset);
    VarHandle.acquireFence();
    return value;
  }

  @Override
  public ItemStore writeVolatileByte(long offset, byte value) {
    VarHandle.releaseFence();
    writeByte(offset, value);
    VarHandle.fullFence();
    return this;
  }

  @Override
  public short readVolatileShort(long offset) {
    short value = readShort(offset);
    VarHandle.acquireFence();
    return value;
  }

  @Override
  public ItemStore writeVolatileShort(long offset, short value) {
    VarHandle.releaseFence();
    writeShort(offset, value);
    VarHandle.fullFence();
    return this;
  }

  @Override
  public int readVolatileInt(long offset) {
    return memory.getVolatileInt(offset);
  }

  @Override
  public ItemStore writeVolatileInt(long offset, int value) {
    memory.putVolatileInt(offset, value);
    return this;
  }

  @Override
  public ItemStore writeOrderedInt(long offset, int value) {
    return writeVolatileInt(offset, value);
  }

  @Override
  public boolean compareAndSwapInt(long offset, int expected, int value) {
    return memory.compareAndSetInt(offset, expected, value);
  }

  @Override
  public long readVolatileLong(long offset) {
    return memory.getVolatileLong(offset);
  }

  @Override
  public ItemStore writeVolatileLong(long offset, long value) {
    memory.putVolatileLong(offset, value);
    return this;
  }

  @Override
  public ItemStore writeOrderedLong(long offset, long value) {
    return writeVolatileLong(offset, value);
  }

  @Override
  public boolean compareAndSwapLong(long offset, long expected, long value) {
    return memory.compareAndSetLong(offset, expected, value);
  }

  @Override
  public void testAndSetInt(long offset, int expected, int value) {
    if (!compareAndSwapInt(offset, expected, value)) {
      throw new IllegalStateException("the int at " + offset + " is not " + expected);
    }
  }

  @Override
  public long read(long offset, byte[] into, int start, int length) {
    int count = (int) Math.min(length, capacity() - offset);
    memory.toRead(offset, count).get((int) offset, into, start, count);
    return count;
  }

  @Override
  public ItemStore write(long offset, byte[] from, int start, int length) {
    memory.toWrite(offset, length).put((int) offset, from, start, length);
    return this;
  }

  @Override
  public void write(long offset, ByteBuffer from, int start, int length) {
    memory.toWrite(offset, length).put((int) offset, from, start, length);
  }

  @Override
  public ItemStore write(long offset, RandomDataInput from, long start, long length) {
    ByteBuffer target = memory.toWrite(offset, length);
    // Staged, since the source may be this same memory, or may fail half way.
    byte[] staged = new byte[(int) length];
    for (int i = 0; i < staged.length; i++) {
      staged[i] = from.readByte(start + i);
    }
    target.put((int) offset, staged);
    return this;
  }

  @Override
  public long write8bit(long offset, BytesStore<?, ?> text) {
    return writeWithLength(offset, text.toByteArray());
  }

  @Override
  public long write8bit(long offset, String text, int start, int length) {
    byte[] latin1 = new byte[length];
    for (int i = 0; i < length; i++) {
      char c = text.charAt(start + i);
      latin1[i] = (byte) (c > 0xFF ? '?' : c);
    }
    return writeWithLength(offset, latin1);
  }

  private long writeWithLength(long offset, byte[] bytes) {
    long start = offset + BytesUtil.stopBitLength(bytes.length);
    ByteBuffer target = memory.toWrite(offset, start - offset + bytes.length);
    BytesUtil.writeStopBit(this, offset, bytes.length);
    target.put((int) start, bytes);
    return start + bytes.length;
  }

  @Override
  public long appendAndReturnLength(
      long offset, boolean negative, long mantissa, int exponent, boolean pointZero) {
    String digits = BigDecimal.valueOf(mantissa, exponent).toPlainString();
    String text = (negative ? "-" : "") + digits + (pointZero && exponent <= 0 ? ".0" : "");
    write(offset, text.getBytes(StandardCharsets.US_ASCII));
    return text.length();
  }

  @Override
  public void move(long from, long to, long length) {
    ByteBuffer target = memory.toWrite(to, length);
    target.put((int) to, memory.toRead(from, length), (int) from, (int) length);
  }

  @Override
  @SuppressWarnings("unchecked") // A copy cannot be of this class, and callers see only wildcards.
  public BytesStore<ItemStore, Void> copy() {
    return (BytesStore<ItemStore, Void>) (BytesStore<?, ?>) BytesStore.wrap(toByteArray());
  }

  @Override
  public boolean isDirectMemory() {
    return false;
  }

  @Override
  public boolean sharedMemory() {
    return false;
  }

  @Override
  public @Nullable Void underlyingObject() {
    return null;
  }

  @Override
  public long addressForRead(long offset) {
    throw noAddresses();
  }

  @Override
  public long addressForWrite(long offset) {
    throw noAddresses();
  }

  @Override
  public long addressForWritePosition() {
    throw noAddresses();
  }

  @Override
  public void nativeRead(long offset, long address, long size) {
    throw noAddresses();
  }

  @Override
  public void nativeWrite(long address, long offset, long size) {
    throw noAddresses();
  }

  private static UnsupportedOperationException noAddresses() {
    return new UnsupportedOperationException(
        "a view of an item takes and gives no raw addresses, since they cannot be checked");
  }

  @Override
  protected void performRelease() {
    // The handle owns the memory.
  }
}
