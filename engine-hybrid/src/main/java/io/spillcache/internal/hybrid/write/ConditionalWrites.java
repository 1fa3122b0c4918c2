package io.spillcache.internal.hybrid.write;

import io.spillcache.Allocator;
import io.spillcache.internal.api.KeyWatch;
import io.spillcache.internal.api.ObjectSupport;
import io.spillcache.internal.api.Ttl;
import io.spillcache.internal.core.CacheClock;
import io.spillcache.internal.core.Headroom;
import io.spillcache.internal.hybrid.callback.Pace;
import io.spillcache.internal.hybrid.section.RoomMaker;
import io.spillcache.internal.hybrid.section.Section;
import io.spillcache.internal.hybrid.section.Sections;
import io.spillcache.internal.hybrid.section.Watches;
import io.spillcache.internal.ram.Item;
import io.spillcache.internal.ram.Room;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * The writes that depend on what a key has: through a {@link KeyWatch}, or on its value's start.
 */
public final class ConditionalWrites {
  private final Sections sections;
  private final RoomMaker rooms;
  private final Publisher publisher;
  private final Writes writes;
  private final Pace pace;
  private final Sections.Shared cache;

  public ConditionalWrites(
      Sections sections,
      Sections.Shared cache,
      RoomMaker rooms,
      Publisher publisher,
      Writes writes,
      Pace pace) {
    this.sections = sections;
    this.cache = cache;
    this.rooms = rooms;
    this.publisher = publisher;
    this.writes = writes;
    this.pace = pace;
  }

  public KeyWatch watch(byte[] key) {
    Headroom.toBegin();
    long hash = sections.hash(key);
    Section section = sections.of(hash);
    section.enter();
    try {
      Watch watch = new Watch(section, hash, key);
      section.watches.add(watch);
      return watch;
    } finally {
      section.leave();
    }
  }

  /** See {@link ObjectSupport#expireAt}. */
  public void expireAt(byte[] key, byte[] start, long expiry, long slackMillis) {
    Headroom.toBegin();
    long hash = sections.hash(key);
    Section section = sections.of(hash);
    long next = Math.max(1, Math.min(CacheClock.MAX_TIME, expiry));
    long slack = Math.max(1, slackMillis);
    section.enter();
    try {
      int item = section.findLive(hash, key);
      if (item != 0 && section.values.startsWith(item, start)) {
        long before = Item.expiry(section.memory, item);
        // A copy that is kept has an earlier expiry in the same stretch of time.
        if (before == 0 || next < before || next / slack != before / slack) {
          section.dropFlashCopy(item, hash);
        }
        publisher.setExpiry(section, item, key, next);
      }
    } finally {
      section.leave();
    }
  }

  private final class Watch extends Watches.Watch implements KeyWatch {
    private final Section section;
    private final byte[] key;
    private final long clearEpoch;
    private final long bornFrom;
    private final boolean beganAbsent;

    /** Inside the section. */
    Watch(Section section, long hash, byte[] key) {
      super(hash);
      this.section = section;
      this.key = key;
      clearEpoch = cache.clears().epoch();
      bornFrom = cache.groups().bornFrom(key);
      beganAbsent = section.shard.find(hash, key) == 0 && section.findOnFlash(hash) == 0;
    }

    @Override
    public boolean beganAbsent() {
      return beganAbsent;
    }

    @Override
    public boolean isIntact() {
      return !isBroken()
          && clearEpoch == cache.clears().epoch()
          && bornFrom == cache.groups().bornFrom(key);
    }

    @Override
    public Outcome put(Allocator allocator, byte[] value, @Nullable Duration ttl) {
      Headroom.toBegin();
      int pool = allocator instanceof PoolView view ? view.number() : 0;
      long millis = writes.check(pool, key, value.length, ttl, ttl != null);
      long now = cache.clock().millis();
      Outcome[] outcome = {Outcome.DONE};
      RoomMaker.Step step =
          () -> {
            if (isIntact()) {
              return publisher.store(section, pool, hash, key, value, now, Ttl.expiry(now, millis));
            }
            outcome[0] = Outcome.OVERTAKEN;
            return Room.MADE;
          };
      if (!rooms.allocate(section, pool, step)) {
        return remove() ? Outcome.NO_ROOM : Outcome.OVERTAKEN;
      }
      pace.keep(key.length + value.length);
      return outcome[0];
    }

    @Override
    public boolean remove() {
      Headroom.toBegin();
      boolean intact;
      section.enter();
      try {
        intact = isIntact();
        if (intact) {
          publisher.remove(section, hash, key);
        }
      } finally {
        section.leave();
      }
      pace.keep(0);
      return intact;
    }

    @Override
    public void close() {
      if (!isBroken()) {
        Headroom.toFinish();
        section.enterEvenIfClosed();
        section.watches.remove(this);
        section.leave();
      }
    }
  }
}
