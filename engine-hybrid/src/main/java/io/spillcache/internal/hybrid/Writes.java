package io.spillcache.internal.hybrid;

import io.spillcache.WriteHandle;
import io.spillcache.internal.api.Ttl;
import io.spillcache.internal.nvm.Ref;
import io.spillcache.internal.ram.End;
import io.spillcache.internal.ram.Item;
import io.spillcache.internal.ram.Shard;
import java.time.Duration;
import java.util.Arrays;
import java.util.Objects;
import java.util.function.IntSupplier;
import org.jspecify.annotations.Nullable;

/** Allocating and inserting. The flash entry always goes before a change is visible. */
final class Writes {
  private static final int INSERTED = 1;
  private static final int TAKEN = 2;
  private static final int MUST_PROBE = 3;

  private final Parts parts;
  private final Lookups lookups;
  private final Deletes deletes;
  private final long defaultTtl;

  Writes(Parts parts, Lookups lookups, Deletes deletes) {
    this.deletes = deletes;
    this.parts = parts;
    this.lookups = lookups;
    defaultTtl = parts.config.defaultTtl().map(ttl -> Ttl.millis("defaultTtl", ttl)).orElse(0L);
  }

  static long expiry(long now, long ttl) {
    return ttl == 0 ? 0 : Math.min(Item.MAX_TIME, now + ttl);
  }

  /** The other arguments are checked here too, so that any failure removes the older value. */
  boolean put(int pool, byte[] key, byte[] value, @Nullable Duration ttl, boolean hasTtl) {
    long hash = parts.hash(key);
    Section section = parts.section(hash);
    boolean stored = false;
    try {
      checkSize(pool, key.length, Objects.requireNonNull(value, "value is null").length);
      long now = parts.now();
      long expiry = expiry(now, hasTtl ? Ttl.millis("ttl", ttl) : defaultTtl);
      section.enter();
      try {
        stored = store(section, pool, hash, key, value, now, expiry) > 0;
      } finally {
        section.leave();
      }
      // Apart from the first try, which must not allocate.
      stored = stored || storeSlowly(section, pool, hash, key, value, now, expiry);
    } finally {
      if (!stored && !parts.lifecycle.isClosed()) {
        deletes.remove(key);
      }
    }
    if (stored) {
      deletes.keepPace(key.length + value.length);
    }
    return stored;
  }

  private boolean storeSlowly(
      Section section, int pool, long hash, byte[] key, byte[] value, long now, long expiry) {
    return obtain(section, pool, () -> store(section, pool, hash, key, value, now, expiry)) > 0;
  }

  private int store(
      Section section, int pool, long hash, byte[] key, byte[] value, long now, long expiry) {
    Shard shard = section.shard;
    shard.preloadStore(hash, pool);
    int old = shard.find(hash, key);
    if (old == 0) {
      int slot = shard.makeSlot(hash, pool);
      if (slot <= 0) {
        return slot;
      }
    } else if (shard.fitsInPlace(old, pool, value.length)) {
      if (shard.overwrite(old, hash, section.retire(old, hash), value, now, expiry)) {
        parts.count(Parts.PUTS);
        return old;
      }
    }
    int item = shard.allocate(pool, key, value.length, false, now, expiry);
    if (item > 0) {
      section.memory.putBytes(item + Item.HEADER_BYTES + key.length, value);
      // Making room may have moved or evicted the old item.
      publish(section, item, hash, key, old == 0 ? 0 : shard.find(hash, key));
    }
    return item;
  }

  /** Links an item that nobody else has seen. Its pin goes once nothing can fail any more. */
  private void publish(Section section, int item, long hash, byte[] key, int old) {
    if (old == 0) {
      deletes.invalidateFlash(hash, key);
      section.shard.disown(item);
      section.shard.link(item, hash, false);
    } else {
      End end = section.retire(old, hash);
      section.shard.disown(item);
      section.shard.replace(old, item, hash, end);
    }
    parts.count(Parts.PUTS);
  }

  WriteHandle allocate(int pool, byte[] key, int size, @Nullable Duration ttl, boolean hasTtl) {
    Section section = parts.section(parts.hash(key));
    checkSize(pool, key.length, size);
    long now = parts.now();
    long expiry = expiry(now, hasTtl ? Ttl.millis("ttl", ttl) : defaultTtl);
    int item = 0;
    parts.lifecycle.openHandle();
    try {
      item =
          obtain(section, pool, () -> section.shard.allocate(pool, key, size, false, now, expiry));
    } finally {
      if (item == 0) {
        parts.lifecycle.closeHandle();
      }
    }
    if (item != 0) {
      section.memory.zero(Item.valueOffset(section.memory, item), size);
    }
    return new WritableHandle(section, item, 0, null);
  }

