package io.spillcache.internal.nvm;

/**
 * Writes items that are to outlast a restart. Unlike a spill it asks no admission policy, and waits
 * for the device itself. For one thread, which holds no lock.
 */
public final class Keeper {
  private final FlashTier tier;
  private final long start;

  public Keeper(FlashTier tier) {
    this.tier = tier;
    start = tier.head();
  }

  /** Writes an item that RAM does not have. {@link Spill#NO_ROOM} means that the wait ran out. */
  public Spill keep(long hash, ItemParts item, boolean hot, long waitNanos) {
    return write(hash, item, hot ? Ref.HIT : 0, waitNanos);
  }

  /**
   * Writes a spare copy of an item in RAM, which must note the {@link #recordOf record} if it can.
   * The entry of one that cannot is told apart by its flags, for {@link #dropUnnotedCopies}.
   */
  public Spill keepCopy(long hash, ItemParts item, boolean noted, long waitNanos) {
    int bytes = RecordLayout.bytes(item);
    if (bytes <= tier.maxRecordBytes() && tier.index.header.head() + bytes - start > room()) {
      return Spill.NO_ROOM; // The log would reclaim the first copies, which are the hottest.
    }
    return write(hash, item, Ref.IN_RAM | (noted ? Ref.HIT : 0), waitNanos);
  }

  /** The copy that was just written. */
  public long recordOf(long hash) {
    return tier.index.entryOf(hash) & ~Ref.IN_RAM;
  }

  private Spill write(long hash, ItemParts item, long flags, long waitNanos) {
    while (true) {
      long seen = tier.room().steps();
      Spill spill = tier.spiller().writeUnasked(hash, item, flags);
      if (spill != Spill.NO_ROOM
          || tier.health.isStalled()
          || !tier.progress.await(
              () -> tier.room().steps() != seen || tier.health.isStalled(), waitNanos)) {
        return spill;
      }
    }
  }

  /** Whether an item in RAM has a spare copy that outlasts the writing of so many bytes. */
  public boolean hasLastingCopy(long hash, long note, long bytes) {
    return note > 0
        && Ref.position(note) >= start + Math.min(0, bytes - room())
        && tier.hasCopy(hash, note);
  }

  /** How much log stays clear of reclaim. */
  private long room() {
    return tier.index.header.head() - tier.log.wantedTail() - tier.index.geometry().regionBytes();
  }

  /** Removes the entries that their items do not know of, which no running cache may have. */
  public void dropUnnotedCopies() {
    tier.index.dropCopies(ref -> Ref.position(ref) >= start && !Ref.wasHit(ref));
  }
}
