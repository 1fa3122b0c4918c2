package io.spillcache.internal.hybrid.write;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.spillcache.internal.hybrid.section.Section;
import io.spillcache.internal.hybrid.state.Counts;
import io.spillcache.internal.hybrid.state.Groups;
import io.spillcache.internal.nvm.FlashListener;
import io.spillcache.internal.ram.End;
import io.spillcache.internal.ram.Item;
import io.spillcache.internal.ram.Room;
import io.spillcache.internal.ram.Shard;

/** The steps, inside a section, that make a write or a remove take effect. */
public final class Publisher {
  private final Groups groups;
  private final Counts counts;

  public Publisher(Groups groups, Counts counts) {
    this.groups = groups;
    this.counts = counts;
  }

  /** Stores a copy of a value. It allocates nothing on the Java heap. */
  Room store(
      Section section, int pool, long hash, byte[] key, byte[] value, long now, long expiry) {
    Shard shard = section.shard;
    shard.preloadStore(hash, pool);
    long created = Math.max(now, groups.bornFrom(key));
    int old = shard.find(hash, key);
    if (old != 0
        && shard.fitsInPlace(old, pool, value.length)
        && shard.overwrite(
            old, hash, section.retire(old, hash, End.REPLACED), value, created, expiry)) {
      published(section, hash, key, value.length, expiry);
      return Room.MADE;
    }
    Room room = old == 0 ? shard.makeSlot(hash, pool) : Room.MADE;
    if (room == Room.MADE) {
      room = shard.allocate(pool, key, value.length, false, created, expiry);
    }
    if (room == Room.MADE) {
      int item = shard.allocated();
      section.values.write(item, value);
      // Making room may have moved or evicted the old item.
      old = old == 0 ? 0 : shard.find(hash, key);
      if (old == 0) {
        section.removeFromFlash(hash, key, FlashListener.Cause.REPLACED);
        shard.link(item, hash, false);
      } else {
        shard.replace(old, item, hash, section.retire(old, hash, End.REPLACED));
      }
      published(section, hash, key, value.length, expiry);
    }
    return room;
  }

  /** Links a pinned item in the place of a linked one. */
  void replace(Section section, int old, int item, long hash, byte[] key) {
    section.shard.postdate(item, groups.bornFrom(key));
    section.shard.replace(old, item, hash, section.retire(old, hash, End.REPLACED));
    published(section, hash, key, item);
  }

  /**
   * Links a pinned item whose key is not in RAM. If the index has no slot it is evicted at once.
   *
   * @param sparesFlash whether the hash's flash entry is known to be another key's
   */
  Room link(Section section, int item, long hash, byte[] key, boolean sparesFlash) {
    Room slot = section.shard.makeSlot(hash, Item.pool(section.memory, item));
    if (slot == Room.POSTPONED) {
      return slot;
    }
    if (!sparesFlash) {
      section.removeFromFlash(hash, key, FlashListener.Cause.REPLACED);
    }
    if (slot == Room.MADE) {
      section.shard.postdate(item, groups.bornFrom(key));
      section.shard.link(item, hash, false);
    } else {
      section.shard.endUnlinked(item);
    }
    published(section, hash, key, item);
    return Room.MADE;
  }

  private void published(Section section, long hash, byte[] key, int pinned) {
    published(
        section, hash, key, section.values.length(pinned), Item.expiry(section.memory, pinned));
  }

  private void published(Section section, long hash, byte[] key, int size, long expiry) {
    section.watches.written(hash);
    counts.put(key, size, expiry);
  }

  /** Gives a linked item another expiry. */
  void setExpiry(Section section, int item, byte[] key, long expiry) {
    section.shard.setExpiry(item, expiry);
    counts.expiryMoved(key, expiry);
  }

  /**
   * Removes a key from both tiers, and tells whether it had an item that was not known to be dead.
   */
  @CanIgnoreReturnValue
  boolean remove(Section section, long hash, byte[] key) {
    section.watches.written(hash);
    int item = section.shard.find(hash, key);
    if (item != 0) {
      return remove(section, hash, key, item);
    }
    boolean removed = section.removeFromFlash(hash, key, FlashListener.Cause.REMOVED);
    counts.removed(key);
    return removed;
  }

  /** Removes a linked item, and tells whether it was alive. */
  boolean remove(Section section, long hash, byte[] key, int item) {
    section.watches.written(hash);
    boolean live = section.isLive(item);
    section.remove(item, hash);
    counts.removed(key);
    return live;
  }
}
