package io.spillcache.internal.cli.sim;

import io.spillcache.internal.ram.Item;
import java.util.Arrays;
import java.util.BitSet;

/**
 * One shard's heap as a list of blocks in address order, with no memory behind them. The engine's
 * allocator lives in the memory that it manages, so it cannot be shared; this takes the same steps.
 * They matter: an item that is in the way of a larger one and fits nowhere else is evicted out of
 * turn, which favours small items by several points of hit ratio when sizes vary.
 */
final class HeapModel {
  /** Hears what making a hole does to the items in the way. */
  interface Tenants {
    void moved(int item, int block);

    /** The item fits nowhere. Its block is freed by the heap. */
    void displaced(int item);
  }

  private static final int SUBDIVISION_BITS = 5;
  private static final int CLASSES = 25 << SUBDIVISION_BITS;
  private static final int OWN_CLASS_TRIES = 4;

  // A block is the index of its fields. 0 is none, and stands at both ends of the heap.
  private static final int BYTES = 0;
  private static final int ITEM = 1;
  private static final int LOWER = 2;
  private static final int HIGHER = 3;
  private static final int NEXT = 4;
  private static final int PREVIOUS = 5;
  private static final int FIELDS = 6;

  // What ITEM holds for a hole.
  private static final int LISTED = -1;
  private static final int UNLISTED = -2;

  private final Tenants tenants;
  private final int[] heads = new int[CLASSES];
  private final BitSet usedClasses = new BitSet(CLASSES);
  private int[] blocks = new int[64 * FIELDS];
  private int used = FIELDS;
  private int recycled;
  private int freeBytes;

  HeapModel(int bytes, Tenants tenants) {
    this.tenants = tenants;
    freeBytes = bytes;
    list(insertAbove(0, bytes, UNLISTED));
  }

  int freeBytes() {
    return freeBytes;
  }

  /** A block for the item, or 0 if no hole fits. */
  int allocate(int item, int bytes) {
    int sizeClass = classOf(bytes);
    int hole = heads[sizeClass];
    for (int tries = 1; hole != 0 && bytes(hole) < bytes; tries++) {
      hole = tries < OWN_CLASS_TRIES ? blocks[hole + NEXT] : 0;
    }
    if (hole == 0) {
      int larger = usedClasses.nextSetBit(sizeClass + 1);
      if (larger < 0) {
        return 0;
      }
      hole = heads[larger];
    }
    return take(hole, item, bytes);
  }

  void free(int block) {
    freeBytes += bytes(block);
    blocks[block + ITEM] = UNLISTED;
    absorbHoleAbove(block);
    int lower = blocks[block + LOWER];
    if (isHole(lower)) {
      unlist(lower);
      absorbHoleAbove(lower);
      block = lower;
    }
    list(block);
  }

  /** Clears a range from the largest hole on, and gives it to the item. As much must be free. */
  int clearFor(int item, int bytes) {
    int start = usedClasses.isEmpty() ? higher(0) : heads[usedClasses.length() - 1];
    if (endOfRange(start, bytes) == 0) {
      start = higher(0);
    }
    int last = endOfRange(start, bytes);
    int surplus = -bytes;
    for (int block = start, end = higher(last); block != end; block = higher(block)) {
      surplus += bytes(block);
      unlist(block);
    }
    int hole = isHole(start) ? start : insertAbove(0, 0, UNLISTED);
    while (bytes(hole) < bytes) {
      int obstacle = higher(hole);
      int tenant = blocks[obstacle + ITEM];
      int size = bytes(obstacle);
      int target = allocate(tenant, size);
      if (target == 0 && isHole(last) && size <= surplus) {
        surplus -= size;
        target = cutHigh(last, tenant, size);
      }
      if (target == 0) {
        tenants.displaced(tenant);
      } else {
        tenants.moved(tenant, target);
      }
      freeBytes += size;
      blocks[obstacle + ITEM] = UNLISTED;
      absorbHoleAbove(hole);
      absorbHoleAbove(hole);
    }
    return take(hole, item, bytes);
  }

  /** The block with which a range from {@code start} reaches {@code bytes}, or 0. */
  private int endOfRange(int start, int bytes) {
    int block = start;
    for (int left = bytes; block != 0 && left > bytes(block); block = higher(block)) {
      left -= bytes(block);
    }
    return block;
  }

  private int take(int hole, int item, int bytes) {
    unlist(hole);
    if (bytes(hole) == bytes) {
      freeBytes -= bytes;
      blocks[hole + ITEM] = item;
      return hole;
    }
    int block = cutHigh(hole, item, bytes);
    list(hole);
    return block;
  }

  private int cutHigh(int hole, int item, int bytes) {
    freeBytes -= bytes;
    blocks[hole + BYTES] -= bytes;
    return insertAbove(hole, bytes, item);
  }

  private int insertAbove(int lower, int bytes, int item) {
    int block = recycled;
    if (block != 0) {
      recycled = blocks[block + NEXT];
    } else {
      if (used + FIELDS > blocks.length) {
        blocks = Arrays.copyOf(blocks, used + used / 2);
      }
      block = used;
      used += FIELDS;
    }
    blocks[block + BYTES] = bytes;
    blocks[block + ITEM] = item;
    join(block, higher(lower));
    join(lower, block);
    return block;
  }

  private void absorbHoleAbove(int hole) {
    int above = higher(hole);
    if (isHole(above)) {
      unlist(above);
      blocks[hole + BYTES] += bytes(above);
      join(hole, higher(above));
      blocks[above + NEXT] = recycled;
      recycled = above;
    }
  }

  private void join(int lower, int higher) {
    blocks[lower + HIGHER] = higher;
    blocks[higher + LOWER] = lower;
  }

  private void list(int hole) {
    if (bytes(hole) >= Item.HEADER_BYTES) {
      int sizeClass = classOf(bytes(hole));
      blocks[hole + ITEM] = LISTED;
      blocks[hole + NEXT] = heads[sizeClass];
      blocks[hole + PREVIOUS] = 0;
      blocks[heads[sizeClass] + PREVIOUS] = hole;
      heads[sizeClass] = hole;
      usedClasses.set(sizeClass);
    }
  }

  private void unlist(int block) {
    if (blocks[block + ITEM] == LISTED) {
      blocks[block + ITEM] = UNLISTED;
      int next = blocks[block + NEXT];
      int previous = blocks[block + PREVIOUS];
      blocks[next + PREVIOUS] = previous;
      if (previous != 0) {
        blocks[previous + NEXT] = next;
      } else {
        int sizeClass = classOf(bytes(block));
        heads[sizeClass] = next;
        usedClasses.set(sizeClass, next != 0);
      }
    }
  }

  private boolean isHole(int block) {
    return blocks[block + ITEM] < 0;
  }

  private int bytes(int block) {
    return blocks[block + BYTES];
  }

  private int higher(int block) {
    return blocks[block + HIGHER];
  }

  private static int classOf(int bytes) {
    int shift = Math.max(0, 28 - SUBDIVISION_BITS - Integer.numberOfLeadingZeros(bytes));
    return (shift << SUBDIVISION_BITS) + (bytes >>> (3 + shift));
  }
}
