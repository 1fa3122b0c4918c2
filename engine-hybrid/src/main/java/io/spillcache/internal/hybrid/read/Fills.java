package io.spillcache.internal.hybrid.read;

import io.spillcache.internal.core.CacheClock;
import io.spillcache.internal.core.Headroom;
import io.spillcache.internal.core.Recovery;
import io.spillcache.internal.core.Scheduler;
import io.spillcache.internal.hybrid.callback.Callbacks;
import io.spillcache.internal.hybrid.section.RoomMaker;
import io.spillcache.internal.hybrid.section.Section;
import io.spillcache.internal.hybrid.section.Sections;
import io.spillcache.internal.hybrid.state.Counts;
import io.spillcache.internal.hybrid.state.Groups;
import io.spillcache.internal.hybrid.state.Lifecycle;
import io.spillcache.internal.nvm.FlashTier;
import io.spillcache.internal.nvm.Ref;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Starts lookups, and keeps the flash reads under way so that lookups of one record share a read.
 */
public final class Fills {
  private static final byte[] NO_KEY = {};

  final Lifecycle lifecycle;
  final Scheduler scheduler;
  final Recovery recovery;
  final CacheClock clock;
  final RoomMaker rooms;
  final Groups groups;
  final Promoter promoter;

  private final Sections sections;
  private final @Nullable FlashTier flash;
  private final Callbacks callbacks;
  private final Lookup.Shared shared;

  /** For each section, and under its lock, by log position. */
  private final List<Map<Long, Fill>> underway = new ArrayList<>();

  public Fills(
      Sections sections,
      Sections.Shared cache,
      RoomMaker rooms,
      Promoter promoter,
      Scheduler scheduler,
      Counts counts) {
    this.sections = sections;
    this.rooms = rooms;
    this.promoter = promoter;
    this.scheduler = scheduler;
    lifecycle = cache.lifecycle();
    recovery = cache.recovery();
    clock = cache.clock();
    groups = cache.groups();
    flash = cache.flash();
    callbacks = cache.callbacks();
    LookupBudget budget = new LookupBudget(Runtime.getRuntime().maxMemory() / 4);
    shared = new Lookup.Shared(scheduler, recovery, lifecycle, counts, budget);
    for (int section = 0; section < sections.count(); section++) {
      underway.add(new HashMap<>());
    }
  }

  FlashTier flash() {
    return Objects.requireNonNull(flash);
  }

  /** Starts a lookup. One that pins is counted as an open handle. */
  Lookup start(Section section, long hash, byte[] key, Want want, Caller caller) {
    prepare(caller);
    Lookup lookup = new Lookup(shared, section, hash, key, want);
    if (want.pins()) {
      lifecycle.openHandle();
    }
    Fill fill =
        enter(lookup, caller != Caller.WAITING && want != Want.PROBE, caller != Caller.ENGINE);
    if (fill != null) {
      fill.start(caller == Caller.WAITING && scheduler.mayWaitInKernel());
    }
    return lookup;
  }

  /** Starts a copying lookup of each key that is listed, for a caller that waits for them all. */
  Lookup[] startAll(byte[][] keys, int[] which, int count) {
    prepare(Caller.WAITING);
    Lookup[] lookups = new Lookup[count];
    Fill[] fresh = new Fill[count];
    int reads = 0;
    lifecycle.beginVisit();
    try {
      for (int i = 0; i < count; i++) {
        long hash = sections.hash(keys[which[i]]);
        lookups[i] = new Lookup(shared, sections.of(hash), hash, keys[which[i]], Want.COPY);
        Fill fill = enter(lookups[i], false, false);
        if (fill != null) {
          fresh[reads++] = fill;
        }
      }
    } finally {
      // Whatever has happened, since others may have joined them.
      if (reads > 0) {
        flash().readAll(fresh, reads, scheduler.mayWaitInKernel());
      }
      lifecycle.endVisit();
    }
    return lookups;
  }

  /** Reads the record of a hash's flash entry, whoever's it is, and promotes nothing. */
  public Probed probe(long hash) {
    Lookup probe = start(sections.of(hash), hash, NO_KEY, Want.PROBE, Caller.WAITING);
    probe.await();
    return new Probed(probe.ref, probe.copy);
  }

  void prepare(Caller caller) {
    Headroom.toBegin();
    if (caller != Caller.ENGINE) {
      callbacks.helpReading();
    }
    var unused = clock.millis();
  }

  private @Nullable Fill enter(Lookup lookup, boolean refusable, boolean mayRunCallbacks) {
    Section section = lookup.section;
    Fill fill = null;
    boolean routed = false;
    try {
      section.enter();
      try {
        if (lookup.want == Want.WRITE) {
          section.watches.written(lookup.hash);
        }
        fill = route(lookup, refusable);
        routed = true;
      } finally {
        // A fill that others may have joined must start before any callback can block this thread.
        section.leave(fill == null && mayRunCallbacks);
      }
      return fill;
    } finally {
      if (!routed) {
        lookup.handedOver();
        if (lookup.want.pins()) {
          lifecycle.closeHandle();
        }
      }
    }
  }

  /**
   * Inside the section: answers a lookup from RAM or as a miss, or has it wait for a read. If it
   * throws it has done neither.
   *
   * @return a new fill, which must be started once the section is left
   */
  @Nullable Fill route(Lookup lookup, boolean refusable) {
    Section section = lookup.section;
    int item = lookup.want == Want.PROBE ? 0 : section.findLive(lookup.hash, lookup.key);
    if (item == 0 && lookup.want != Want.PROBE && !lookup.wentToNvm) {
      section.missedRam(lookup.hash);
    }
    long entry = item != 0 ? 0 : section.findOnFlash(lookup.hash);
    if (entry == 0) {
      if (item != 0) {
        if (!lookup.wentToNvm) {
          section.shard.touch(item, lookup.hash);
        }
        lookup.take(item);
      }
      section.afterwards(lookup);
      return null;
    }
    lookup.goToFlash(entry, refusable);
    Map<Long, Fill> fills = underway.get(section.number);
    Fill running = fills.get(Ref.position(entry));
    if (running != null) {
      running.add(lookup);
      return null;
    }
    Fill fill = new Fill(this, section, entry);
    try {
      fills.put(fill.position, fill);
    } catch (OutOfMemoryError full) {
      fills.remove(fill.position); // The map grows after it has added.
      throw full;
    }
    fill.add(lookup);
    return fill;
  }

  /** Inside the section. */
  void finished(Section section, Fill fill) {
    underway.get(section.number).remove(fill.position, fill);
  }

  /** Takes a fill off the I/O thread's hands, and tells whether there was one. */
  public boolean help() {
    if (flash == null || !lifecycle.tryVisit()) {
      return false;
    }
    try {
      return flash.help();
    } finally {
      lifecycle.endVisit();
    }
  }

  /**
   * Fails the lookups of a cache that has closed. It also waits out whoever is still in a section.
   */
  public void failAll() {
    for (int number = 0; number < sections.count(); number++) {
      Section section = sections.get(number);
      section.enterEvenIfClosed();
      try {
        for (Fill fill : List.copyOf(underway.get(number).values())) {
          fill.failWaiters(lifecycle.closedError());
        }
      } finally {
        section.leave(false);
      }
    }
  }
}
