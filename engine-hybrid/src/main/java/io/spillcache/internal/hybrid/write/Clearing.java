package io.spillcache.internal.hybrid.write;

import io.spillcache.internal.core.Headroom;
import io.spillcache.internal.hybrid.callback.Pace;
import io.spillcache.internal.hybrid.section.Section;
import io.spillcache.internal.hybrid.section.Sections;
import io.spillcache.internal.hybrid.state.Counts;
import io.spillcache.internal.nvm.FlashTier;
import io.spillcache.internal.ram.Shard;
import java.io.IOException;
import java.lang.System.Logger.Level;

/** Ending many items at once: all of them, or a group's. */
public final class Clearing {
  private static final byte[] EVERY_KEY = {};

  private final Sections sections;
  private final Pace pace;
  private final Counts counts;
  private final Sections.Shared cache;

  public Clearing(Sections sections, Sections.Shared cache, Pace pace, Counts counts) {
    this.sections = sections;
    this.cache = cache;
    this.pace = pace;
    this.counts = counts;
  }

  /** Flash goes first and takes no spills meanwhile, so no item can move behind the sweep. */
  public void clear() {
    Headroom.toBegin();
    var unused = cache.clock().millis();
    int[] scratch = new int[Shard.MAX_ITEMS_AROUND];
    cache.clears().begin();
    try {
      counts.cleared(EVERY_KEY);
      FlashTier flash = cache.flash();
      if (flash != null) {
        clearFlash(flash);
      }
      for (int number = 0; number < sections.count(); number++) {
        clearRam(sections.get(number), scratch);
      }
    } finally {
      cache.clears().end();
    }
  }

  private void clearFlash(FlashTier flash) {
    for (int number = 0; number < sections.count(); number++) {
      sections.get(number).enter(); // Waits for a spill that has not seen the flag.
      sections.get(number).leave();
    }
    long hash = 0;
    do {
      Section section = sections.of(hash);
      section.enter();
      try {
        flash.clearAround(hash);
      } finally {
        section.leave();
      }
      pace.keep(0);
      hash = flash.index().lastHashAround(hash) + 1;
    } while (hash != 0);
  }

  private static void clearRam(Section section, int[] scratch) {
    long hash = section.firstHash;
    for (boolean done = false; !done; ) {
      section.enter();
      try {
        // A watch that began during the sweep may have read a value that goes now.
        section.watches.breakAll();
        if (section.removeAround(hash, scratch, item -> true)) {
          long last = section.shard.lastHashAround(hash);
          done = last == section.lastHash;
          hash = last + 1;
        }
      } finally {
        section.leave();
      }
    }
  }

  /** Ends the items whose keys begin with a group's prefix, in constant time. */
  public void endGroup(byte[] prefix) {
    Headroom.toBegin();
    FlashTier flash = cache.flash();
    cache.lifecycle().beginVisit();
    try {
      cache.groups().end(prefix, () -> flash == null ? 0 : flash.head());
      counts.cleared(prefix);
    } catch (IOException unsaved) {
      cache.lifecycle().checkOpen();
      clear();
      System.getLogger("io.spillcache")
          .log(
              Level.WARNING,
              "The end of a group could not be stored, so its whole cache was cleared",
              unsaved);
    } finally {
      cache.lifecycle().endVisit();
    }
  }
}