  /** Runs a step that allocates, and counts its failure. */
  static int obtain(Section section, int pool, IntSupplier step) {
    int result = section.persevere(pool, true, step);
    if (result == Shard.NO_ROOM) {
      section.shard.lock();
      section.tally.allocationFailures++;
      section.shard.unlock();
    }
    return result;
  }

  void checkSize(int pool, int keyLength, int size) {
    if (size < 0 || size > parts.maxValueSize) {
      parts.lifecycle.checkOpen();
      throw new IllegalArgumentException(
          "value is "
              + size
              + " bytes, but must be from 0 to "
              + parts.maxValueSize
              + " with a ramSize of "
              + parts.config.ramSize());
    }
    parts.pools.checkFits(pool, keyLength, size);
  }

  WriteHandle insertOrReplace(WriteHandle handle) {
    Handle argument = Handle.of(parts, handle, "item");
    try (Handle held = argument.retainItem()) {
      Section section = held.section;
      int item = held.item();
      byte[] key = held.key();
      long hash = parts.hash(key);
      int[] replaced = new int[1];
      parts.lifecycle.openHandle();
      try {
        var unused =
            section.persevere(
                held.pool(),
                true,
                () -> {
                  checkNotInserted(section, item);
                  int old = section.findLive(hash, key);
                  if (old == 0) {
                    return insertAbsent(section, item, hash, key, true);
                  }
                  section.shard.retain(old);
                  replaced[0] = old;
                  section.shard.replace(old, item, hash, section.retire(old, hash));
                  parts.count(Parts.PUTS);
                  return INSERTED;
                });
      } finally {
        if (replaced[0] == 0) {
          parts.lifecycle.closeHandle();
        }
      }
      WritableHandle result = new WritableHandle(section, replaced[0], 0, null);
      argument.closeAlongWith(result);
      deletes.keepPace(key.length + held.size());
      return result;
    }
  }

  /**
   * The index holds no keys, so only a read tells whether a flash entry is this key's, and alive.
   */
  boolean insert(WriteHandle handle) {
    try (Handle held = Handle.of(parts, handle, "item").retainItem()) {
      Section section = held.section;
      int item = held.item();
      byte[] key = held.key();
      long hash = parts.hash(key);
      Lookup probe = null;
      while (true) {
        Lookup known = probe;
        int result =
            section.persevere(
                held.pool(), true, () -> insertUnlessTaken(section, item, hash, key, known));
        if (result != MUST_PROBE) {
          deletes.keepPace(key.length + held.size());
          return result == INSERTED;
        }
        probe = lookups.probe(hash, true).await();
        if (probe.copy != null && Arrays.equals(probe.copy.key(), key)) {
          return false;
        }
      }
    }
  }

  private int insertUnlessTaken(
      Section section, int item, long hash, byte[] key, @Nullable Lookup probe) {
    checkNotInserted(section, item);
    if (section.findLive(hash, key) != 0) {
      return TAKEN;
    }
    long entry = parts.flash == null ? 0 : parts.flash.lookup(hash);
    if (entry == 0) {
      return insertAbsent(section, item, hash, key, false);
    }
    if (probe == null || !Ref.same(probe.ref, entry)) {
      return MUST_PROBE;
    }
    // Another key's entry may stay; one that could not be read might be this key's.
    return insertAbsent(section, item, hash, key, probe.copy == null);
  }

  private int insertAbsent(Section section, int item, long hash, byte[] key, boolean invalidate) {
    int slot = section.shard.makeSlot(hash, Item.pool(section.memory, item));
    if (slot == Shard.POSTPONED) {
      return slot;
    }
    if (invalidate) {
      deletes.invalidateFlash(hash, key);
    }
    if (slot > 0) {
      section.shard.link(item, hash, false);
    } else {
      section.shard.endUnlinked(item);
    }
    parts.count(Parts.PUTS);
    return INSERTED;
  }

  private static void checkNotInserted(Section section, int item) {
    if (Item.wasInserted(section.memory, item)) {
      throw new IllegalStateException(
          "the item was inserted before, but may be inserted only once: allocate another");
    }
  }
}
