package io.spillcache.internal.hybrid.life;

import io.spillcache.RemovedItem;
import io.spillcache.internal.hybrid.callback.Callbacks;
import io.spillcache.internal.hybrid.callback.Notice;
import io.spillcache.internal.hybrid.read.Promoter;
import io.spillcache.internal.hybrid.section.RoomMaker;
import io.spillcache.internal.hybrid.section.Section;
import io.spillcache.internal.hybrid.section.Sections;
import io.spillcache.internal.hybrid.section.UsersAdmission;
import io.spillcache.internal.nvm.FlashTier;
import io.spillcache.internal.nvm.ItemParts;
import io.spillcache.internal.nvm.Keeper;
import io.spillcache.internal.nvm.Spill;
import io.spillcache.internal.persist.Heir;
import io.spillcache.internal.persist.Storage;
import io.spillcache.internal.ram.End;
import java.io.IOException;
import java.util.concurrent.TimeUnit;

/**
 * Takes in the items that a start carries over, before the cache is handed out. Those of RAM come
 * coldest first, so eviction leaves the hottest that fit and spills the rest.
 */
public final class Arrival implements Heir {
  private static final long PATIENCE_NANOS = TimeUnit.SECONDS.toNanos(5);

  private final Storage storage;
  private final Sections sections;
  private final Sections.Shared cache;
  private final RoomMaker rooms;
  private final Promoter promoter;
  private final UsersAdmission admission;

  public Arrival(
      Storage storage,
      Sections sections,
      Sections.Shared cache,
      RoomMaker rooms,
      Promoter promoter,
      UsersAdmission admission) {
    this.storage = storage;
    this.sections = sections;
    this.cache = cache;
    this.rooms = rooms;
    this.promoter = promoter;
    this.admission = admission;
  }

  /** It needs the tick, which notices a device that hangs. */
  public void run() throws IOException {
    storage.carryOver(cache.flash(), this);
  }

  /** One that is dead already ends as it would have in the old tier. */
  @Override
  public void takeIntoRam(ItemParts item, int heat) {
    byte[] key = item.key();
    long hash = storage.hasher().hash(key, key.length);
    Section section = sections.of(hash);
    RoomMaker.Step adoption = () -> promoter.adopt(section, hash, key, item, heat);
    if (promoter.fits(item) && rooms.make(section, promoter.poolOf(item), true, adoption)) {
      return;
    }
    FlashTier flash = cache.flash();
    if (flash == null
        || !admission.admits(item)
        || new Keeper(flash).keep(hash, item, heat > 0, PATIENCE_NANOS) != Spill.WRITTEN) {
      announce(item, item.created < cache.groups().bornFrom(key), RemovedItem.Tier.RAM);
    }
  }

  @Override
  public void leftBehind(ItemParts item, boolean endedWithGroup) {
    announce(item, endedWithGroup, RemovedItem.Tier.NVM);
  }

  private void announce(ItemParts item, boolean endedWithGroup, RemovedItem.Tier tier) {
    Callbacks callbacks = cache.callbacks();
    if (callbacks.areWanted()) {
      End ifUnexpired = endedWithGroup ? End.REMOVED : End.EVICTED;
      End end = item.expiredAt(cache.clock().latest()) ? End.EXPIRED : ifUnexpired;
      Notice notice = callbacks.notice(item, end, tier);
      if (notice != null) {
        callbacks.deliver(notice, true);
      }
    }
  }
}
