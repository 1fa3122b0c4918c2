package io.spillcache.internal.hybrid.life;

import io.spillcache.internal.core.Headroom;
import io.spillcache.internal.hybrid.read.Purge;
import io.spillcache.internal.hybrid.section.Sections;
import io.spillcache.internal.nvm.FlashTier;

/** Waits for what is under way. */
public final class Flush {
  private final Sections.Shared cache;
  private final Purge purge;

  public Flush(Sections.Shared cache, Purge purge) {
    this.cache = cache;
    this.purge = purge;
  }

  /** With {@code endedGroups} it first takes their items out, which may read the whole log. */
  public void run(boolean endedGroups) {
    Headroom.toBegin();
    cache.lifecycle().beginVisit();
    try {
      if (endedGroups) {
        purge.run();
      }
      FlashTier flash = cache.flash();
      if (flash != null) {
        cache.callbacks().without(flash.upkeep()::flush);
      }
    } finally {
      cache.lifecycle().endVisit();
    }
    cache.callbacks().await();
  }
}
