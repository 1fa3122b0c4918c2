package io.spillcache.metrics;

import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.spillcache.typed.ObjectCache;
import io.spillcache.typed.ObjectCache.Stats;

/** An object cache's meters. Those of loads have the names and types of Caffeine's. */
final class ObjectCacheMeters {
  private ObjectCacheMeters() {}

  static void bind(MeterRegistry registry, ObjectCache<?, ?> cache, Tags tags) {
    Meters<ObjectCache<?, ?>, Stats> meters = Meters.of(registry, cache, ObjectCache::stats, tags);
    meters.lookupsAndPuts(Stats::hits, Stats::misses, Stats::puts);
    String loads = "Calls of a loader, by result";
    meters.tagged("result", "success").counter("cache.load", loads, Stats::loadSuccesses);
    meters.tagged("result", "failure").counter("cache.load", loads, Stats::loadFailures);
    meters.timeGauge("cache.load.duration", "Time spent in loaders", Stats::loadTime);
    meters.counter("cache.load.discarded", "Loaded values not stored", Stats::discardedLoads);
    meters.counter("cache.front.hits", "Hits served without decoding", Stats::frontHits);
    meters.counter("cache.decode.failures", "Values that did not decode", Stats::decodeFailures);
  }
}
