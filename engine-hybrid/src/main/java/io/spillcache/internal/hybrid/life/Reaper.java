package io.spillcache.internal.hybrid.life;

import io.spillcache.internal.hybrid.callback.Callbacks;
import io.spillcache.internal.hybrid.section.Section;
import io.spillcache.internal.hybrid.section.Sections;
import io.spillcache.internal.hybrid.state.Groups;
import io.spillcache.internal.hybrid.state.Lifecycle;
import io.spillcache.internal.ram.Shard;

/**
 * Removes from RAM, a few index pages at each tick, the items that have expired or whose group has
 * ended.
 */
public final class Reaper {
  private static final int PAGES_PER_TICK = 16;
  private static final int MAX_PAGES_PER_TICK = 256;

  private final Sections sections;
  private final Lifecycle lifecycle;
  private final Callbacks callbacks;
  private final Groups groups;
  private final int[] scratch = new int[Shard.MAX_ITEMS_AROUND];

  private long nextHash;
  private int nextToSweep;
  private long sweptEnds;

  public Reaper(Sections sections, Sections.Shared cache) {
    this.sections = sections;
    lifecycle = cache.lifecycle();
    callbacks = cache.callbacks();
    groups = cache.groups();
  }

  void tick() {
    reapExpired();
    reapEnded();
  }

  /** Looks at a few pages, and goes on, up to a bound, while a tenth of their items has expired. */
  private void reapExpired() {
    int budget = PAGES_PER_TICK;
    long start = nextHash;
    for (int pages = 0; pages < Math.min(budget, MAX_PAGES_PER_TICK); pages++) {
      long from = nextHash;
      Section section = sections.of(from);
      if (!tryEnter(section)) {
        return;
      }
      try {
        budget += reapPage(section) ? 2 : 0;
      } finally {
        section.leave(false);
      }
      if (nextHash != from && Long.compareUnsigned(start - from - 1, nextHash - from - 1) <= 0) {
        return; // It has been all the way round.
      }
    }
  }

  private boolean reapPage(Section section) {
    if (!section.shard.hasExpiringItems()) {
      nextHash = section.lastHash + 1;
      return false;
    }
    int[] counts = new int[2];
    boolean finished =
        section.removeAround(
            nextHash,
            scratch,
            item -> {
              boolean expired = section.hasExpired(item);
              counts[expired ? 1 : 0]++;
              return expired;
            });
    if (finished) {
      nextHash = section.shard.lastHashAround(nextHash) + 1;
    }
    return 9 * counts[1] > counts[0];
  }

  /** Takes the sections in turn, and goes on, up to a bound, while their pages yield much. */
  private void reapEnded() {
    long ends = groups.ends();
    int budget = PAGES_PER_TICK;
    int covered = 0;
    for (int pages = 0; sweptEnds != ends && pages < Math.min(budget, MAX_PAGES_PER_TICK); ) {
      Section section = sections.get(nextToSweep);
      if (!tryEnter(section)) {
        return;
      }
      nextToSweep = (nextToSweep + 1) % sections.count();
      try {
        covered = section.deadSweep.hasCovered(ends) ? covered + 1 : 0;
        pages += covered == 0 ? 1 : 0;
        budget += covered == 0 && section.deadSweep.advance() ? 2 : 0;
      } finally {
        section.leave(false);
      }
      sweptEnds = covered == sections.count() ? ends : sweptEnds;
    }
  }

  private boolean tryEnter(Section section) {
    if (callbacks.areBacklogged()) {
      return false;
    }
    section.enterEvenIfClosed();
    boolean closed = lifecycle.isClosed();
    if (closed) {
      section.leave(false);
    }
    return !closed;
  }
}
