package io.spillcache.internal.nvm;

import io.spillcache.internal.nvm.Departures.Kind;
import io.spillcache.internal.nvm.RecordLayout.Draft;
import java.time.InstantSource;
import org.jspecify.annotations.Nullable;

/** Puts items at the head of the log and into the index: those that RAM evicts, and rewrites. */
public final class Spiller {
  private final FlashTier tier;
  private final FlashIndex index;
  private final Log log;
  private final Health health;
  private final AdmissionControl admission;
  private final AdmissionControl.Settings settings;
  private final InstantSource clock;

  Spiller(FlashTier tier, AdmissionControl admission, FlashTier.Setup setup) {
    this.tier = tier;
    this.admission = admission;
    index = tier.index;
    log = tier.log;
    health = tier.health;
    settings = setup.admission();
    clock = setup.clock();
  }

  /** Copies an item into a write buffer and indexes it, so that it can be read from then on. */
  public Spill spill(long hash, ItemParts item, boolean wasRead) {
    int bytes = index.geometry().aligned(RecordLayout.bytes(item));
    if (bytes > tier.maxRecordBytes()) {
      return Spill.TOO_LARGE;
    }
    long now = settings.bytesPerDay() == 0 ? 0 : clock.millis();
    // The checksum takes as long as the copy, so it comes before the lock, unless it may be in
    // vain.
    Draft early = settings.admitsAll() ? new Draft(item) : null;
    log.lock.lock();
    try {
      if (health.isFailed()) {
        return Spill.OUT_OF_SERVICE;
      }
      long position = log.placeFor(bytes, false);
      Spill verdict =
          position == Log.FULL ? Spill.NO_ROOM : admission.judge(hash, bytes, wasRead, now);
      return verdict == Spill.WRITTEN
          ? append(hash, early != null ? early : new Draft(item), position)
          : verdict;
    } finally {
      log.lock.unlock();
      if (log.wantedTail() > index.header.tail()) {
        tier.wake();
      }
    }
  }

  private Spill append(long hash, Draft record, long position) {
    try (Partition partition = index.lock(hash)) {
      if (!partition.makeRoom()) {
        return Spill.INDEX_FULL;
      }
      long displaced = partition.get(hash);
      partition.put(hash, log.append(record, position));
      if (displaced != 0) {
        tier.dropped(hash, displaced, Kind.EVICTED, null);
      }
      return Spill.WRITTEN;
    }
  }

  /**
   * Moves a record to the head if it is given and may be, or else drops its entry. Tells whether
   * that ended the item.
   */
  boolean rewriteOrDrop(long hash, long ref, @Nullable ItemParts item) {
    long now = clock.millis();
    log.lock.lock();
    try (Partition partition = index.lock(hash)) {
      long current = partition.get(hash);
      if (!Ref.same(current, ref)) {
        return false;
      }
      if (item != null
          && !Ref.isInRam(current)
          && !item.expiredAt(now)
          && !health.isFailed()
          && admission.allowsRewrite(now)) {
        int bytes = index.geometry().aligned(RecordLayout.bytes(item));
        long position = bytes > tier.maxRecordBytes() ? Log.FULL : log.placeFor(bytes, true);
        if (position != Log.FULL) {
          partition.put(hash, log.append(new Draft(item), position));
          health.rewrites.increment();
          return false;
        }
      }
      partition.remove(hash);
      health.evictions.add(Ref.isInRam(current) ? 0 : 1);
      return !Ref.isInRam(current);
    } finally {
      log.lock.unlock();
    }
  }
}
