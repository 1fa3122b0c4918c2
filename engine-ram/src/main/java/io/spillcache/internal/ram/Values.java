package io.spillcache.internal.ram;

import io.spillcache.internal.core.Memory;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * The values of a shard's items and children. Nearly all lie in their blocks. One for which no hole
 * can be made, because pins or other pools' items are in the way, <i>overflows</i>: it is kept on
 * the Java heap, and its block holds its number here. In all else it is an item like any other.
 *
 * <p>Reading or writing a pinned block's value needs no lock.
 */
public final class Values {
  /** How much may overflow in all shards together. */
  static final class Limit {
    private final AtomicLong used = new AtomicLong();
    private final long bytes;

    Limit(long ramSize) {
      bytes = Math.min(ramSize / 4, Runtime.getRuntime().maxMemory() / 8);
    }

    /** A value that is alone is never refused. */
    boolean allows(int more) {
      return allows(used.get(), more);
    }

    boolean allows(long held, int more) {
      return held == 0 || held + more <= bytes;
    }
  }

  private final Memory memory;
  private final Limit limit;
  private volatile byte[] @Nullable [] arrays = new byte[0][];

  /** The block of each array, or 0. */
  private int[] blocks = new int[0];

  /** The search for a victim begins after the newest, so they go in turn. */
  private int hand;

  private long overflowBytes;

  Values(Memory memory, Limit limit) {
    this.memory = memory;
    this.limit = limit;
  }

  /** The array that holds a block's value, or null if the block does. */
  public byte @Nullable [] overflowOf(int block) {
    return Item.overflows(memory, block) ? arrays[numberOf(block)] : null;
  }

  private int numberOf(int block) {
    return memory.getInt(Item.valueOffset(memory, block));
  }

  public int length(int block) {
    byte[] overflow = overflowOf(block);
    return overflow == null ? Item.valueLength(memory, block) : overflow.length;
  }

  public ByteBuffer view(int block) {
    byte[] overflow = overflowOf(block);
    return overflow == null
        ? memory.slice(Item.valueOffset(memory, block), Item.valueLength(memory, block))
        : ByteBuffer.wrap(overflow);
  }

  public ByteBuffer readOnlyView(int block) {
    byte[] overflow = overflowOf(block);
    return overflow == null
        ? memory.readOnlySlice(Item.valueOffset(memory, block), Item.valueLength(memory, block))
        : ByteBuffer.wrap(overflow).asReadOnlyBuffer();
  }

  public byte[] copy(int block) {
    byte[] overflow = overflowOf(block);
    return overflow == null
        ? memory.getBytes(Item.valueOffset(memory, block), Item.valueLength(memory, block))
        : overflow.clone();
  }

  public boolean startsWith(int block, byte[] start) {
    byte[] overflow = overflowOf(block);
    return length(block) >= start.length
        && (overflow == null
            ? memory.matches(Item.valueOffset(memory, block), start)
            : Arrays.equals(overflow, 0, start.length, start, 0, start.length));
  }

  /** Fills a new block's value. */
  public void write(int block, byte[] value) {
    byte[] overflow = overflowOf(block);
    if (overflow == null) {
      memory.putBytes(Item.valueOffset(memory, block), value);
    } else {
      System.arraycopy(value, 0, overflow, 0, value.length);
    }
  }

  /** Fills a new block's value from other memory. */
  public void write(int block, Memory from, int offset) {
    byte[] overflow = overflowOf(block);
    if (overflow == null) {
      memory.copyFrom(
          Item.valueOffset(memory, block), from, offset, Item.valueLength(memory, block));
    } else {
      from.getBytes(offset, overflow, overflow.length);
    }
  }

  /** Clears a new block's value. */
  public void zero(int block) {
    if (!Item.overflows(memory, block)) {
      memory.zero(Item.valueOffset(memory, block), Item.valueLength(memory, block));
    }
  }

  // The rest is for the holder of the shard's lock.

  boolean mayOverflow(int length) {
    return limit.allows(length);
  }

  long overflowBytes() {
    return overflowBytes;
  }

  /** An array for {@link #adopt}, or null if the Java heap has no room for it. */
  byte @Nullable [] newOverflow(int length) {
    try {
      if (freeNumber() == arrays.length) {
        blocks = Arrays.copyOf(blocks, 2 * arrays.length + 4);
        arrays = Arrays.copyOf(arrays, blocks.length);
      }
      return new byte[length];
    } catch (OutOfMemoryError full) {
      return null;
    }
  }

  private int freeNumber() {
    int number = 0;
    while (number < arrays.length && arrays[number] != null) {
      number++;
    }
    return number;
  }

  void adopt(int block, byte[] overflow) {
    int number = freeNumber();
    memory.putInt(Item.valueOffset(memory, block), number);
    arrays[number] = overflow;
    blocks[number] = block;
    hand = number + 1;
    count(overflow.length);
  }

  /** Says where a block is now, after a move or a repair. */
  void relocate(int block) {
    if (Item.overflows(memory, block)) {
      blocks[numberOf(block)] = block;
    }
  }

  void free(int block) {
    if (Item.overflows(memory, block)) {
      drop(numberOf(block));
    }
  }

  private void drop(int number) {
    byte[] overflow = arrays[number];
    if (overflow != null) {
      count(-overflow.length);
    }
    arrays[number] = null;
    blocks[number] = 0;
  }

  private void count(long bytes) {
    overflowBytes += bytes;
    limit.used.addAndGet(bytes);
  }

  /** An unpinned item in the cache whose value or child overflows, or 0. */
  int idleOverflowItem() {
    for (int i = 0; i < blocks.length; i++) {
      int block = blocks[(hand + i) % blocks.length];
      if (block != 0
          && Item.isIdle(memory, block)
          && Item.isIdle(memory, Item.owner(memory, block))) {
        return Item.owner(memory, block);
      }
    }
    return 0;
  }

  /** The overflow that only closing handles can free. */
  long pinnedOverflowBytes() {
    long bytes = 0;
    for (int block : blocks) {
      bytes += block == 0 || Item.isIdle(memory, Item.owner(memory, block)) ? 0 : length(block);
    }
    return bytes;
  }

  /** Begins a repair, which {@linkplain #relocate names} the blocks that it keeps. */
  void forgetBlocks() {
    Arrays.fill(blocks, 0);
  }

  void dropUnnamed() {
    for (int number = 0; number < arrays.length; number++) {
      if (blocks[number] == 0) {
        drop(number);
      }
    }
  }
}
