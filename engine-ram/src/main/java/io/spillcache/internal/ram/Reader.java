package io.spillcache.internal.ram;

import static io.spillcache.internal.core.Memory.LINE_BYTES;

import io.spillcache.internal.core.Memory;
import java.time.InstantSource;
import java.util.Arrays;

/** The lookups that take no shard lock. None writes to an item's memory before it has pinned it. */
public final class Reader {
  /** The key is not in RAM. */
  public static final int ABSENT = -1;

  /** The item has expired, or keeps changing: look again under the shard's lock. */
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
  public int copy(long hash, byte[] key, byte[] into) {
    for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
      long sighting = index.locate(hash, key);
      if (sighting == 0) {
        return ABSENT;
      }
      int slot = RamIndex.slotOf(sighting);
      int entry = memory.getInt(slot);
      int item = Bucket.item(entry);
      int length = Item.valueLength(memory, item);
      long expiry = Item.expiry(memory, item);
      if (!index.stillValid(sighting)) {
        continue;
      }
      if (expiry != 0 && expiry <= clock.millis()) {
        break;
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

  /** A value's likely length, to size the array for {@link #copy}, or {@link #ABSENT}. */
  public int length(long hash, byte[] key) {
    long sighting = index.locate(hash, key);
    if (sighting == 0) {
      return ABSENT;
    }
    int length = Item.valueLength(memory, Bucket.item(memory.getInt(RamIndex.slotOf(sighting))));
    return index.stillValid(sighting) ? length : 0;
  }

  /** Pins a key's item and returns it, or {@link #ABSENT}, or {@link #UNSURE} if it has expired. */
  public int pin(long hash, byte[] key, boolean countHit) {
    while (true) {
      long sighting = index.locate(hash, key);
      if (sighting == 0) {
        return ABSENT;
      }
      int slot = RamIndex.slotOf(sighting);
      int entry = memory.getInt(slot);
      int item = Bucket.item(entry);
      long expiry = Item.expiry(memory, item);
      if (expiry != 0 && expiry <= clock.millis() && index.stillValid(sighting)) {
        return UNSURE;
      }
      preloadValue(item);
      long version = Bucket.lock(memory, Bucket.of(slot));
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
}
