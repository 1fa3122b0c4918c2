package io.spillcache.internal.ram;

import static io.spillcache.internal.ram.Shard.NO_ROOM;

import io.spillcache.internal.core.Memory;

/**
 * Makes a hole when enough is free but no hole fits, by moving items out of a range. An item is
 * evicted only if it fits nowhere else.
 */
final class Compactor {
  private final Shard shard;
  private final Memory memory;
  private final Heap heap;
  private final Budgets budgets;

  /** The block that made the last attempt fail. */
  private int obstacle;

  Compactor(Shard shard, Budgets budgets) {
    this.shard = shard;
    this.budgets = budgets;
    memory = shard.memory;
    heap = shard.heap;
  }

  /**
   * A hole of at least {@code bytes}, from block {@code from} on if possible, or a shard's code.
   */
  int clear(int from, int bytes, int pool) {
    int hole = clearFrom(from, bytes, pool);
    return hole != NO_ROOM || from == heap.start ? hole : clearFrom(heap.start, bytes, pool);
  }

  private int clearFrom(int from, int bytes, int pool) {
    int start = from;
    for (int end = from; end < heap.end; ) {
      boolean blocks = !isMovable(end);
      end += Block.bytes(memory, end);
      if (blocks) {
        start = end;
      } else if (end - start >= bytes) {
        int hole = clearRange(start, end, bytes, pool);
        if (hole != NO_ROOM) {
          return hole;
        }
        end = obstacle + Block.bytes(memory, obstacle);
        start = end;
      }
    }
    return NO_ROOM;
  }

  private int clearRange(int start, int end, int bytes, int pool) {
    heap.fence(start, end);
    try {
      while (true) {
        int first = heap.fenceStart();
        int cleared = Block.kind(memory, first) == Block.FREE ? Block.bytes(memory, first) : 0;
        if (cleared >= bytes) {
          return first;
        }
        obstacle = first + cleared;
        int result = displace(obstacle, bytes, pool);
        if (result <= 0) {
          return result;
        }
      }
    } finally {
      heap.liftFence();
    }
  }

  private boolean isMovable(int block) {
    int kind = Block.kind(memory, block);
    if (kind == Block.FREE || kind == Block.FIXED) {
      return kind == Block.FREE;
    }
    return isIdle(block) && isIdle(ownerOf(block));
  }

  private boolean isIdle(int item) {
    return Item.isLinked(memory, item) && Item.pins(memory, item) == 0;
  }

  private int ownerOf(int block) {
    return Block.kind(memory, block) == Block.CHILD ? Item.chain(memory, block) : block;
  }

  boolean mayEvict(int item, int forPool) {
    int pool = Item.pool(memory, item);
    return pool == forPool || budgets.exceeds(pool, 0);
  }

  private int displace(int block, int keep, int pool) {
    int owner = ownerOf(block);
    int bytes = Item.blockBytes(memory, block);
    shard.queued.locate(owner);
    int slot = shard.queued.slot();
    long version = Bucket.lock(memory, Bucket.of(slot));
    try {
      if (Item.pins(memory, owner) != 0) {
        return NO_ROOM;
      }
      int target = heap.allocate(bytes);
      if (target == 0) {
        target = heap.allocateAtFenceEnd(bytes, keep);
      }
      if (target != 0) {
        copy(block, target, bytes);
        version = Bucket.beginWrite(memory, Bucket.of(slot), version);
        if (block == owner) {
          memory.putIntRelease(slot, Bucket.withItem(memory.getInt(slot), target));
        }
        heap.free(block, bytes);
        return 1;
      }
    } finally {
      Bucket.unlock(memory, Bucket.of(slot), version);
    }
    return mayEvict(owner, pool) ? shard.evictor.evictLocated(owner) : NO_ROOM;
  }

  private void copy(int block, int target, int bytes) {
    int kind = Block.kind(memory, block);
    memory.copyFrom(target + Item.STATE, memory, block + Item.STATE, bytes - Item.STATE);
    Block.describe(memory, target, kind, Block.length(memory, block));
    if (kind == Block.CHILD) {
      Chains.childMoved(memory, target);
    } else {
      shard.poolOf(block).queues.replace(block, target);
      Chains.parentMoved(memory, target);
    }
  }
}
