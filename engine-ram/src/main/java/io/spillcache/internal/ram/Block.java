package io.spillcache.internal.ram;

import io.spillcache.internal.core.Memory;

/**
 * The layout that all blocks of a heap share, by which it can be walked. A block is a multiple of 8
 * bytes and starts with an int: kind (2 bits), whether the block before is free (1), length (29).
 *
 * <p>The length is the value's for an item or a child, and otherwise the block's own in units of 8.
 * A free block goes on with the ints next and previous, if it is listed, and ends with its size.
 *
 * <p>The first ints tile the heap after every single store, which is all that a repair relies on:
 * what a block's size depends on is written while it is still free, or inside a larger free one.
 */
final class Block {
  static final int FREE = 0;
  static final int ITEM = 1;
  static final int CHILD = 2;

  /** An index page, or the heap's end. */
  static final int FIXED = 3;

  private static final int AFTER_FREE = 4;

  private Block() {}

  static int kind(Memory memory, int block) {
    return memory.getInt(block) & 3;
  }

  static int length(Memory memory, int block) {
    return memory.getInt(block) >>> 3;
  }

  static int bytes(Memory memory, int block) {
    int kind = kind(memory, block);
    return kind == ITEM || kind == CHILD
        ? Item.blockBytes(memory, block)
        : length(memory, block) << 3;
  }

  static boolean afterFree(Memory memory, int block) {
    return (memory.getInt(block) & AFTER_FREE) != 0;
  }

  static void setAfterFree(Memory memory, int block, boolean free) {
    memory.putInt(block, (memory.getInt(block) & ~AFTER_FREE) | (free ? AFTER_FREE : 0));
  }

  /** Starts a free block that follows one that is not. */
  static void startFree(Memory memory, int block, int bytes) {
    memory.putInt(block, FREE | bytes >>> 3 << 3);
  }

  /** Sets what a block is, keeping what it knows of its neighbour. */
  static void describe(Memory memory, int block, int kind, int length) {
    memory.putInt(block, (memory.getInt(block) & AFTER_FREE) | kind | length << 3);
  }
}
