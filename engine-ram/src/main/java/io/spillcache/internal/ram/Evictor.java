package io.spillcache.internal.ram;

import static io.spillcache.internal.ram.Shard.NO_ROOM;
import static io.spillcache.internal.ram.Shard.OVER_BUDGET;
import static io.spillcache.internal.ram.Shard.POSTPONED;

import io.spillcache.internal.core.Memory;

/**
 * Makes room in a shard, for items and for the index, by evicting from the pools that must give.
 */
final class Evictor {
  /** Where the next index page should go: they stay together at the low end of the heap. */
  int frontier;

  private final Shard shard;
  private final Memory memory;
  private final Budgets budgets;
  private final Compactor compactor;
  private final int slackBytes;
  private final int batchBytes;
  private final long[] batchHashes = new long[24];

  Evictor(Shard shard, Budgets budgets, int slackBytes) {
    this.shard = shard;
    this.budgets = budgets;
    this.slackBytes = slackBytes;
    batchBytes = Math.min(8 << 10, shard.memory.size() / 4096);
    memory = shard.memory;
    compactor = new Compactor(shard, budgets);
  }

  /** A block for the caller to describe at once, or one of the shard's codes. */
  int allocate(int pool, int bytes) {
    int result =
        budgets.enforced() ? keepToBudget(pool, bytes + RamGeometry.INDEX_BYTES_PER_ITEM) : 1;
    if (result <= 0) {
      return result;
    }
    Heap heap = shard.heap;
    while (result > 0) {
      int block = heap.allocate(bytes);
      if (block != 0) {
        return block;
      }
      if (heap.freeBytes() >= bytes + slackBytes) {
        result = NO_ROOM;
      } else {
        result = bytes < batchBytes && !budgets.enforced() ? evictBatch(pool) : evictFor(pool);
      }
    }
    if (result == POSTPONED || heap.freeBytes() < bytes) {
      return result;
    }
    int hole = compactor.clearAnywhere(bytes, pool);
    return hole > 0 ? heap.cutHigh(hole, bytes) : hole;
  }

  /**
   * Evicts a few small items at once. Their buckets' cache misses then overlap, and the next
   * allocations find their hole ready.
   */
  private int evictBatch(int pool) {
    int count = 0;
    int item = shard.pools.get(pool).queues.oldest();
    for (int bytes = 0;
        item != 0 && count < batchHashes.length && bytes < batchBytes;
        item = Item.previous(memory, item)) {
      batchHashes[count++] = shard.hashOf(item);
      bytes += Item.blockBytes(memory, item);
    }
    for (int i = 0; i < count; i++) {
      shard.preload(batchHashes[i]);
    }
    int enough = shard.heap.freeBytes() + batchBytes;
    int first = evictFrom(pool);
    int result = first;
    for (int i = 1; i < count && result > 0 && shard.heap.freeBytes() < enough; i++) {
      result = evictFrom(pool);
    }
    return first;
  }

  /** Frees no more than it is about to take: a larger excess is trimmed evenly over the shards. */
  private int keepToBudget(int pool, int charge) {
    ShardPool local = shard.pools.get(pool);
    long enough = local.chargedBytes - charge;
    while (local.chargedBytes > enough && budgets.exceeds(pool, charge)) {
      int result = evictFrom(pool);
      if (result <= 0) {
        return result == POSTPONED ? POSTPONED : OVER_BUDGET;
      }
    }
    return 1;
  }

  int makeSlot(long hash, int pool) {
    RamIndex index = shard.index;
    while (index.wantsSplit(index.pageOf(hash))) {
      int block = allocatePage(pool);
      if (block == POSTPONED) {
        return POSTPONED;
      } else if (block == NO_ROOM) {
        break;
      }
      index.split(hash, block);
    }
    if (!index.isFull(index.pageOf(hash))) {
      return 1;
    }
    for (int item : shard.itemsAround(hash)) {
      int result = compactor.mayEvict(item, pool) ? shard.evict(item) : NO_ROOM;
      if (result != NO_ROOM) {
        return result;
      }
    }
    return NO_ROOM;
  }

  int allocatePage(int pool) {
    int result = 1;
    while (result > 0 && shard.heap.freeBytes() < 2 * RamIndex.BLOCK_BYTES) {
      result = evictFor(pool);
    }
    if (result == POSTPONED || shard.heap.freeBytes() < RamIndex.BLOCK_BYTES) {
      return result;
    }
    int hole = compactor.clearAt(Math.max(frontier, shard.heap.start), RamIndex.BLOCK_BYTES, pool);
    if (hole > 0) {
      shard.heap.cutLowFixed(hole, RamIndex.BLOCK_BYTES);
      frontier = Math.max(frontier, hole + RamIndex.BLOCK_BYTES);
    }
    return hole;
  }

  /** Evicts from a pool that is over its budget, or else from the one that wants the room. */
  private int evictFor(int pool) {
    for (int other = 0; budgets.enforced() && other < budgets.pools(); other++) {
      int result = other != pool && budgets.exceeds(other, 0) ? evictFrom(other) : NO_ROOM;
      if (result != NO_ROOM) {
        return result;
      }
    }
    return evictFrom(pool);
  }

  int evictFrom(int pool) {
    while (true) {
      int victim = shard.pools.get(pool).queues.victim();
      if (victim == 0) {
        return NO_ROOM;
      }
      // The policy has just located its victim, to read the frequency.
      int result = evictLocated(victim);
      if (result != NO_ROOM) {
        return result;
      }
    }
  }

  /**
   * Evicts the item that was located last. Its bucket stays locked from the test for pins until it
   * is out of the index, so the listener's copy is of an item that no handle has or will get.
   */
  int evictLocated(int item) {
    long hash = shard.queued.hash();
    int slot = shard.queued.slot();
    End end;
    long version = Bucket.lock(memory, Bucket.of(slot));
    try {
      if (Item.pins(memory, item) != 0) {
        return NO_ROOM;
      }
      end = shard.listener().evicting(item, hash, Bucket.wasRead(memory.getInt(slot)));
      if (end == null) {
        return POSTPONED;
      }
      version = Bucket.beginWrite(memory, Bucket.of(slot), version);
      shard.index.remove(slot, hash);
    } finally {
      Bucket.unlock(memory, Bucket.of(slot), version);
    }
    ShardPool pool = shard.poolOf(item);
    pool.evictions++;
    pool.queues.evict(item, hash, shard.items());
    shard.markUnlinked(item, end);
    return 1;
  }
}
