package io.spillcache.internal.hybrid;

import io.spillcache.internal.nvm.FlashTier;
import io.spillcache.internal.ram.Item;
import java.util.function.IntPredicate;

/** Removes items in bulk, an index page at a time: all of them, or those that have expired. */
final class Sweeper {
  private static final int PAGES_PER_TICK = 16;
  private static final int MAX_PAGES_PER_TICK = 256;

  private final Parts parts;
  private final Deletes deletes;

  /** Where the reaper goes on. Only the maintenance thread uses it. */
  private long reapFrom;

  Sweeper(Parts parts, Deletes deletes) {
    this.parts = parts;
    this.deletes = deletes;
  }

  /** Flash goes first and takes no spills meanwhile, so no item can move behind the sweep. */
  void clear() {
    parts.clearing.incrementAndGet();
    try {
      if (parts.flash != null) {
        clearFlash(parts.flash);
      }
      long hash = 0;
      for (boolean done = false; !done; ) {
        Section section = parts.section(hash);
        section.enter();
        try {
          if (removeAround(section, hash, item -> true)) {
            hash = parts.ram.lastHashAround(hash) + 1;
            done = hash == 0;
          }
        } finally {
          section.leave();
        }
      }
    } finally {
      parts.clearing.decrementAndGet();
    }
  }

  private void clearFlash(FlashTier flash) {
    for (Section section : parts.sections) {
      section.enter(); // Waits for a spill that has not seen the flag.
      section.leave();
    }
    long hash = 0;
    do {
      Section section = parts.section(hash);
      section.enter();
      try {
        flash.clearAround(hash);
      } finally {
        section.leave();
      }
      deletes.keepPace(0);
      hash = flash.index().lastHashAround(hash) + 1;
    } while (hash != 0);
  }

  /** Looks at a few pages, and goes on, up to a bound, while a tenth of their items has expired. */
  void reap() {
    long now = parts.now();
    int budget = PAGES_PER_TICK;
    long start = reapFrom;
    for (int pages = 0; pages < Math.min(budget, MAX_PAGES_PER_TICK); pages++) {
      if (parts.removals != null && parts.removals.isBacklogged()) {
        return;
      }
      long from = reapFrom;
      Section section = parts.section(from);
      section.shard.lock();
      try {
        if (parts.lifecycle.isClosed()) {
          return;
        }
        budget += reapPage(section, now) ? 2 : 0;
      } finally {
        section.leave(false);
      }
      if (reapFrom != from && Long.compareUnsigned(start - from - 1, reapFrom - from - 1) <= 0) {
        return; // It has been all the way round.
      }
    }
  }

  private boolean reapPage(Section section, long now) {
    if (!section.shard.hasExpiringItems()) {
      reapFrom = parts.geometry.lastHashOf(parts.geometry.shardOf(reapFrom)) + 1;
      return false;
    }
    int[] counts = new int[2];
    boolean finished =
        removeAround(
            section,
            reapFrom,
            item -> {
              long expiry = Item.expiry(section.memory, item);
              boolean expired = expiry != 0 && expiry <= now;
              counts[expired ? 1 : 0]++;
              return expired;
            });
    if (finished) {
      reapFrom = parts.ram.lastHashAround(reapFrom) + 1;
    }
    return 9 * counts[1] > counts[0];
  }

  /** Tells whether it finished the page. If not, the callbacks must run before it goes on. */
  private boolean removeAround(Section section, long hash, IntPredicate doomed) {
    for (int item : section.shard.itemsAround(hash)) {
      if (section.hasManyNotices()) {
        return false;
      }
      if (doomed.test(item)) {
        section.remove(item, section.shard.hashOf(item));
      }
    }
    return true;
  }
}
