package io.spillcache.internal.hybrid.life;

import io.spillcache.internal.core.Recovery;
import io.spillcache.internal.hybrid.handle.LeakDetector;
import io.spillcache.internal.hybrid.section.Sections;
import io.spillcache.internal.nvm.FlashTier;
import io.spillcache.internal.persist.Storage;
import org.jspecify.annotations.Nullable;

/** The housekeeping, ten times a second. A chore that throws holds up no other. */
public final class Tick implements Runnable {
  private final Recovery recovery;
  private final Runnable[] chores;

  public Tick(Sections.Shared cache, Storage storage, Reaper reaper, @Nullable LeakDetector leaks) {
    recovery = cache.recovery();
    FlashTier flash = cache.flash();
    chores =
        new Runnable[] {
          recovery::tick,
          cache.callbacks()::recruit,
          flash == null ? () -> {} : flash.upkeep()::tick,
          cache.clock()::millis,
          storage::recordTime,
          reaper::tick,
          leaks == null ? () -> {} : leaks::tick
        };
  }

  @Override
  public void run() {
    for (Runnable chore : chores) {
      try {
        chore.run();
      } catch (Throwable thrown) {
        recovery.survived(thrown);
      }
    }
  }
}
