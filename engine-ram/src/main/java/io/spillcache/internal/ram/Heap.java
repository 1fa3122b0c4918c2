package io.spillcache.internal.ram;

import io.spillcache.internal.core.Invariant;
import io.spillcache.internal.core.Memory;
import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;
import java.util.Arrays;

/**
 * A two-level segregated-fit allocator with coalescing. Items are cut from the high end of a hole,
 * which keeps the low end of the heap free for the index for as long as can be.
 *
 * <p>Holes inside the fence, a range that is being cleared, are on no list.
 */
final class Heap {
  private static final int SUBDIVISION_BITS = 5;
  private static final int LEVELS = 24;
  private static final int SMALLEST_LISTED = Item.HEADER_BYTES;
  private static final int NEXT = 4;
  private static final int PREVIOUS = 8;
  private static final int OWN_CLASS_TRIES = 4;
  private static final int PRELOADED_BYTES = 512;

  final int start;
  final int end;

  private final Memory memory;
  private final int[] heads = new int[LEVELS << SUBDIVISION_BITS];
  private final int[] usedClasses = new int[LEVELS];
  private int usedLevels;
  private int freeBytes;
  private int fenceStart;
  private int fenceEnd;

  // The last cut, as a hint.
  private int lastHole;
  private int lastLeft;
  private int lastBytes;

  Heap(Memory memory, int start, int bytes) {
    this.memory = memory;
    this.start = start;
    end = start + bytes;
  }

  void format() {
    Block.describe(memory, end, Block.FIXED, 1);
    freeBytes = end - start;
    addHole(start, freeBytes);
  }

  int freeBytes() {
    return freeBytes;
  }

  /** A block for the caller to describe at once, or 0 if no hole fits. */
  int allocate(int bytes) {
    int sizeClass = classOf(bytes);
    int hole = heads[sizeClass];
    for (int tries = 1; hole != 0 && holeBytes(hole) < bytes; tries++) {
      hole = tries < OWN_CLASS_TRIES ? memory.getInt(hole + NEXT) : 0;
    }
    if (hole == 0) {
      hole = firstHoleFrom(sizeClass + 1);
    }
    return hole == 0 ? 0 : cutHigh(hole, bytes);
  }

  /** Starts loading what an allocation like the last will touch. */
  void preload() {
    memory.preload(lastHole);
    memory.preload(heads[classOf(lastLeft)]);
    int to = lastHole + lastLeft;
    int from = to - Math.min(Math.min(lastLeft, lastBytes), PRELOADED_BYTES);
    for (int at = from; at < to; at += Memory.LINE_BYTES) {
      memory.preload(at);
    }
  }

  int cutHigh(int hole, int bytes) {
    int left = takeHole(hole, bytes);
    lastHole = hole;
    lastLeft = left;
    lastBytes = bytes;
    Block.startFree(memory, hole + left, bytes);
    Block.setAfterFree(memory, hole + left + bytes, false);
    if (left > 0) {
      addHole(hole, left);
    }
    return hole + left;
  }

  /** Makes a block that never moves from the low end of a hole. */
  void cutLowFixed(int hole, int bytes) {
    int left = takeHole(hole, bytes);
    if (left > 0) {
      addHole(hole + bytes, left);
    } else {
      Block.setAfterFree(memory, hole + bytes, false);
    }
    Block.describe(memory, hole, Block.FIXED, bytes >>> 3);
  }

  /** Begins a repair, which then {@linkplain #restoreHole restores} each hole. */
  void forgetHoles() {
    Arrays.fill(heads, 0);
    Arrays.fill(usedClasses, 0);
    usedLevels = 0;
    freeBytes = 0;
    fenceStart = 0;
    fenceEnd = 0;
  }

  /** Makes a hole of the range between two blocks that stay, unless it is empty. */
  void restoreHole(int from, int to) {
    Block.setAfterFree(memory, to, false);
    if (to > from) {
      freeBytes += to - from;
      addHole(from, to - from);
    }
  }

  private int takeHole(int hole, int bytes) {
    unlist(hole);
    freeBytes -= bytes;
    return holeBytes(hole) - bytes;
  }

  void free(int block, int bytes) {
    freeBytes += bytes;
    int from = block;
    int to = block + bytes;
    if (Block.afterFree(memory, block)) {
      from -= memory.getInt(block - Integer.BYTES);
      unlist(from);
    }
    if (Block.kind(memory, to) == Block.FREE) {
      unlist(to);
      to += holeBytes(to);
    }
    if (from < fenceEnd && to > fenceStart) {
      fenceStart = Math.min(fenceStart, from);
      fenceEnd = Math.max(fenceEnd, to);
    }
    addHole(from, to - from);
  }

  /** One of the largest holes, or the heap's first block if none is listed. */
  int largestHole() {
    if (usedLevels == 0) {
      return start;
    }
    int level = 31 - Integer.numberOfLeadingZeros(usedLevels);
    return heads[
        (level << SUBDIVISION_BITS) + 31 - Integer.numberOfLeadingZeros(usedClasses[level])];
  }

  /** Keeps allocations out of a range of whole blocks. It widens as its holes join others. */
  void fence(int from, int to) {
    setListed(from, to, false);
    fenceStart = from;
    fenceEnd = to;
  }

  int fenceStart() {
    return fenceStart;
  }

  int fenceEnd() {
    return fenceEnd;
  }

  /** Takes the next block into the fence. */
  void widenFence() {
    if (Block.kind(memory, fenceEnd) == Block.FREE) {
      unlist(fenceEnd);
    }
    fenceEnd += Block.bytes(memory, fenceEnd);
  }

