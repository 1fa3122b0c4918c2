package io.spillcache.metrics;

import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tag;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.binder.MeterBinder;
import io.spillcache.HybridCache;
import io.spillcache.internal.chronicle.QuietStart;
import io.spillcache.typed.ObjectCache;
import java.util.function.Consumer;

/**
 * Publishes a cache's statistics by Micrometer's cache conventions, under the tag {@code cache}
 * with its name. The meters are read when the registry asks, and at no other time.
 *
 * <p>They do not keep the cache reachable. Once it has ended they hold the values last read, until
 * it is collected and the gauges read NaN. Binding another cache with the same name and tags, as
 * after a restart, takes them over.
 */
public final class CacheMetrics implements MeterBinder {
  static {
    QuietStart.slf4j();
  }

  private final Consumer<MeterRegistry> binding;

  private CacheMetrics(Consumer<MeterRegistry> binding) {
    this.binding = binding;
  }

  /** The meters of an engine: its lookups, tiers, pools, drops, handles and flash device. */
  public static CacheMetrics of(HybridCache cache, Tag... tags) {
    Tags all = Tags.of(tags).and("cache", cache.config().name());
    return new CacheMetrics(registry -> EngineMeters.bind(registry, cache, all));
  }

  /** The meters of an object cache: its lookups, loads, front and decoding failures. */
  public static CacheMetrics of(ObjectCache<?, ?> cache, Tag... tags) {
    Tags all = Tags.of(tags).and("cache", cache.name());
    return new CacheMetrics(registry -> ObjectCacheMeters.bind(registry, cache, all));
  }

  @Override
  public void bindTo(MeterRegistry registry) {
    binding.accept(registry);
  }
}
