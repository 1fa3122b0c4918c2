package io.spillcache.internal.ram;

import io.spillcache.internal.core.Memory;
import org.jspecify.annotations.Nullable;

/**
 * Makes room in a shard, for items and for the index, by evicting from the pools that must give. It
 * makes sure that it can succeed before it evicts anything.
 */
final class Evictor {
  /** Others may fill a range while its compaction is postponed, so that is tried only so often. */
  private static final int MAX_POSTPONED_COMPACTIONS = 64;

  /** Where the next index page should go: they stay together at the low end of the heap. */
  int frontier;

  private final Shard shard;
  private final Memory memory;
  private final Heap heap;
  private final ShardLock held;
  private final Budgets budgets;
  private final Compactor compactor;
  private final int slackBytes;
  private final int batchBytes;
  private final long[] batchHashes = new long[24];

  /** Stands in for a write that has no claim yet. */
  private final RoomClaim firstVisit = new RoomClaim();

  private @Nullable RoomClaim present;

  /** The free bytes that are kept for writes that are away. */
  private int reservedBytes;

  Evictor(Shard shard, Budgets budgets, int slackBytes) {
    this.shard = shard;
    this.budgets = budgets;
    this.slackBytes = slackBytes;
    batchBytes = Math.min(8 << 10, shard.memory.size() / 4096);
    memory = shard.memory;
    heap = shard.heap;
    held = shard.lock;
    compactor = new Compactor(shard, budgets);
  }

  void arrive(RoomClaim claim) {
    reservedBytes -= claim.reserved;
    present = claim;
  }

  void depart(RoomClaim claim, boolean comesBack) {
    claim.reserved = comesBack ? Math.max(0, Math.min(claim.reserved, available())) : 0;
    reservedBytes += claim.reserved;
    present = null;
  }

  RoomClaim claim() {
    if (present != null) {
      return present;
    }
    firstVisit.reset();
    return firstVisit;
  }

  private int available() {
    return heap.freeBytes() - reservedBytes;
  }

  /**
   * Makes {@link Shard#allocated}, for the caller to describe at once.
   *
   * @param insist whether the caller has no other place, so that a long search is worth it
   */
  Room allocate(int pool, int bytes, boolean insist) {
    if (takeHole(bytes)) {
      return Room.MADE;
    }
    if (!wasChecked(bytes) && !(hasRangeFor(pool, bytes, insist) && mayFree(pool, bytes))) {
      return Room.NONE;
    }
    noteChecked(bytes);
    while (available() < bytes + slackBytes) {
      Room room = bytes < batchBytes && !budgets.enforced() ? evictBatch(pool) : evictFor(pool);
      if (takeHole(bytes)) {
        return Room.MADE;
      } else if (room == Room.POSTPONED) {
        return postpone(bytes + slackBytes);
      } else if (room == Room.NONE) {
        break; // What is kept for others may be taken now, or all would wait for each other.
      }
    }
    held.block = heap.allocate(bytes);
    return held.block != 0
        ? Room.MADE
        : heap.freeBytes() < bytes ? Room.NONE : compact(pool, bytes);
  }

  private boolean hasRangeFor(int pool, int bytes, boolean insist) {
    return compactor.hasRangeFor(bytes, shard.pools.get(pool).queues.oldest(), frontier, insist);
  }

  private boolean wasChecked(int bytes) {
    return present != null && present.checkedForHeap == bytes;
  }

  private void noteChecked(int bytes) {
    if (present != null) {
      present.checkedForHeap = bytes;
    }
  }

  private boolean takeHole(int bytes) {
    held.block = available() < bytes ? 0 : heap.allocate(bytes);
    return held.block != 0;
  }

  private Room compact(int pool, int bytes) {
    Room room = compactor.clearAnywhere(bytes, pool);
    if (room == Room.MADE) {
      held.block = heap.cutHigh(compactor.hole, bytes);
    } else if (room == Room.POSTPONED) {
      return claim().postponedCompactions++ < MAX_POSTPONED_COMPACTIONS
          ? postpone(bytes + slackBytes)
          : Room.NONE;
    }
    return room;
  }

  private Room postpone(int wantedBytes) {
    if (present != null) {
      present.reserved = Math.max(present.reserved, wantedBytes);
    }
    return Room.POSTPONED;
  }

  /** Evicts until blocks of so many bytes in all need no more evictions, as far as it can. */
  Room gather(int pool, int bytes) {
    if (available() >= bytes + slackBytes) {
      return Room.MADE;
    } else if (!wasChecked(bytes) && !mayFree(pool, bytes)) {
      return couldHold(bytes) ? Room.MADE : Room.NONE;
    }
    noteChecked(bytes);
    Room room = Room.MADE;
    while (room == Room.MADE && available() < bytes + slackBytes) {
      room = evictFor(pool);
    }
    return room == Room.POSTPONED ? postpone(bytes + slackBytes) : Room.MADE;
  }

  /** Whether the items that a pool may evict, with what is free, come to so many bytes. */
  private boolean mayFree(int pool, int bytes) {
    long missing = (long) bytes - heap.freeBytes();
    for (int other = 0; other < shard.pools.size() && missing > 0; other++) {
      if (other == pool || budgets.exceeds(other, 0)) {
        missing -= shard.unpinnedBytes(other, missing);
      }
    }
    return missing <= 0;
  }

