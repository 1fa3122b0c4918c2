package io.spillcache.internal.nvm;

import io.spillcache.internal.core.CacheClock;
import io.spillcache.internal.nvm.FlashListener.Cause;
import io.spillcache.internal.nvm.RecordLayout.Draft;
import org.jspecify.annotations.Nullable;

/**
 * Puts items at the head of the log and into the index: those that RAM evicts, and rewrites. A
 * spill allocates nothing.
 */
public final class Spiller {
  private final FlashTier tier;
  private final FlashIndex index;
  private final Log log;
  private final Health health;
  private final AdmissionControl admission;
  private final AdmissionControl.Settings settings;
  private final CacheClock clock;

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
    // The checksum takes as long as the copy, so it comes before the lock, unless it may be in
    // vain.
    Draft early = settings.admitsAll() ? item.draft() : null;
    if (early != null) {
      prepareIndex(hash);
    }
    log.lock.lock();
    try {
      if (health.isFailed()) {
        return Spill.OUT_OF_SERVICE;
      }
      long position = log.placeFor(bytes, false);
      Spill verdict =
          position == Log.FULL
              ? Spill.NO_ROOM
              : admission.judge(hash, bytes, wasRead, clock.latest());
      return verdict == Spill.WRITTEN
          ? append(hash, early != null ? early : item.draft(), position, 0)
          : verdict;
    } finally {
      unlockAndWakeReclaim();
    }
  }

  /** As {@link #spill}, whatever admission would say, and with these flags of {@link Ref}. */
  Spill writeUnasked(long hash, ItemParts item, long flags) {
    int bytes = index.geometry().aligned(RecordLayout.bytes(item));
    if (bytes > tier.maxRecordBytes()) {
      return Spill.TOO_LARGE;
    }
    Draft record = item.draft();
    log.lock.lock();
    try {
      if (health.isFailed()) {
        return Spill.OUT_OF_SERVICE;
      }
      long position = log.placeFor(bytes, false);
      return position == Log.FULL ? Spill.NO_ROOM : append(hash, record, position, flags);
    } finally {
      unlockAndWakeReclaim();
    }
  }

  private void unlockAndWakeReclaim() {
    log.lock.unlock();
    if (log.wantedTail() > index.header.tail()) {
      tier.wake();
    }
  }

  /** Takes the index's cache miss, and any rebuilding, before the lock that all spills share. */
  private void prepareIndex(long hash) {
    try (Partition partition = index.lock(hash)) {
      var unused = partition.makeRoom() && partition.get(hash) != 0;
    }
  }

  private Spill append(long hash, Draft record, long position, long flags) {
    try (Partition partition = index.lock(hash)) {
      if (!partition.makeRoom()) {
        return Spill.INDEX_FULL;
      }
      long displaced = partition.get(hash);
      write(partition, hash, record, position, flags);
      if (displaced != 0) {
        tier.dropped(hash, displaced, Cause.EVICTED, null);
      }
      return Spill.WRITTEN;
    }
  }

  private void write(Partition partition, long hash, Draft record, long position, long flags) {
    long ref = log.append(record, position);
    tier.sample.appended(hash, ref, index.geometry().aligned(record.bytes()), record.item);
    partition.put(hash, ref | flags);
  }

  /**
   * Moves a record to the head if it could be read and may be kept, or else drops its entry. Tells
   * whether that ended the item.
   */
  boolean rewriteOrDrop(long hash, long ref, @Nullable ItemParts item, RewritePolicy policy) {
    long now = clock.latest();
    boolean expired = item != null && item.expiredAt(now);
    Draft record = item == null || expired ? null : item.draft();
    log.lock.lock();
    try (Partition partition = index.lock(hash)) {
      long current = partition.get(hash);
      if (!Ref.same(current, ref)) {
        return false;
      }
      // Under the log's lock, so that a dead record never gets past its group's end.
      boolean dead = item != null && tier.listener.isDead(item, Ref.position(ref));
      if (record != null
          && !dead
          && !Ref.isInRam(current)
          && rewrite(partition, hash, record, policy)) {
        return false;
      }
      partition.remove(hash);
      health.evictions.addAndGet(Ref.isInRam(current) || dead ? 0 : 1);
      return !Ref.isInRam(current);
    } finally {
      log.lock.unlock();
    }
  }

  private boolean rewrite(Partition partition, long hash, Draft record, RewritePolicy policy) {
    int bytes = index.geometry().aligned(record.bytes());
    if (health.isFailed()
        || bytes > tier.maxRecordBytes()
        || !policy.take(bytes)
        || !admission.allowsRewrite(clock.latest())) {
      return false;
    }
    long position = log.placeFor(bytes, true);
    if (position != Log.FULL) {
      write(partition, hash, record, position, 0);
      health.rewrites.incrementAndGet();
      health.rewrittenBytes.addAndGet(bytes);
    }
    return position != Log.FULL;
  }
}
