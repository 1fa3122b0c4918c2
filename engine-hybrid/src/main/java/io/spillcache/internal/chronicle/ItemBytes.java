package io.spillcache.internal.chronicle;

import net.openhft.chronicle.bytes.Bytes;
import net.openhft.chronicle.bytes.VanillaBytes;

/** The read and write positions over an {@link ItemStore}, which makes the checks. */
final class ItemBytes extends VanillaBytes<Void> {
  private final GuardedMemory memory;

  private ItemBytes(ItemStore store) {
    super(store, store.readWrite() ? 0 : store.capacity(), store.capacity());
    memory = store.memory();
  }

  static Bytes<?> over(ItemStore store) {
    ItemBytes bytes = new ItemBytes(store);
    // A handle may pass between threads, and its view with it.
    bytes.singleThreadedCheckDisabled(true);
    return bytes;
  }

  /** There is no unchecked form. */
  @Override
  public Bytes<Void> unchecked(boolean unchecked) {
    return this;
  }

  // The store would refuse too, but only after the position had moved.
  @Override
  protected void writeCheckOffset(long offset, long adding) {
    memory.toWrite(0, 0);
    super.writeCheckOffset(offset, adding);
  }

  @Override
  protected void readCheckOffset(long offset, long adding, boolean given) {
    memory.checkOpen();
    super.readCheckOffset(offset, adding, given);
  }

  // The inherited forms ask for room for the longest number, and so fail near the value's end.
  @Override
  public Bytes<Void> append(int value) {
    return append((long) value);
  }

  @Override
  public Bytes<Void> append(long value) {
    return append8bit(Long.toString(value));
  }

  @Override
  public void append(boolean negative, long mantissa, int exponent) {
    writeSkip(appendAndReturnLength(writePosition(), negative, mantissa, exponent, fpAppend0()));
  }

  // Chronicle reads a string past the end as empty, which would give an object a made-up field.
  @Override
  public boolean readUtf8(StringBuilder into) {
    checkNotAtEnd();
    return super.readUtf8(into);
  }

  @Override
  public boolean readUtf8(Bytes<?> into) {
    checkNotAtEnd();
    return super.readUtf8(into);
  }

  @Override
  public <C extends Appendable & CharSequence> boolean readUtf8(C into) {
    checkNotAtEnd();
    return super.readUtf8(into);
  }

  @Override
  public boolean read8bit(StringBuilder into) {
    checkNotAtEnd();
    return super.read8bit(into);
  }

  @Override
  public boolean read8bit(Bytes<?> into) {
    checkNotAtEnd();
    return super.read8bit(into);
  }

  private void checkNotAtEnd() {
    if (!lenient()) {
      readCheckOffset(readPosition(), 1, false);
    }
  }
}
