package io.spillcache.internal.ram;

import io.spillcache.internal.core.Memory;

/**
 * Empties a shard in which a change was cut short. Of all its structures it trusts one thing: that
 * the blocks' first words tile the heap, which every single store keeps true. Pinned items stay
 * where they are until their handles close, but are out of the cache.
 */
final class ShardRepair {
  /** Set in the state of a child that a pinned item leads to. A child has no end of its own. */
  private static final int REACHED = 1 << Item.END_SHIFT;

  private final Shard shard;
  private final Memory memory;
  private final Heap heap;

  ShardRepair(Shard shard) {
    this.shard = shard;
    memory = shard.memory;
    heap = shard.heap;
  }

  void run() {
    shard.index.empty(); // First, so that no more pins come.
    int forgotten = 0;
    for (int block = heap.start; block < heap.end; block += Block.bytes(memory, block)) {
      if (Block.kind(memory, block) == Block.ITEM && !keepIfPinned(block)) {
        forgotten++;
      }
    }
    shard.forgetTotals();
    freeTheRest();
    shard.values.dropUnnamed();
    shard.listener().emptied(forgotten);
  }

  private boolean keepIfPinned(int item) {
    if (Item.pins(memory, item) != 0 && Item.isLinked(memory, item)) {
      shard.listener().stranded(item);
      // Its last pin now goes under the lock.
      memory.getAndAddInt(item + Item.STATE, End.EVICTED.stateBits() - Item.LINKED);
    }
    if (Item.pins(memory, item) == 0) {
      return false;
    }
    for (int child = Item.chain(memory, item); child != 0; child = Item.next(memory, child)) {
      if (!isReached(child)) {
        memory.getAndAddInt(child + Item.STATE, REACHED);
      }
    }
    return true;
  }

  private boolean isReached(int child) {
    return (memory.getIntAcquire(child + Item.STATE) & REACHED) != 0;
  }

  private void freeTheRest() {
    heap.forgetHoles();
    int holeStart = heap.start;
    for (int block = heap.start; block < heap.end; block += Block.bytes(memory, block)) {
      if (keep(block)) {
        heap.restoreHole(holeStart, block);
        holeStart = block + Block.bytes(memory, block);
      }
    }
    heap.restoreHole(holeStart, heap.end);
  }

  private boolean keep(int block) {
    int kind = Block.kind(memory, block);
    if (kind == Block.FREE || kind == Block.FIXED) {
      return kind == Block.FIXED;
    }
    if (kind == Block.CHILD && isReached(block)) {
      memory.getAndAddInt(block + Item.STATE, -REACHED);
    } else if (Item.pins(memory, block) == 0) {
      return false;
    }
    shard.values.relocate(block);
    shard.charge(block, 1);
    return true;
  }
}
