package io.spillcache.internal.ram;

import io.spillcache.internal.core.Memory;

/**
 * The layout of an item.
 *
 * <pre>
 *  0 int   block word, with the value's length
 *  4 int   state: pins (22 bits), pool (6), linked (1), end (3)
 *  8 long  key length (15), in main queue (1), has note (1), expiry in epoch ms or 0 (47)
 * 16 long  next (27), previous (27), high bits of the creation time (10)
 * 24 long  newest child (27), low bits of the creation time (37)
 * 32       key, value, padding to 8, and the note if there is one
 * </pre>
 *
 * <p>Links are offsets in units of 8. The note is a long that the tier above may attach. A child
 * has no key; its links are its siblings, its child link is its parent, and its expiry is the size
 * of the chain from it on. The state is atomic; all else changes under the shard's lock.
 */
public final class Item {
  public static final int HEADER_BYTES = 32;

  /** In place of the length of a value that {@link Values} keeps. The block holds an int for it. */
  static final int OVERFLOWS = (1 << 29) - 1;

  static final int STATE = 4;
  static final int PIN_MASK = (1 << 22) - 1;
  static final int LINKED = 1 << 28;
  static final int END_SHIFT = 29;

  private static final int ALWAYS_NOTED_BYTES = 480;
  private static final int POOL_SHIFT = 22;
  private static final int KEY_AND_EXPIRY = 8;
  private static final int LINKS = 16;
  private static final int CHAIN = 24;
  private static final long IN_MAIN = 1 << 15;
  private static final long HAS_NOTE = 1 << 16;
  private static final int EXPIRY_SHIFT = 17;
  private static final int LINK_BITS = 27;
  private static final long LINK_MASK = (1 << LINK_BITS) - 1;

  private Item() {}

  /** The heap that an item takes. One that came back from flash needs a note. */
  public static int blockBytes(int keyLength, int valueLength, boolean note) {
    return (HEADER_BYTES
            + keyLength
            + inBlock(valueLength)
            + (getsNote(keyLength, valueLength, note) ? 15 : 7))
        & -8;
  }

  /** Large items always do: the heap's lists cannot tell their holes apart by 8 bytes. */
  private static boolean getsNote(int keyLength, int valueLength, boolean needsOne) {
    return needsOne || keyLength + inBlock(valueLength) >= ALWAYS_NOTED_BYTES;
  }

  private static int inBlock(int valueLength) {
    return valueLength == OVERFLOWS ? Integer.BYTES : valueLength;
  }

  static boolean overflows(Memory memory, int item) {
    return valueLength(memory, item) == OVERFLOWS;
  }

  static int blockBytes(Memory memory, int item) {
    return blockBytes(keyLength(memory, item), valueLength(memory, item), hasNote(memory, item));
  }

  /** Writes the header of an unlinked item, or of a child if there is no key. */
  static void format(
      Memory memory, int item, int keyLength, int valueLength, boolean note, int pool) {
    memory.putInt(item + STATE, pool << POOL_SHIFT);
    memory.putLong(item + LINKS, 0);
    memory.putLong(item + CHAIN, 0);
    describe(memory, item, keyLength, valueLength, note);
  }

  /** Gives a linked item without a chain another value length of the same block size. */
  static void reformat(Memory memory, int item, int valueLength) {
    Block.describe(memory, item, Block.FREE, blockBytes(memory, item) >>> 3);
    describe(memory, item, memory.getLong(item + KEY_AND_EXPIRY) & ~HAS_NOTE, valueLength, false);
  }

  /** Turns a free block into an item, with its first word last. */
  private static void describe(
      Memory memory, int item, long keyAndExpiry, int valueLength, boolean needsNote) {
    int keyLength = (int) keyAndExpiry & 0x7fff;
    boolean note = getsNote(keyLength, valueLength, needsNote);
    memory.putLong(item + KEY_AND_EXPIRY, keyAndExpiry | (note ? HAS_NOTE : 0));
    Block.describe(memory, item, keyLength == 0 ? Block.CHILD : Block.ITEM, valueLength);
    if (note) {
      setNote(memory, item, 0);
    }
  }

  public static int keyLength(Memory memory, int item) {
    return (int) memory.getLong(item + KEY_AND_EXPIRY) & 0x7fff;
  }

  public static byte[] key(Memory memory, int item) {
    return memory.getBytes(item + HEADER_BYTES, keyLength(memory, item));
  }

  public static int valueOffset(Memory memory, int item) {
    return item + HEADER_BYTES + keyLength(memory, item);
  }

