package io.spillcache.internal.ram;

import io.spillcache.internal.core.Backoff;
import io.spillcache.internal.core.Memory;
import java.lang.invoke.VarHandle;

/**
 * The layout of one cache line of the index, and its lock.
 *
 * <pre>
 *  0 long      control: locked (1 bit), being written (1), version (62)
 *  8 byte[11]  tags, 0 for an empty slot
 * 19 byte      how many entries passed this bucket when it was full; sticks at 255
 * 20 int[11]   slots: item in units of 8 (27 bits), frequency (2), was read (1), more tag (2)
 * </pre>
 *
 * <p>A slot is named by its offset, from which its bucket follows.
 */
final class Bucket {
  static final int BYTES = Memory.LINE_BYTES;
  static final int SLOTS = 11;
  static final long LOCKED = 1;
  static final long WRITING = 2;

  private static final int TAGS = 8;
  private static final int PASSED = 19;
  private static final int FIRST_SLOT = 20;
  private static final int ITEM_MASK = (1 << 27) - 1;
  private static final int FREQUENCY_SHIFT = 27;
  private static final int WAS_READ = 1 << 29;
  private static final int MORE_TAG = 3 << 30;
  private static final long ONES = 0x0101010101010101L;

  private Bucket() {}

  static int of(int slot) {
    return slot & -BYTES;
  }

  static int slot(int bucket, int index) {
    return bucket + FIRST_SLOT + index * Integer.BYTES;
  }

  static int tagOf(long hash) {
    return Math.max(1, (int) hash >>> 6 & 0xff);
  }

  /** A bit for each slot that has this tag, and now and then for one above such a slot. */
  static int slotsTagged(Memory memory, int bucket, int tag) {
    long pattern = tag * ONES;
    return zeroBytes(memory.getLong(bucket + TAGS) ^ pattern)
        | (zeroBytes(memory.getLong(bucket + TAGS + 8) ^ pattern) & 7) << 8;
  }

  private static int zeroBytes(long word) {
    return (int) ((((word - ONES) & ~word & ONES << 7) * 0x0002040810204081L) >>> 56);
  }

  static void setTag(Memory memory, int slot, int tag) {
    memory.putByte(of(slot) + TAGS + (slot - of(slot) - FIRST_SLOT) / Integer.BYTES, tag);
  }

  static int passed(Memory memory, int bucket) {
    return memory.getByte(bucket + PASSED) & 0xff;
  }

  static void addPassed(Memory memory, int bucket, int delta) {
    int passed = passed(memory, bucket);
    if (passed < 0xff) {
      memory.putByte(bucket + PASSED, passed + delta);
    }
  }

  static void clear(Memory memory, int bucket) {
    for (int offset = TAGS; offset < BYTES; offset += Long.BYTES) {
      memory.putLong(bucket + offset, 0);
    }
  }

  // What a slot holds is called an entry.

  static int entry(int item, long hash, boolean wasRead) {
    return item >>> 3 | ((int) hash << 16 & MORE_TAG) | (wasRead ? WAS_READ : 0);
  }

  static boolean mayMatch(int entry, long hash) {
    return entry != 0 && ((entry ^ (int) hash << 16) & MORE_TAG) == 0;
  }

  static int item(int entry) {
    return (entry & ITEM_MASK) << 3;
  }

  static int withItem(int entry, int item) {
    return (entry & ~ITEM_MASK) | item >>> 3;
  }

  static int frequency(int entry) {
    return entry >>> FREQUENCY_SHIFT & 3;
  }

  static int withFrequency(int entry, int frequency) {
    return (entry & ~(3 << FREQUENCY_SHIFT)) | frequency << FREQUENCY_SHIFT;
  }

  static boolean wasRead(int entry) {
    return (entry & WAS_READ) != 0;
  }

  /** Records a hit, unless the slot has changed. A hot item's slot is not written at all. */
  static void touch(Memory memory, int slot, int entry) {
    int touched = withFrequency(entry, S3Fifo.afterHit(frequency(entry))) | WAS_READ;
    if (touched != entry) {
      memory.compareAndSetInt(slot, entry, touched);
    }
  }

  /** The version, once nobody is writing. Acquire order keeps the reads that follow after it. */
  static long awaitVersion(Memory memory, int bucket) {
    long control = memory.getLongAcquire(bucket);
    for (int spins = 0; (control & WRITING) != 0; spins++) {
      Backoff.pause(spins);
      control = memory.getLongAcquire(bucket);
    }
    return control & ~LOCKED;
  }

  /** The version after the reads so far, which the fence keeps from sinking below it on ARM. */
  static long versionAfterReads(Memory memory, int bucket) {
    VarHandle.acquireFence();
    return memory.getLongAcquire(bucket) & ~LOCKED;
  }

  /** Keeps pins out. Copying readers go on. Returns the version, for {@link #unlock}. */
  static long lock(Memory memory, int bucket, boolean holdsShard) {
    for (int spins = 0; ; spins++) {
      long control = memory.getLongAcquire(bucket);
      if ((control & LOCKED) == 0 && memory.compareAndSetLong(bucket, control, control | LOCKED)) {
        return control;
      } else if (holdsShard) {
        Backoff.pauseHolding(spins);
      } else {
        Backoff.pause(spins);
      }
    }
  }

  /**
   * Fails the copies under way, and returns the next version, for {@link #unlock}. The fence makes
   * the mark visible before any later store, those that reuse the item's memory included.
   */
  static long beginWrite(Memory memory, int bucket, long version) {
    memory.putLongRelease(bucket, version | LOCKED | WRITING);
    VarHandle.storeStoreFence();
    return versionAfterWrite(version);
  }

  static long versionAfterWrite(long control) {
    return (control & ~(LOCKED | WRITING)) + 4;
  }

  static void unlock(Memory memory, int bucket, long version) {
    memory.putLongRelease(bucket, version);
  }
}
