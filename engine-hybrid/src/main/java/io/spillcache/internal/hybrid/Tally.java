package io.spillcache.internal.hybrid;

import io.spillcache.DropReason;
import java.util.EnumMap;
import java.util.Map;

/** One section's counts, kept under its lock. */
final class Tally {
  final Map<DropReason, Long> drops = new EnumMap<>(DropReason.class);

  long allocationFailures;
  long evictions;
  long expirations;
  long ramEvictions;
  long spills;
  long cleanEvictions;

  void add(Tally other) {
    other.drops.forEach((reason, count) -> drops.merge(reason, count, Long::sum));

    allocationFailures += other.allocationFailures;
    evictions += other.evictions;
    expirations += other.expirations;
    ramEvictions += other.ramEvictions;
    spills += other.spills;
    cleanEvictions += other.cleanEvictions;
  }
}