  /** The length of a value that lies in its block, or {@link #OVERFLOWS}. */
  static int valueLength(Memory memory, int item) {
    return Block.length(memory, item);
  }

  public static int pool(Memory memory, int item) {
    return memory.getInt(item + STATE) >>> POOL_SHIFT & 63;
  }

  /** Whether an item is in the index, or a child in its chain. */
  public static boolean isLinked(Memory memory, int item) {
    return (memory.getIntAcquire(item + STATE) & LINKED) != 0;
  }

  /** Whether the item is, or ever was, in the index. */
  public static boolean wasInserted(Memory memory, int item) {
    return (memory.getIntAcquire(item + STATE) & -LINKED) != 0;
  }

  /** Whether a block is linked, and has no pin. */
  static boolean isIdle(Memory memory, int block) {
    return (memory.getIntAcquire(block + STATE) & (LINKED | PIN_MASK)) == LINKED;
  }

  /** A child's parent, or an item itself. */
  static int owner(Memory memory, int block) {
    return Block.kind(memory, block) == Block.CHILD ? chain(memory, block) : block;
  }

  public static int pins(Memory memory, int item) {
    return memory.getIntAcquire(item + STATE) & PIN_MASK;
  }

  /** The first millisecond at which the item is a miss, or 0 if there is none. */
  public static long expiry(Memory memory, int item) {
    return memory.getLongAcquire(item + KEY_AND_EXPIRY) >>> EXPIRY_SHIFT;
  }

  static void setExpiry(Memory memory, int item, long expiry) {
    long rest = memory.getLong(item + KEY_AND_EXPIRY) & ((1 << EXPIRY_SHIFT) - 1);
    memory.putLongRelease(item + KEY_AND_EXPIRY, rest | expiry << EXPIRY_SHIFT);
  }

  public static long created(Memory memory, int item) {
    return memory.getLong(item + LINKS) >>> 54 << 37 | memory.getLong(item + CHAIN) >>> LINK_BITS;
  }

  static void setTimes(Memory memory, int item, long created, long expiry) {
    memory.putLong(
        item + LINKS, (memory.getLong(item + LINKS) & ((1L << 54) - 1)) | created >>> 37 << 54);
    memory.putLong(item + CHAIN, (memory.getLong(item + CHAIN) & LINK_MASK) | created << LINK_BITS);
    setExpiry(memory, item, expiry);
  }

  private static boolean hasNote(Memory memory, int item) {
    return (memory.getLong(item + KEY_AND_EXPIRY) & HAS_NOTE) != 0;
  }

  /** The note, or -1 if the item was allocated without room for one. */
  public static long note(Memory memory, int item) {
    return hasNote(memory, item)
        ? memory.getLong(item + blockBytes(memory, item) - Long.BYTES)
        : -1;
  }

  public static void setNote(Memory memory, int item, long note) {
    memory.putLong(item + blockBytes(memory, item) - Long.BYTES, note);
  }

  static boolean inMain(Memory memory, int item) {
    return (memory.getLong(item + KEY_AND_EXPIRY) & IN_MAIN) != 0;
  }

  static void setInMain(Memory memory, int item, boolean inMain) {
    long rest = memory.getLong(item + KEY_AND_EXPIRY) & ~IN_MAIN;
    memory.putLongRelease(item + KEY_AND_EXPIRY, rest | (inMain ? IN_MAIN : 0));
  }

  /** The next older item of a queue, or child of a chain. */
  public static int next(Memory memory, int item) {
    return link(memory, item + LINKS, 0);
  }

  static void setNext(Memory memory, int item, int next) {
    setLink(memory, item + LINKS, 0, next);
  }

  static int previous(Memory memory, int item) {
    return link(memory, item + LINKS, LINK_BITS);
  }

  static void setPrevious(Memory memory, int item, int previous) {
    setLink(memory, item + LINKS, LINK_BITS, previous);
  }

  /** An item's newest child, or a child's parent. */
  public static int chain(Memory memory, int item) {
    return link(memory, item + CHAIN, 0);
  }

  static void setChain(Memory memory, int item, int chain) {
    setLink(memory, item + CHAIN, 0, chain);
  }

  private static int link(Memory memory, int word, int shift) {
    return (int) (memory.getLong(word) >>> shift & LINK_MASK) << 3;
  }

  private static void setLink(Memory memory, int word, int shift, int target) {
    memory.putLong(
        word, (memory.getLong(word) & ~(LINK_MASK << shift)) | (long) (target >>> 3) << shift);
  }
}
