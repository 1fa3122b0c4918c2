package io.spillcache.internal.hybrid.life;

import io.spillcache.CacheStats;
import io.spillcache.DropReason;
import io.spillcache.NvmState;
import io.spillcache.internal.core.Headroom;
import io.spillcache.internal.core.ThrottledLog;
import io.spillcache.internal.hybrid.handle.LeakDetector;
import io.spillcache.internal.hybrid.section.Section;
import io.spillcache.internal.hybrid.section.Sections;
import io.spillcache.internal.hybrid.section.Tally;
import io.spillcache.internal.hybrid.state.Counts;
import io.spillcache.internal.nvm.FlashTier;
import io.spillcache.internal.nvm.Health;
import io.spillcache.internal.persist.Storage;
import io.spillcache.internal.ram.RamTier;
import java.time.Duration;
import java.util.EnumMap;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Reads a cache's figures. */
public final class Statistics {
  private final String name;
  private final Storage storage;
  private final Sections sections;
  private final Sections.Shared cache;
  private final Counts counts;
  private final ThrottledLog userErrors;
  private final @Nullable LeakDetector leaks;

  public Statistics(
      String name,
      Storage storage,
      Sections sections,
      Sections.Shared cache,
      Counts counts,
      ThrottledLog userErrors,
      @Nullable LeakDetector leaks) {
    this.name = name;
    this.storage = storage;
    this.sections = sections;
    this.cache = cache;
    this.counts = counts;
    this.userErrors = userErrors;
    this.leaks = leaks;
  }

  public CacheStats read() {
    Headroom.toBegin();
    cache.lifecycle().beginVisit();
    try {
      return read(storage.ram(), Optional.ofNullable(cache.flash()));
    } finally {
      cache.lifecycle().endVisit();
    }
  }

  private CacheStats read(RamTier ram, Optional<FlashTier> flash) {
    Tally tally = new Tally();
    for (int number = 0; number < sections.count(); number++) {
      Section section = sections.get(number);
      section.enter();
      tally.add(section.tally);
      section.leave();
    }
    Map<DropReason, Long> drops = new EnumMap<>(DropReason.class);
    for (DropReason reason : DropReason.values()) {
      drops.put(reason, tally.drops(reason));
    }
    Health health = flash.map(FlashTier::health).orElseGet(() -> new Health(name));
    long ramItems = ram.items();
    long nvmItems = flash.map(tier -> tier.index().entries()).orElse(0L);
    long inBoth = flash.map(tier -> tier.index().entriesInRam()).orElse(0L);
    return new Figures(
        counts.ramHits(),
        counts.nvmHits(),
        counts.misses(),
        counts.puts(),
        tally.allocationFailures,
        Math.max(0, ramItems + nvmItems - inBoth),
        ramItems,
        nvmItems,
        ram.itemBytes(),
        ram.indexBytes(),
        ram.overflowBytes(),
        flash.map(tier -> tier.index().bytes()).orElse(0L),
        flash.map(FlashTier::bufferBytes).orElse(0L),
        cache.lifecycle().openHandles(),
        leaks == null ? 0 : leaks.leaks(),
        tally.evictions + health.evictions.get(),
        tally.expirations,
        tally.ramEvictions,
        tally.spills,
        tally.cleanEvictions,
        drops,
        health.evictions.get(),
        health.rewrites.get(),
        health.rewrittenBytes.get(),
        health.bytesWritten.get(),
        health.bytesRead(),
        health.reads(),
        Duration.ofNanos(health.readNanos()),
        health.errors.get(),
        health.unreadable.get(),
        userErrors.count(),
        cache.recovery().count(),
        cache.recovery().forgottenItems(),
        flash.isEmpty() ? NvmState.ABSENT : stateOf(health),
        flash.map(FlashTier::ioPath).orElse("none"),
        storage.hugePages());
  }

  private static NvmState stateOf(Health health) {
    if (health.isFailed()) {
      return NvmState.FAILED;
    }
    return health.isStalled() ? NvmState.STALLED : NvmState.HEALTHY;
  }

  private record Figures(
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
      long overflowBytes,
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
      long nvmRewrittenBytes,
      long nvmBytesWritten,
      long nvmBytesRead,
      long nvmReads,
      Duration nvmReadTime,
      long nvmErrors,
      long nvmUnreadable,
      long callbackErrors,
      long recoveries,
      long forgottenItems,
      NvmState nvmState,
      String ioPath,
      boolean hugePages)
      implements CacheStats {
    @Override
    public long drops(DropReason reason) {
      return dropsByReason.getOrDefault(reason, 0L);
    }
  }
}
