package io.spillcache.internal.hybrid.life;

import io.spillcache.CacheConfig;
import io.spillcache.NvmConfig;
import io.spillcache.internal.api.RamItems;
import io.spillcache.internal.core.Scheduler;
import io.spillcache.internal.hybrid.section.Section;
import io.spillcache.internal.hybrid.section.Sections;
import io.spillcache.internal.hybrid.section.UsersAdmission;
import io.spillcache.internal.nvm.FlashTier;
import io.spillcache.internal.nvm.ItemParts;
import io.spillcache.internal.nvm.Keeper;
import io.spillcache.internal.nvm.Spill;
import io.spillcache.internal.ram.HeatOrder;
import io.spillcache.internal.ram.Item;
import io.spillcache.internal.ram.RamTier;
import java.lang.System.Logger.Level;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Gives the items of a cache that has closed spare copies on flash, hottest first, for a start that
 * has lost the RAM tier. They stay in RAM for one that has not. Nothing can change them any more,
 * so every copy is current whenever a kill comes.
 */
public final class RamSave {
  private final String name;
  private final long limitNanos;
  private final RamTier ram;
  private final Sections sections;
  private final UsersAdmission admission;
  private final Scheduler scheduler;

  private long began;
  private long saved;

  public RamSave(
      CacheConfig config,
      RamTier ram,
      Sections sections,
      UsersAdmission admission,
      Scheduler scheduler) {
    name = config.name();
    limitNanos =
        config
            .nvm()
            .flatMap(NvmConfig::saveOnShutdown)
            .map(TimeUnit.NANOSECONDS::convert)
            .orElse(0L);
    this.ram = ram;
    this.sections = sections;
    this.admission = admission;
    this.scheduler = scheduler;
  }

  /** Returns what wrote the copies, or null if the cache is not to save any. */
  @Nullable Keeper run(FlashTier flash) {
    if (limitNanos == 0) {
      return null;
    }
    began = scheduler.nanoTime();
    Keeper keeper = new Keeper(flash);
    String stop = write(keeper);
    if (stop != null) {
      System.getLogger("io.spillcache")
          .log(
              Level.INFO,
              "Cache %s has saved the hottest %s of its %s items in RAM to flash: %s"
                  .formatted(name, saved, ram.items(), stop));
    }
    return keeper;
  }

  /** Returns why it stopped short, or null. */
  private @Nullable String write(Keeper keeper) {
    // Reclaim writes too, and may double what the save adds to the log.
    long bytes = 2 * ram.itemBytes();
    RamItems items = new RamItems(ram);
    HeatOrder order = new HeatOrder(ram, true, () -> nanosLeft() > 0);
    while (order.next()) {
      Section section = sections.get(order.shard());
      int item = order.item();
      long hash = section.shard.hashOf(item);
      long note = Item.note(section.memory, item);
      ItemParts parts = items.describe(order.shard(), item);
      if (keeper.hasLastingCopy(hash, note, bytes)) {
        saved++;
      } else if (section.isLive(item) && admission.admits(parts)) {
        Spill spill = keeper.keepCopy(hash, parts, note >= 0, nanosLeft());
        if (spill == Spill.WRITTEN) {
          saved++;
          if (note >= 0) {
            Item.setNote(section.memory, item, keeper.recordOf(hash));
          }
        } else if (spill != Spill.TOO_LARGE) {
          return nanosLeft() > 0 ? "flash takes no more" : "its time is up";
        }
      }
    }
    return order.isFinished() ? null : "its time is up";
  }

  private long nanosLeft() {
    return limitNanos - (scheduler.nanoTime() - began);
  }
}
