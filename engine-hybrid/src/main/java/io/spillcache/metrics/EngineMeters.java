package io.spillcache.metrics;

import static io.micrometer.core.instrument.binder.BaseUnits.BYTES;

import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.spillcache.CacheStats;
import io.spillcache.DropReason;
import io.spillcache.HybridCache;
import io.spillcache.NvmConfig;
import io.spillcache.NvmState;
import io.spillcache.Pool;
import io.spillcache.PoolStats;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.ToDoubleFunction;

/** An engine's meters. */
final class EngineMeters {
  private EngineMeters() {}

  static void bind(MeterRegistry registry, HybridCache cache, Tags tags) {
    Meters<HybridCache, CacheStats> meters = Meters.of(registry, cache, HybridCache::stats, tags);
    meters.lookupsAndPuts(s -> s.ramHits() + s.nvmHits(), CacheStats::misses, CacheStats::puts);
    meters.gauge("cache.size", "Entries in the cache", CacheStats::items);
    meters.counter("cache.evictions", "Entries that left to make room", CacheStats::evictions);
    meters.counter("cache.expirations", "Entries that expired", CacheStats::expirations);
    meters.counter(
        "cache.allocation.failures", "Writes that found no room", CacheStats::allocationFailures);
    meters.counter("cache.callback.errors", "Callbacks that threw", CacheStats::callbackErrors);
    meters.counter("cache.recoveries", "Throws that cut work short", CacheStats::recoveries);
    meters.counter("cache.forgotten", "Entries lost to such throws", CacheStats::forgottenItems);
    meters.gauge("cache.handles.open", "Open handles", CacheStats::openHandles);
    meters.counter("cache.handles.leaked", "Handles never closed", CacheStats::leakedHandles);

    tier(
        meters.tagged("tier", "ram"),
        cache.config().ramSize(),
        CacheStats::ramHits,
        CacheStats::ramItems,
        CacheStats::ramEvictions,
        CacheStats::ramIndexBytes);
    meters.gauge("cache.ram.used", BYTES, "RAM that items take", CacheStats::ramItemBytes);
    meters.gauge("cache.ram.overflow", BYTES, "Values on the Java heap", CacheStats::overflowBytes);
    meters.gauge("cache.ram.huge.pages", "1 with huge pages", s -> s.hugePages() ? 1 : 0);
    cache.config().nvm().ifPresent(nvm -> flash(meters, nvm, cache.stats().ioPath()));

    // The engine announces no new pools, so reading their number is the occasion to bind them.
    Set<String> bound = ConcurrentHashMap.newKeySet();
    Meters.of(registry, cache, engine -> bindPools(registry, engine, tags, bound), tags)
        .gauge("cache.pools", "Pools", count -> count);
  }

  private static void tier(
      Meters<HybridCache, CacheStats> meters,
      long capacity,
      ToDoubleFunction<CacheStats> hits,
      ToDoubleFunction<CacheStats> items,
      ToDoubleFunction<CacheStats> evictions,
      ToDoubleFunction<CacheStats> indexBytes) {
    meters.counter("cache.tier.hits", "Lookups that the tier served", hits);
    meters.gauge("cache.tier.size", "Entries in the tier", items);
    meters.counter("cache.tier.evictions", "Entries that the tier evicted", evictions);
    meters.gauge("cache.tier.capacity", BYTES, "The tier's configured size", s -> capacity);
    meters.gauge("cache.tier.index", BYTES, "Memory that the tier's index takes", indexBytes);
  }

  private static void flash(Meters<HybridCache, CacheStats> meters, NvmConfig nvm, String ioPath) {
    tier(
        meters.tagged("tier", "nvm"),
        nvm.bytes(),
        CacheStats::nvmHits,
        CacheStats::nvmItems,
        CacheStats::nvmEvictions,
        CacheStats::nvmIndexBytes);
    meters.counter("cache.nvm.spills", "RAM evictions written to flash", CacheStats::spills);
    meters.counter(
        "cache.nvm.clean.evictions", "RAM evictions already on flash", CacheStats::cleanEvictions);
    for (DropReason reason : DropReason.values()) {
      meters
          .tagged("reason", reason)
          .counter("cache.nvm.drops", "RAM evictions not written to flash", s -> s.drops(reason));
    }
    meters.counter("cache.nvm.rewrites", "Entries that reclaim kept", CacheStats::nvmRewrites);
    meters.counter("cache.nvm.rewritten", BYTES, "Their log bytes", CacheStats::nvmRewrittenBytes);
    meters.counter("cache.nvm.written", BYTES, "Log bytes written", CacheStats::nvmBytesWritten);
    meters.counter("cache.nvm.read", BYTES, "Log bytes read", CacheStats::nvmBytesRead);
    meters.timer("cache.nvm.reads", "Device reads", CacheStats::nvmReads, CacheStats::nvmReadTime);
    meters.gauge("cache.nvm.buffers", BYTES, "Memory for flash I/O", CacheStats::nvmBufferBytes);
    meters.counter("cache.nvm.errors", "Failed reads and writes", CacheStats::nvmErrors);
    meters.counter("cache.nvm.unreadable", "Entries lost to bad reads", CacheStats::nvmUnreadable);
    for (NvmState state : List.of(NvmState.HEALTHY, NvmState.STALLED, NvmState.FAILED)) {
      meters
          .tagged("state", state)
          .gauge("cache.nvm.state", "1 for the current state", s -> s.nvmState() == state ? 1 : 0);
    }
    meters.tagged("path", ioPath).gauge("cache.nvm.io", "1 for the I/O path in use", s -> 1);
  }

  /** Binds the pools that are not yet in {@code bound}, and gives the number of all. */
  private static int bindPools(
      MeterRegistry registry, HybridCache cache, Tags tags, Set<String> bound) {
    List<Pool> pools = cache.pools();
    for (Pool pool : pools) {
      String name = pool.name();
      if (bound.add(name)) {
        Meters<HybridCache, PoolFigures> meters =
            Meters.of(
                registry, cache, engine -> PoolFigures.of(engine, name), tags.and("pool", name));
        meters.gauge("cache.pool.capacity", BYTES, "The pool's budget", PoolFigures::budget);
        meters.gauge("cache.pool.used", BYTES, "RAM that the pool takes", PoolFigures::used);
        meters.gauge("cache.pool.size", "The pool's entries in RAM", PoolFigures::items);
        meters.counter("cache.pool.evictions", "The pool's RAM evictions", PoolFigures::evictions);
      }
    }
    return pools.size();
  }

  private record PoolFigures(long budget, long used, long items, long evictions) {
    /** Zeros for a pool from an earlier run that has given its place to a new one. */
    static PoolFigures of(HybridCache cache, String name) {
      // Not pool(name), which would claim such a pool for the application.
      for (Pool pool : cache.pools()) {
        if (pool.name().equals(name)) {
          PoolStats stats = pool.stats();
          return new PoolFigures(pool.size(), stats.usedBytes(), stats.items(), stats.evictions());
        }
      }
      return new PoolFigures(0, 0, 0, 0);
    }
  }
}