  /** Whether so many bytes are free or unpinned, however they lie and whoever's they are. */
  boolean couldHold(int bytes) {
    long missing = bytes + shard.values.pinnedOverflowBytes() - heap.freeBytes();
    for (int pool = 0; pool < shard.pools.size() && missing > 0; pool++) {
      missing -= shard.unpinnedBytes(pool, missing);
    }
    return missing <= 0;
  }

  /**
   * Evicts a few small items at once. Their buckets' cache misses then overlap, and the next
   * allocations find their hole ready.
   */
  private Room evictBatch(int pool) {
    if (shard.listener().dropDead()) {
      return Room.MADE;
    }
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
    int enough = heap.freeBytes() + batchBytes;
    Room first = evictFrom(pool);
    Room room = first;
    for (int i = 1; i < count && room == Room.MADE && heap.freeBytes() < enough; i++) {
      room = evictFrom(pool);
    }
    return first;
  }

  /**
   * Makes room for a block in its pool's budget. It frees no more than the block takes: a larger
   * excess is trimmed evenly over the shards.
   */
  Room keepToBudget(int pool, int bytes) {
    long charge = (long) bytes + RamGeometry.INDEX_BYTES_PER_ITEM;
    if (!budgets.exceeds(pool, charge)) {
      return Room.MADE;
    }
    RoomClaim claim = claim();
    long debt = Math.min(budgets.excess(pool, charge), charge - claim.evictedFromPool);
    boolean checked = claim.checkedForBudget == bytes;
    if (!checked && !couldHold(bytes)) {
      return Room.NONE;
    }
    ShardPool local = shard.pools.get(pool);
    Room room = checked || shard.unpinnedCharge(pool, debt) >= debt ? Room.MADE : Room.NONE;
    claim.checkedForBudget = room == Room.MADE ? bytes : 0;
    while (room == Room.MADE && claim.evictedFromPool < charge && budgets.exceeds(pool, charge)) {
      long before = local.chargedBytes;
      room = shard.listener().dropDead() ? Room.MADE : evictFrom(pool);
      claim.evictedFromPool += before - local.chargedBytes;
    }
    claim.poolDebt = debt;
    return room == Room.NONE ? Room.OVER_BUDGET : room;
  }

  Room makeSlot(long hash, int pool) {
    RamIndex index = shard.index;
    while (index.wantsSplit(index.pageOf(hash))) {
      Room room = hasRangeFor(pool, RamIndex.BLOCK_BYTES, false) ? allocatePage(pool) : Room.NONE;
      if (room == Room.POSTPONED) {
        return room;
      } else if (room == Room.NONE) {
        break;
      }
      index.split(hash, held.block);
    }
    if (!index.isFull(index.pageOf(hash))) {
      return Room.MADE;
    }
    for (int item : shard.itemsAround(hash)) {
      Room room = compactor.mayEvict(item, pool) ? shard.evict(item) : Room.NONE;
      if (room != Room.NONE) {
        return room;
      }
    }
    return Room.NONE;
  }

  /** Makes {@link Shard#allocated} for an index page. */
  Room allocatePage(int pool) {
    Room room = Room.MADE;
    while (room == Room.MADE && available() < 2 * RamIndex.BLOCK_BYTES) {
      room = evictFor(pool);
    }
    if (room == Room.POSTPONED) {
      return postpone(2 * RamIndex.BLOCK_BYTES);
    } else if (heap.freeBytes() < RamIndex.BLOCK_BYTES) {
      return Room.NONE;
    }
    room = compactor.clearAt(Math.max(frontier, heap.start), RamIndex.BLOCK_BYTES, pool);
    if (room == Room.MADE) {
      held.block = compactor.hole;
      heap.cutLowFixed(held.block, RamIndex.BLOCK_BYTES);
      frontier = Math.max(frontier, held.block + RamIndex.BLOCK_BYTES);
    }
    return room;
  }

  /** Evicts from a pool that is over its budget, or else from the one that wants the room. */
  private Room evictFor(int pool) {
    if (shard.listener().dropDead()) {
      return Room.MADE;
    }
    for (int other = 0; budgets.enforced() && other < budgets.pools(); other++) {
      Room room = other != pool && budgets.exceeds(other, 0) ? evictFrom(other) : Room.NONE;
      if (room != Room.NONE) {
        return room;
      }
    }
    return evictFrom(pool);
  }

  Room evictFrom(int pool) {
    while (true) {
      int victim = shard.pools.get(pool).queues.victim();
      if (victim == 0) {
        return Room.NONE;
      }
      // The policy has just located its victim, to read the frequency.
      Room room = evictLocated(victim);
      if (room != Room.NONE) {
        return room;
      }
    }
  }

  /**
   * Evicts the item that was located last. Its bucket stays locked from the test for pins until it
   * is out of the index, so the listener's copy is of an item that no handle has or will get.
   */
  Room evictLocated(int item) {
    long hash = shard.queued.hash();
    int slot = shard.queued.slot();
    RamIndex index = shard.index;
    index.lockBucket(slot);
    if (Item.pins(memory, item) != 0) {
      index.unlockBucket();
      return Room.NONE;
    }
    End end = shard.listener().evicting(item, hash, Bucket.wasRead(memory.getInt(slot)));
    if (end == null) {
      index.unlockBucket();
      return Room.POSTPONED;
    }
    index.beginWrite();
    index.remove(slot, hash);
    index.unlockBucket();
    ShardPool pool = shard.poolOf(item);
    pool.evictions++;
    pool.queues.evict(item, hash, shard.items());
    shard.markUnlinked(item, end);
    return Room.MADE;
  }
}
