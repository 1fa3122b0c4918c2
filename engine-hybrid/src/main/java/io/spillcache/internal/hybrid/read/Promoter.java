package io.spillcache.internal.hybrid.read;

import io.spillcache.internal.api.KeyGroup;
import io.spillcache.internal.core.CacheClock;
import io.spillcache.internal.hybrid.section.Section;
import io.spillcache.internal.hybrid.state.Groups;
import io.spillcache.internal.hybrid.state.Pools;
import io.spillcache.internal.nvm.FlashTier;
import io.spillcache.internal.nvm.ItemParts;
import io.spillcache.internal.ram.Item;
import io.spillcache.internal.ram.Room;
import io.spillcache.internal.ram.Shard;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Brings a record that has been read back into RAM, inside its section. Its entry stays as a spare
 * copy.
 */
public final class Promoter {
  private final @Nullable FlashTier flash;
  private final Pools pools;
  private final Groups groups;
  private final CacheClock clock;
  private final int maxValueSize;

  public Promoter(
      @Nullable FlashTier flash, Pools pools, Groups groups, CacheClock clock, int maxValueSize) {
    this.flash = flash;
    this.pools = pools;
    this.groups = groups;
    this.clock = clock;
    this.maxValueSize = maxValueSize;
  }

  public int poolOf(ItemParts record) {
    return pools.exists(record.pool) ? record.pool : 0;
  }

  /** It may not, if RAM or its pool has shrunk. */
  public boolean fits(ItemParts record) {
    return record.valueLength <= maxValueSize
        && record.childBytes() <= 2L * maxValueSize
        && pools.fits(poolOf(record), record.keyLength, record.valueLength + record.childBytes());
  }

  /** With {@link Room#MADE} the item is in RAM, unless its entry has changed meanwhile. */
  Room promote(Section section, long hash, byte[] key, ItemParts record, long ref) {
    return bring(section, hash, key, record, ref, 1);
  }

  /**
   * Links an item of an earlier RAM tier, with its own times, as if it had been read so many times.
   */
  public Room adopt(Section section, long hash, byte[] key, ItemParts record, int reads) {
    return bring(section, hash, key, record, 0, reads);
  }

  private Room bring(
      Section section, long hash, byte[] key, ItemParts record, long ref, int reads) {
    Shard shard = section.shard;
    int pool = poolOf(record);
    shard.preloadStore(hash, pool);
    Room room = shard.makeSlot(hash, pool);
    if (room == Room.MADE && record.childCount() > 0) {
      // Or each postponed eviction would undo the chain so far.
      room = shard.gather(pool, bytesInRam(record));
    }
    if (room == Room.MADE) {
      long created = ref == 0 ? record.created : created(key, record);
      room = shard.allocate(pool, key, record.valueLength, ref != 0, created, record.expiry);
    }
    if (room != Room.MADE) {
      return room;
    }
    int item = shard.allocated();
    section.values.write(item, record.memory, record.valueOffset());
    room = addChildren(section, item, record);
    // Reclaim takes no section's lock, and making room may have spilled a colliding key.
    if (room == Room.MADE && (ref == 0 || Objects.requireNonNull(flash).markInRam(hash, ref))) {
      if (ref != 0) {
        Item.setNote(section.memory, item, ref);
      }
      shard.link(item, hash, reads > 0);
      for (int read = 1; read < reads; read++) {
        shard.touch(item, hash);
      }
    } else {
      shard.discard(item);
    }
    return room;
  }

  /** In RAM only its creation time can end an item with its group, so that must not lie ahead. */
  private long created(byte[] key, ItemParts record) {
    return key[0] != KeyGroup.MARK
        ? record.created
        : Math.max(groups.bornFrom(key), Math.min(record.created, clock.latest()));
  }

  private static int bytesInRam(ItemParts record) {
    int bytes = Item.blockBytes(record.keyLength, record.valueLength, true);
    for (int child = 0; child < record.childCount(); child++) {
      bytes += Item.blockBytes(0, record.childLength(child), false);
    }
    return bytes;
  }

  private static Room addChildren(Section section, int item, ItemParts record) {
    for (int i = record.childCount() - 1; i >= 0; i--) {
      Room room = section.shard.allocateChild(item, record.childLength(i));
      if (room != Room.MADE) {
        return room;
      }
      int child = section.shard.allocated();
      section.values.write(child, record.memory, record.childOffset(i));
      section.shard.attachNew(item, child);
    }
    return Room.MADE;
  }
}
