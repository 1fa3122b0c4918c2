package io.spillcache.internal.ram;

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

  /** A search in vain is repeated so seldom that it costs each write this many blocks. */
  private static final int WALKED_PER_TRY = 64;

  /** The hole that was made last. */
  int hole;

  private final Shard shard;
  private final Memory memory;
  private final Heap heap;
  private final RamIndex index;
  private final Budgets budgets;

  /** The block that made the last attempt fail. */
  private int obstacle;

  /** How many more bytes may slide before items are evicted. */
  private long patience;

  /** The size for which the heap was last searched in vain, and how often that still counts. */
  private int hopelessBytes;

  private int hopelessTries;

  Compactor(Shard shard, Budgets budgets) {
    this.shard = shard;
    this.budgets = budgets;
    memory = shard.memory;
    heap = shard.heap;
    index = shard.index;
  }

  /**
   * Whether so many bytes in a row hold nothing that must stay. It looks near two blocks first, of
   * which {@code victim} may be 0. Once the whole heap has been searched in vain it looks only
   * there for a while, or among dense pins each write would walk the heap.
   *
   * @param insist whether a wrong "no" would fail the write
   */
  boolean hasRangeFor(int bytes, int victim, int frontier, boolean insist) {
    int low = Math.max(frontier, heap.start);
    if ((victim != 0 && hasRangeNear(victim, bytes)) || hasRangeNear(low, bytes)) {
      return true;
    } else if (!insist && bytes >= hopelessBytes && hopelessTries > 0) {
      hopelessTries--;
      return false;
    }
    int from = victim != 0 ? victim : low;
    if (hasRangeIn(from, heap.end, bytes) || hasRangeIn(heap.start, heap.end, bytes)) {
      return true;
    }
    hopelessBytes = bytes;
    hopelessTries = shard.items() / WALKED_PER_TRY;
    return false;
  }

  private boolean hasRangeNear(int block, int bytes) {
    return hasRangeIn(block, (int) Math.min(heap.end, block + 2L * bytes), bytes);
  }

  private boolean hasRangeIn(int from, int to, int bytes) {
    int start = from;
    for (int end = from; end < to; ) {
      boolean stays = !isMovable(end);
      end += Block.bytes(memory, end);
      start = stays ? end : start;
      if (end - start >= bytes) {
        return true;
      }
    }
    return false;
  }

  /** Makes a {@link #hole} of at least {@code bytes} anywhere. */
  Room clearAnywhere(int bytes, int pool) {
    patience = (long) MAX_SLID_PER_BYTE * bytes;
    Room room = clear(heap.largestHole(), bytes, pool);
    return room != Room.NONE ? room : clearAt(heap.largestHole(), bytes, pool);
  }

  /** Makes a {@link #hole} of at least {@code bytes}, at block {@code from} unless pins forbid. */
  Room clearAt(int from, int bytes, int pool) {
    patience = 0;
    return clear(from, bytes, pool);
  }

  private Room clear(int from, int bytes, int pool) {
    Room room = clearFrom(from, bytes, pool);
    return room != Room.NONE || from == heap.start ? room : clearFrom(heap.start, bytes, pool);
  }

  private Room clearFrom(int from, int bytes, int pool) {
    int start = from;
    for (int end = from; end < heap.end; ) {
      boolean blocks = !isMovable(end);
      end += Block.bytes(memory, end);
      if (blocks) {
        start = end;
      } else if (end - start >= bytes) {
        Room room = clearRange(start, end, bytes, pool);
        if (room != Room.NONE) {
          return room;
        }
        end = obstacle + Block.bytes(memory, obstacle);
        start = end;
      }
    }
    return Room.NONE;
  }

  private Room clearRange(int start, int end, int bytes, int pool) {
    heap.fence(start, end);
    Room room = Room.MADE;
    while (room == Room.MADE) {
      hole = heap.fenceStart();
      int cleared = Block.kind(memory, hole) == Block.FREE ? Block.bytes(memory, hole) : 0;
      if (cleared >= bytes) {
        break;
      }
      obstacle = hole + cleared;
      room = displace(obstacle, bytes, pool);
    }
    heap.liftFence();
    return room;
  }

  private boolean isMovable(int block) {
    int kind = Block.kind(memory, block);
    if (kind == Block.FREE || kind == Block.FIXED) {
      return kind == Block.FREE;
    }
    return Item.isIdle(memory, block) && Item.isIdle(memory, Item.owner(memory, block));
  }

  boolean mayEvict(int item, int forPool) {
    int pool = Item.pool(memory, item);
    return pool == forPool || budgets.exceeds(pool, 0);
  }

  /**
   * Gets the fence's first item out of the way, so that the fence can still give {@code keep}
   * bytes.
   */
  private Room displace(int block, int keep, int pool) {
    int owner = Item.owner(memory, block);
    shard.queued.locate(owner);
    index.lockBucket(shard.queued.slot());
    boolean pinned = Item.pins(memory, owner) != 0;
    boolean maySlide = patience > 0;
    boolean moved = !pinned && (moveAway(block, keep) || (maySlide && slide(block, keep)));
    index.unlockBucket();
    if (moved) {
      return Room.MADE;
    }
    return pinned || maySlide || !mayEvict(owner, pool)
        ? Room.NONE
        : shard.evictor.evictLocated(owner);
  }

  private boolean moveAway(int block, int keep) {
    int bytes = Item.blockBytes(memory, block);
    int target = heap.allocate(bytes);
    if (target == 0) {
      target = heap.allocateAtFenceEnd(bytes, keep);
    }
    if (target != 0) {
      index.beginWrite();
      int kind = Block.kind(memory, block);
      copyBody(block, target, bytes);
      adopt(target, kind, Block.length(memory, block));
      heap.free(block, bytes);
    }
    return target != 0;
  }

  private boolean slide(int block, int keep) {
    int bytes = Item.blockBytes(memory, block);
    patience -= bytes;
    if (!widenFence(bytes + keep)) {
      // Among many pins, sliding gathers nothing.
      patience -= (long) keep * MAX_SLID_PER_BYTE / MAX_DEAD_ENDS;
      return false;
    }
    int start = heap.fenceStart();
    if (start != block) {
      index.beginWrite();
      int kind = Block.kind(memory, block);
      int length = Block.length(memory, block);
      // The two places overlap. Meanwhile they are one free block, for a repair's sake.
      Block.describe(memory, start, Block.FREE, (block + bytes - start) >>> 3);
      copyBody(block, start, bytes);
      Block.startFree(memory, start + bytes, block - start);
      adopt(start, kind, length);
    }
    heap.slid(bytes, block - start);
    return true;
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

  private void copyBody(int block, int target, int bytes) {
    memory.copyFrom(target + Item.STATE, memory, block + Item.STATE, bytes - Item.STATE);
  }

  /** Makes a copied body a block, and points all that led to the original at it. */
  private void adopt(int target, int kind, int length) {
    Block.describe(memory, target, kind, length);
    shard.values.relocate(target);
    if (kind == Block.CHILD) {
      Chains.childMoved(memory, target);
    } else {
      int slot = shard.queued.slot();
      shard.poolOf(target).queues.moved(target);
      Chains.parentMoved(memory, target);
      memory.putIntRelease(slot, Bucket.withItem(memory.getInt(slot), target));
    }
  }
}
