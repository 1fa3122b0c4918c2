package io.spillcache.internal.ram;

import static io.spillcache.internal.ram.Shard.NO_ROOM;

import io.spillcache.internal.core.Memory;

/**
 * Makes a hole when enough is free but no hole fits, by moving items out of a range. An item that
 * fits nowhere else slides down instead, and the range moves up past it. Evicting it out of turn is
 * the last resort: among items of nearly one size none fits elsewhere, and eviction would be
 * random.
 */
final class Compactor {
  /** With 4% free, gathering a hole from slivers slides 25 times its size on average. */
  private static final int MAX_SLID_PER_BYTE = 256;

  private static final int MAX_DEAD_ENDS = 3;

  private final Shard shard;
  private final Memory memory;
  private final Heap heap;
  private final Budgets budgets;

  /** The block that made the last attempt fail. */
  private int obstacle;

  /** How many more bytes may slide before items are evicted. */
  private long patience;

  Compactor(Shard shard, Budgets budgets) {
    this.shard = shard;
    this.budgets = budgets;
    memory = shard.memory;
    heap = shard.heap;
  }

  /** A hole of at least {@code bytes} anywhere, or a shard's code. */
  int clearAnywhere(int bytes, int pool) {
    patience = (long) MAX_SLID_PER_BYTE * bytes;
    int hole = clear(heap.largestHole(), bytes, pool);
    return hole != NO_ROOM ? hole : clearAt(heap.largestHole(), bytes, pool);
  }

  /**
   * A hole of at least {@code bytes}, at block {@code from} unless pins forbid, or a shard's code.
   */
  int clearAt(int from, int bytes, int pool) {
    patience = 0;
    return clear(from, bytes, pool);
  }

  private int clear(int from, int bytes, int pool) {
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

  /**
   * Gets the fence's first item out of the way, so that the fence can still give {@code keep}
   * bytes.
   */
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
        version = Bucket.beginWrite(memory, Bucket.of(slot), version);
        move(block, target, bytes, slot);
        heap.free(block, bytes);
        return 1;
      }
      if (patience > 0) {
        patience -= bytes;
        if (!widenFence(bytes + keep)) {
          // Among many pins, sliding gathers nothing.
          patience -= (long) keep * MAX_SLID_PER_BYTE / MAX_DEAD_ENDS;
          return NO_ROOM;
        }
        version = Bucket.beginWrite(memory, Bucket.of(slot), version);
        int start = heap.fenceStart();
        move(block, start, bytes, slot);
        heap.slid(bytes, block - start);
        return 1;
      }
    } finally {
      Bucket.unlock(memory, Bucket.of(slot), version);
    }
    return mayEvict(owner, pool) ? shard.evictor.evictLocated(owner) : NO_ROOM;
  }

  private boolean widenFence(int bytes) {
    while (heap.fenceEnd() - heap.fenceStart() < bytes) {
      if (!isMovable(heap.fenceEnd())) {
        return false;
      }
      heap.widenFence();
    }
    return true;
  }

  /** The two places may overlap. */
  private void move(int block, int target, int bytes, int slot) {
    int kind = Block.kind(memory, block);
    Block.describe(memory, target, kind, Block.length(memory, block));
    memory.copyFrom(target + Item.STATE, memory, block + Item.STATE, bytes - Item.STATE);
    if (kind == Block.CHILD) {
      Chains.childMoved(memory, target);
    } else {
      shard.poolOf(target).queues.moved(target);
      Chains.parentMoved(memory, target);
      memory.putIntRelease(slot, Bucket.withItem(memory.getInt(slot), target));
    }
  }
}
