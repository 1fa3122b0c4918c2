package io.spillcache.internal.hybrid.section;

import io.spillcache.DropReason;

/** One section's counts, kept under its lock. */
@SuppressWarnings("EnumOrdinal") // A map would allocate.
public final class Tally {
  public long allocationFailures;
  public long evictions;
  public long expirations;
  public long ramEvictions;
  public long spills;
  public long cleanEvictions;
  private final long[] drops = new long[DropReason.values().length];

  void dropped(DropReason reason) {
    drops[reason.ordinal()]++;
  }

  public long drops(DropReason reason) {
    return drops[reason.ordinal()];
  }

  public void add(Tally other) {
    for (int reason = 0; reason < drops.length; reason++) {
      drops[reason] += other.drops[reason];
    }
    allocationFailures += other.allocationFailures;
    evictions += other.evictions;
    expirations += other.expirations;
    ramEvictions += other.ramEvictions;
    spills += other.spills;
    cleanEvictions += other.cleanEvictions;
  }
}
