package io.spillcache.internal.hybrid;

import io.spillcache.CacheStats;
import io.spillcache.DropReason;
import io.spillcache.NvmState;
import io.spillcache.internal.nvm.FlashTier;
import io.spillcache.internal.nvm.Health;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;

/** The figures of a cache, read once. */
record Statistics(
    long ramHits,
    long nvmHits,
    long misses,
    long puts,
    long allocationFailures,
    long items,
    long ramItems,
    long nvmItems,
    long ramItemBytes,
    long ramIndexBytes,
    long nvmIndexBytes,
    long nvmBufferBytes,
    long openHandles,
    long leakedHandles,
    long evictions,
    long expirations,
    long ramEvictions,
    long spills,
    long cleanEvictions,
    Map<DropReason, Long> dropsByReason,
    long nvmEvictions,
    long nvmRewrites,
    long nvmBytesWritten,
    long nvmBytesRead,
    long nvmReads,
    Duration nvmReadTime,
    long nvmErrors,
    long nvmUnreadable,
    long callbackErrors,
    NvmState nvmState,
    String ioPath,
    boolean hugePages)
    implements CacheStats {

  static Statistics of(Parts parts, boolean hugePages) {
    Tally tally = new Tally();
    for (Section section : parts.sections) {
      section.enter();
      tally.add(section.tally);
      section.leave();
    }
    Optional<FlashTier> flash = Optional.ofNullable(parts.flash);
    Health health = flash.map(FlashTier::health).orElseGet(() -> new Health(parts.config.name()));
    long ramItems = parts.ram.items();
    long nvmItems = flash.map(tier -> tier.index().entries()).orElse(0L);
    long inBoth = flash.map(tier -> tier.index().entriesInRam()).orElse(0L);
    return new Statistics(
        parts.counters.sum(Parts.RAM_HITS),
        parts.counters.sum(Parts.NVM_HITS),
        parts.counters.sum(Parts.MISSES),
        parts.counters.sum(Parts.PUTS),
        tally.allocationFailures,
        Math.max(0, ramItems + nvmItems - inBoth),
        ramItems,
        nvmItems,
        parts.ram.itemBytes(),
        parts.ram.indexBytes(),
        flash.map(tier -> tier.index().bytes()).orElse(0L),
        flash.map(FlashTier::bufferBytes).orElse(0L),
        parts.lifecycle.openHandles(),
        parts.leaks == null ? 0 : parts.leaks.leaks(),
        tally.evictions + health.evictions.sum(),
        tally.expirations,
        tally.ramEvictions,
        tally.spills,
        tally.cleanEvictions,
        tally.drops,
        health.evictions.sum(),
        health.rewrites.sum(),
        health.bytesWritten.sum(),
        health.bytesRead.sum(),
        health.reads.sum(),
        Duration.ofNanos(health.readNanos.sum()),
        health.errors.sum(),
        health.unreadable.sum(),
        parts.userErrors.count(),
        flash.isEmpty() ? NvmState.ABSENT : stateOf(health),
        flash.map(FlashTier::ioPath).orElse("none"),
        hugePages);
  }

  private static NvmState stateOf(Health health) {
    if (health.isFailed()) {
      return NvmState.FAILED;
    }
    return health.isStalled() ? NvmState.STALLED : NvmState.HEALTHY;
  }

  @Override
  public long drops(DropReason reason) {
    return dropsByReason.getOrDefault(reason, 0L);
  }
}
