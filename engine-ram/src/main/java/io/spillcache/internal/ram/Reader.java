package io.spillcache.internal.ram;

import static io.spillcache.internal.core.Memory.LINE_BYTES;

import io.spillcache.internal.core.Memory;
import java.time.InstantSource;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The lookups that take no shard lock. None writes to an item's memory before it has pinned it.
 * Each is told the earliest creation time of an item that still counts, or 0 for any.
 */
public final class Reader {
  /** The key is not in RAM. */
  public static final int ABSENT = -1;

  /** The item is dead, overflows or keeps changing: look again under the shard's lock. */
  public static final int UNSURE = -2;

  private static final int ATTEMPTS = 8;
  private static final int PRELOADED_LINES = 5;

  private final Memory memory;
  private final RamIndex index;
  private final InstantSource clock;

  Reader(Memory memory, RamIndex index, InstantSource clock) {
    this.memory = memory;
    this.index = index;
    this.clock = clock;
  }

  /** Copies a value if it fits, and returns its length, {@link #ABSENT} or {@link #UNSURE}. */
  public int copy(long hash, byte[] key, long bornFrom, byte[] into) {
    for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
      long sighting = index.locate(hash, key);
      if (sighting == 0) {
        return ABSENT;
      }
      int slot = RamIndex.slotOf(sighting);
      int entry = memory.getInt(slot);
      int item = Bucket.item(entry);
      int length = Item.valueLength(memory, item);
      if (isDead(item, bornFrom) || length == Item.OVERFLOWS) {
        break;
      } else if (!index.stillValid(sighting)) {
        continue;
      }
      if (length <= into.length) {
        memory.getBytes(item + Item.HEADER_BYTES + key.length, into, length);
        if (!index.stillValid(sighting)) {
          Arrays.fill(into, 0, length, (byte) 0); // They may be another item's bytes.
          continue;
        }
      }
      Bucket.touch(memory, slot, entry);
      return length;
    }
    return UNSURE;
  }

  /**
   * Fills {@code start} with a value's first bytes, and gives a copy of the rest. It is null if the
   * key is absent, the value is too short, or one must look again under the lock.
   */
  public byte @Nullable [] copyRest(long hash, byte[] key, long bornFrom, byte[] start) {
    long sighting = index.locate(hash, key);
    if (sighting == 0) {
      return null;
    }
    int slot = RamIndex.slotOf(sighting);
    int entry = memory.getInt(slot);
    int item = Bucket.item(entry);
    int length = Item.valueLength(memory, item);
    if (isDead(item, bornFrom)
        || length == Item.OVERFLOWS
        || length < start.length
        || !index.stillValid(sighting)) {
      return null;
    }
    int value = item + Item.HEADER_BYTES + key.length;
    if (start.length > 0) {
      memory.getBytes(value, start, start.length);
    }
    byte[] rest = memory.getBytes(value + start.length, length - start.length);
    if (!index.stillValid(sighting)) {
      return null;
    }
    Bucket.touch(memory, slot, entry);
    return rest;
  }

  /** Whether the key certainly has no item, live or dead. */
  public boolean lacks(long hash, byte[] key) {
    return index.locate(hash, key) == 0;
  }

  /** Whether a key's value certainly begins with {@code start}. If so that is a hit. */
  public boolean startsWith(long hash, byte[] key, long bornFrom, byte[] start) {
    long sighting = index.locate(hash, key);
    if (sighting == 0) {
      return false;
    }
    int slot = RamIndex.slotOf(sighting);
    int entry = memory.getInt(slot);
    int item = Bucket.item(entry);
    int length = Item.valueLength(memory, item);
    int value = item + Item.HEADER_BYTES + key.length;
    if (length < start.length
        || length == Item.OVERFLOWS
        || value > memory.size() - start.length
        || !memory.matches(value, start)
        || isDead(item, bornFrom)
        || !index.stillValid(sighting)) {
      return false;
    }
    Bucket.touch(memory, slot, entry);
    return true;
  }

  /** Pins a key's item and returns it, or {@link #ABSENT}, or {@link #UNSURE} if it is dead. */
  public int pin(long hash, byte[] key, long bornFrom, boolean countHit) {
    while (true) {
      long sighting = index.locate(hash, key);
      if (sighting == 0) {
        return ABSENT;
      }
      int slot = RamIndex.slotOf(sighting);
      int entry = memory.getInt(slot);
      int item = Bucket.item(entry);
      if (isDead(item, bornFrom)) {
        if (index.stillValid(sighting)) {
          return UNSURE;
        }
        continue;
      }
      preloadValue(item);
      long version = Bucket.lock(memory, Bucket.of(slot), false);
      try {
        if (!RamIndex.sawVersion(sighting, version)) {
          continue;
        }
        Shard.addPin(memory, item);
      } finally {
        Bucket.unlock(memory, Bucket.of(slot), version);
      }
      if (countHit) {
        Bucket.touch(memory, slot, entry);
      }
      return item;
    }
  }

  private boolean isDead(int item, long bornFrom) {
    long expiry = Item.expiry(memory, item);
    return (expiry != 0 && expiry <= clock.millis())
        || (bornFrom != 0 && Item.created(memory, item) < bornFrom);
  }

  /** Before the atomic steps, behind which these misses would wait for the header's. */
  private void preloadValue(int item) {
    int end =
        Math.min(
            item
                + Item.HEADER_BYTES
                + Item.keyLength(memory, item)
                + Item.valueLength(memory, item),
            memory.size());
    for (int line = 0; line < PRELOADED_LINES && item + line * LINE_BYTES < end; line++) {
      memory.preload(Math.min(item + (line + 1) * LINE_BYTES, memory.size() - 1));
    }
  }

  // A batch runs each of the steps below for all its keys before the next, so that their cache
  // misses overlap. The results are hints, and the loads are summed so that none is dropped.

  /** The first bucket to search for a hash. */
  public int homeBucket(long hash) {
    return index.homeOf(hash);
  }

  /** Loads a bucket. */
  public int loadBucket(int bucket) {
    return memory.getInt(bucket);
  }

  /** The item that a hash most likely has in its home bucket, or 0. */
  public int guessItem(int bucket, long hash) {
    int tagged = Bucket.slotsTagged(memory, bucket, Bucket.tagOf(hash));
    return tagged == 0
        ? 0
        : Bucket.item(memory.getInt(Bucket.slot(bucket, Integer.numberOfTrailingZeros(tagged))));
  }

  /** Loads the first lines of an item of about so many bytes of key and value. */
  public int loadItem(int item, int bytes) {
    int end = item + Math.min(Item.HEADER_BYTES + bytes, (PRELOADED_LINES + 1) * LINE_BYTES);
    int sum = 0;
    for (int at = item & -LINE_BYTES; at < Math.min(end, memory.size()); at += LINE_BYTES) {
      sum += memory.getInt(at);
    }
    return sum;
  }
}