  /** The fence's first item has swapped places with the hole before it, and leaves the fence. */
  void slid(int itemBytes, int holeBytes) {
    fenceStart += itemBytes;
    if (holeBytes > 0) {

      freeBytes -= holeBytes;
      free(fenceStart, holeBytes);
    }
  }

  /** Allocates from the hole that ends the fence, if the fence keeps {@code keep} bytes. */
  int allocateAtFenceEnd(int bytes, int keep) {
    int hole = Block.afterFree(memory, fenceEnd) ? memory.getInt(fenceEnd - Integer.BYTES) : 0;
    if (hole < bytes || fenceEnd - fenceStart - bytes < keep) {
      return 0;
    }
    int block = cutHigh(fenceEnd - hole, bytes);
    fenceEnd = block;
    return block;
  }

  void liftFence() {
    int from = fenceStart;
    int to = fenceEnd;
    fenceStart = 0;
    fenceEnd = 0;
    setListed(from, to, true);
  }

  private void setListed(int from, int to, boolean listed) {
    for (int block = from; block < to; block += Block.bytes(memory, block)) {
      if (Block.kind(memory, block) == Block.FREE) {
        if (listed) {
          list(block);
        } else {
          unlist(block);
        }
      }
    }
  }

  private int holeBytes(int hole) {
    return Block.length(memory, hole) << 3;
  }

  private void addHole(int hole, int bytes) {
    Block.startFree(memory, hole, bytes);
    memory.putInt(hole + bytes - Integer.BYTES, bytes);
    Block.setAfterFree(memory, hole + bytes, true);
    list(hole);
  }

  private boolean belongsOnList(int hole) {
    return holeBytes(hole) >= SMALLEST_LISTED && (hole >= fenceEnd || hole < fenceStart);
  }

  private void list(int hole) {
    if (belongsOnList(hole)) {
      int sizeClass = classOf(holeBytes(hole));
      int next = heads[sizeClass];
      memory.putInt(hole + NEXT, next);
      memory.putInt(hole + PREVIOUS, 0);
      if (next != 0) {
        memory.putInt(next + PREVIOUS, hole);
      }
      setHead(sizeClass, hole);
    }
  }

  private void unlist(int hole) {
    if (belongsOnList(hole)) {
      int next = memory.getInt(hole + NEXT);
      int previous = memory.getInt(hole + PREVIOUS);
      if (next != 0) {
        memory.putInt(next + PREVIOUS, previous);
      }
      if (previous != 0) {
        memory.putInt(previous + NEXT, next);
      } else {
        setHead(classOf(holeBytes(hole)), next);
      }
    }
  }

  private void setHead(int sizeClass, int hole) {
    heads[sizeClass] = hole;
    int level = sizeClass >>> SUBDIVISION_BITS;
    int bit = 1 << (sizeClass & 31);
    usedClasses[level] = hole != 0 ? usedClasses[level] | bit : usedClasses[level] & ~bit;
    usedLevels = usedClasses[level] != 0 ? usedLevels | 1 << level : usedLevels & ~(1 << level);
  }

  private int firstHoleFrom(int sizeClass) {
    int level = sizeClass >>> SUBDIVISION_BITS;
    int classes = usedClasses[level] & -1 << (sizeClass & 31);
    if (classes == 0) {
      int levels = usedLevels & -2 << level;
      if (levels == 0) {
        return 0;
      }
      level = Integer.numberOfTrailingZeros(levels);
      classes = usedClasses[level];
    }
    return heads[(level << SUBDIVISION_BITS) + Integer.numberOfTrailingZeros(classes)];
  }

  private static int classOf(int bytes) {
    int units = bytes >>> 3;
    int shift = Math.max(0, 31 - Integer.numberOfLeadingZeros(units) - SUBDIVISION_BITS);
    return (shift << SUBDIVISION_BITS) + (units >>> shift);
  }

  void save(DataOutput out) throws IOException {
    out.writeInt(freeBytes);
    for (int head : heads) {
      out.writeInt(head);
    }
  }

  void restore(DataInput in) throws IOException {
    freeBytes = in.readInt();
    for (int sizeClass = 0; sizeClass < heads.length; sizeClass++) {
      setHead(sizeClass, in.readInt());
    }
  }

  /** Checks that the blocks tile the heap, and that the lists hold just its holes. */
  void check() {
    long free = 0;
    long listable = 0;
    boolean afterFree = false;
    int block = start;
    for (; block < end; block += Block.bytes(memory, block)) {
      boolean hole = Block.kind(memory, block) == Block.FREE;
      Invariant.holds(Block.bytes(memory, block) > 0, "a block is empty", block);
      Invariant.holds(
          Block.afterFree(memory, block) == afterFree, "a block misjudges its neighbour", block);
      Invariant.holds(!(hole && afterFree), "two holes touch", block);
      free += hole ? holeBytes(block) : 0;
      listable += hole && belongsOnList(block) ? 1 : 0;
      afterFree = hole;
    }
    Invariant.equal(block, end, "end of the heap");
    Invariant.equal(free, freeBytes, "free bytes");
    long listed = 0;
    for (int sizeClass = 0; sizeClass < heads.length; sizeClass++) {
      for (int hole = heads[sizeClass]; hole != 0; hole = memory.getInt(hole + NEXT)) {
        Invariant.holds(
            Block.kind(memory, hole) == Block.FREE && classOf(holeBytes(hole)) == sizeClass,
            "a list holds a stranger",
            hole);
        listed++;
      }
    }
    Invariant.equal(listable, listed, "listed holes");
  }
}
