package io.spillcache.internal.hybrid.write;

import io.spillcache.WriteHandle;
import io.spillcache.internal.api.Ttl;
import io.spillcache.internal.core.CacheClock;
import io.spillcache.internal.core.Headroom;
import io.spillcache.internal.hybrid.callback.Pace;
import io.spillcache.internal.hybrid.handle.Handles;
import io.spillcache.internal.hybrid.section.RoomMaker;
import io.spillcache.internal.hybrid.section.Section;
import io.spillcache.internal.hybrid.section.Sections;
import io.spillcache.internal.hybrid.state.Lifecycle;
import io.spillcache.internal.hybrid.state.Pools;
import io.spillcache.internal.ram.Room;
import java.time.Duration;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Putting a value, and allocating an item for the user to fill. */
public final class Writes {
  private final Sections sections;
  private final RoomMaker rooms;
  private final Publisher publisher;
  private final Handles handles;
  private final Pools pools;
  private final Pace pace;
  private final Lifecycle lifecycle;
  private final CacheClock clock;
  private final long defaultTtl;

  public Writes(
      Sections sections,
      Sections.Shared cache,
      RoomMaker rooms,
      Publisher publisher,
      Handles handles,
      Pools pools,
      Pace pace,
      @Nullable Duration defaultTtl) {
    this.sections = sections;
    this.rooms = rooms;
    this.publisher = publisher;
    this.handles = handles;
    this.pools = pools;
    this.pace = pace;
    lifecycle = cache.lifecycle();
    clock = cache.clock();
    this.defaultTtl = defaultTtl == null ? 0 : Ttl.millis("defaultTtl", defaultTtl);
  }

  /**
   * Checks a value's size and its time to live, and returns that in milliseconds, or 0 for none.
   */
  long check(int pool, byte[] key, int size, @Nullable Duration ttl, boolean hasTtl) {
    pools.checkFits(pool, key.length, size);
    return hasTtl ? Ttl.millis("ttl", ttl) : defaultTtl;
  }

  /** The other arguments are checked here too, so that any failure removes the older value. */
  public boolean put(int pool, byte[] key, byte[] value, @Nullable Duration ttl, boolean hasTtl) {
    Headroom.toBegin();
    long hash = sections.hash(key);
    Section section = sections.of(hash);
    boolean stored = false;
    try {
      long millis =
          check(pool, key, Objects.requireNonNull(value, "value is null").length, ttl, hasTtl);
      long now = clock.millis();
      long expiry = Ttl.expiry(now, millis);
      section.enter();
      try {
        stored = publisher.store(section, pool, hash, key, value, now, expiry) == Room.MADE;
      } finally {
        section.leave();
      }
      // Apart from the first try, which must not allocate.
      stored = stored || storeSlowly(section, pool, hash, key, value, now, expiry);
    } finally {
      if (!stored) {
        removeOlder(section, hash, key);
      }
    }
    pace.keep(key.length + value.length);
    return stored;
  }

  private boolean storeSlowly(
      Section section, int pool, long hash, byte[] key, byte[] value, long now, long expiry) {
    return rooms.allocate(
        section, pool, () -> publisher.store(section, pool, hash, key, value, now, expiry));
  }

  /** It needs no heap and no clock, for want of which the put may have failed. */
  private void removeOlder(Section section, long hash, byte[] key) {
    section.enterEvenIfClosed();
    try {
      if (!lifecycle.isClosed()) {
        publisher.remove(section, hash, key);
      }
    } finally {
      section.leave();
    }
  }

  public WriteHandle allocate(
      int pool, byte[] key, int size, @Nullable Duration ttl, boolean hasTtl) {
    Headroom.toBegin();
    Section section = sections.of(sections.hash(key));
    long millis = check(pool, key, size, ttl, hasTtl);
    long now = clock.millis();
    NewBlock item =
        new NewBlock(
            section,
            () -> section.shard.allocate(pool, key, size, false, now, Ttl.expiry(now, millis)));
    lifecycle.openHandle();
    try {
      item.make(rooms, pool);
    } finally {
      if (item.block == 0) {
        lifecycle.closeHandle();
      }
    }
    return handles.writing(section, item.block);
  }
}
