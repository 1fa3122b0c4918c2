package io.spillcache.internal.ram;

import io.spillcache.internal.core.Memory;

/** Shows a shard's items to the eviction policy. Frequencies are in the index, a hash away. */
final class QueuedItems implements S3Fifo.Items {
  private final Memory memory;
  private final RamIndex index;
  private final ShardLock held;

  QueuedItems(Memory memory, RamIndex index, ShardLock held) {
    this.held = held;
    this.memory = memory;
    this.index = index;
  }

  /** Finds an item's hash and slot, which hold until the shard changes. */
  void locate(int item) {
    held.located = item;
    held.hash = index.hashOf(item);
    held.slot = index.slotOf(item, held.hash);
  }

  long hash() {
    return held.hash;
  }

  int slot() {
    return held.slot;
  }

  @Override
  public int frequency(int item) {
    locate(item);
    return Bucket.frequency(memory.getInt(held.slot));
  }

  @Override
  public void setFrequency(int item, int frequency) {
    if (item != held.located) {
      locate(item);
    }
    memory.putIntRelease(held.slot, Bucket.withFrequency(memory.getInt(held.slot), frequency));
  }

  @Override
  public int older(int item) {
    return Item.next(memory, item);
  }

  @Override
  public void setOlder(int item, int older) {
    Item.setNext(memory, item, older);
  }

  @Override
  public int newer(int item) {
    return Item.previous(memory, item);
  }

  @Override
  public void setNewer(int item, int newer) {
    Item.setPrevious(memory, item, newer);
  }

  @Override
  public boolean inMain(int item) {
    return Item.inMain(memory, item);
  }

  @Override
  public void setInMain(int item, boolean inMain) {
    Item.setInMain(memory, item, inMain);
  }

  @Override
  public int bytes(int item) {
    return Item.blockBytes(memory, item);
  }

  @Override
  public boolean isPinned(int item) {
    return Item.pins(memory, item) != 0;
  }
}
