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
}
