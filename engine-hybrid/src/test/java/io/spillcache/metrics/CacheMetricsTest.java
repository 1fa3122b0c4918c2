package io.spillcache.metrics;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.github.benmanes.caffeine.cache.Caffeine;
import io.micrometer.core.instrument.Tag;
import io.micrometer.core.instrument.binder.cache.CaffeineCacheMetrics;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import io.spillcache.CacheConfig;
import io.spillcache.CacheStats;
import io.spillcache.DropReason;
import io.spillcache.HybridCache;
import io.spillcache.NvmConfig;
import io.spillcache.ReadHandle;
import io.spillcache.typed.Codecs;
import io.spillcache.typed.ObjectCache;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CacheMetricsTest {
  private final PrometheusMeterRegistry registry =
      new PrometheusMeterRegistry(PrometheusConfig.DEFAULT).throwExceptionOnRegistrationFailure();

  private static CacheConfig.Builder config() {
    return CacheConfig.builder().name("c").ramSize(1 << 20);
  }

  /** The scrape's samples, by name and labels, without the label that names the cache. */
  private Map<String, Double> scrape(String cache) {
    Map<String, Double> samples = new TreeMap<>();
    String label = "cache=\"" + cache + "\"";
    for (String line : registry.scrape().lines().filter(l -> l.contains(label)).toList()) {
      int space = line.lastIndexOf(' ');
      samples.put(
          line.substring(0, space).replace(label, "").replace("{,", "{").replaceAll("\"|\\{}", ""),
          Double.valueOf(line.substring(space + 1)));
    }
    return samples;
  }

  @Test
  void aScrapeShowsWhatTheEngineDid(@TempDir Path directory) {
    NvmConfig nvm =
        NvmConfig.file(directory.resolve("cache.nvm"), 64 << 20)
            .withAdmission((key, size, pool) -> key[0] != '1');
    try (HybridCache cache = HybridCache.create(config().nvm(nvm).build())) {
      CacheMetrics.of(cache).bindTo(registry);
      for (int i = 0; i < 5000; i++) {
        cache.put(Integer.toString(i), new byte[4000]);
      }
      cache.flush();
      for (String key : List.of("500", "500", "500", "absent", "absent", "absent", "absent")) {
        cache.get(key);
      }
      cache.flush();
      try (ReadHandle open = cache.peek("500")) {
        CacheStats stats = cache.stats();
        assertThat(stats.drops(DropReason.ADMISSION)).isPositive();
        assertThat(scrape("c"))
            .containsEntry("cache_gets_total{result=hit}", 3.0)
            .containsEntry("cache_gets_total{result=miss}", 4.0)
            .containsEntry("cache_puts_total", 5000.0)
            .containsEntry("cache_size", (double) stats.items())
            .containsEntry("cache_evictions_total", 5000.0 - stats.items())
            .containsEntry("cache_tier_hits_total{tier=ram}", 2.0)
            .containsEntry("cache_tier_hits_total{tier=nvm}", 1.0)
            .containsEntry("cache_tier_size{tier=ram}", (double) stats.ramItems())
            .containsEntry("cache_tier_size{tier=nvm}", (double) stats.nvmItems())
            .containsEntry("cache_tier_capacity_bytes{tier=nvm}", (double) nvm.bytes())
            .containsEntry("cache_nvm_drops_total{reason=admission}", (double) stats.drops())
            .containsEntry("cache_nvm_drops_total{reason=device_busy}", 0.0)
            .containsEntry("cache_nvm_written_bytes_total", (double) stats.nvmBytesWritten())
            .containsEntry("cache_nvm_reads_seconds_count", 1.0)
            .containsEntry("cache_nvm_reads_seconds_sum", stats.nvmReadTime().toNanos() / 1e9)
            .containsEntry("cache_nvm_state{state=healthy}", 1.0)
            .containsEntry("cache_nvm_state{state=failed}", 0.0)
            .containsEntry("cache_nvm_io{path=" + stats.ioPath() + "}", 1.0)
            .containsEntry("cache_handles_open", 1.0);
      }
    }
  }

  @Test
  void aPoolAddedLaterAppearsByTheSecondScrape() {
    try (HybridCache cache = HybridCache.create(config().build())) {
      CacheMetrics.of(cache, Tag.of("zone", "a")).bindTo(registry);
      cache.addPool("late", 100_000).put("k", new byte[1]);
      assertThat(scrape("c")).containsEntry("cache_pools{zone=a}", 2.0);
      assertThat(scrape("c"))
          .containsEntry("cache_pool_size{pool=late,zone=a}", 1.0)
          .containsEntry("cache_pool_size{pool=default,zone=a}", 0.0)
          .containsEntry("cache_pool_capacity_bytes{pool=late,zone=a}", 100_000.0);
      assertThat(registry.scrape()).doesNotContain("nvm");
    }
  }

  @Test
  void aPoolThatGaveUpItsPlaceDoesNotShowItsSuccessorsFigures(@TempDir Path directory) {
    CacheConfig config = config().persistence(directory).sharedMemoryDirectory(directory).build();
    try (HybridCache first = HybridCache.create(config)) {
      for (int i = 1; i <= 63; i++) {
        first.addPool("old" + i, 1000);
      }
    }
    try (HybridCache second = HybridCache.attach(config)) {
      CacheMetrics.of(second).bindTo(registry);
      second.addPool("new", 100_000).put("k", new byte[1]);
      assertThat(scrape("c"))
          .containsEntry("cache_pool_capacity_bytes{pool=old62}", 1000.0)
          .containsEntry("cache_pool_capacity_bytes{pool=old63}", 0.0)
          .containsEntry("cache_pool_size{pool=old63}", 0.0);
      assertThat(scrape("c"))
          .containsEntry("cache_pool_capacity_bytes{pool=new}", 100_000.0)
          .containsEntry("cache_pool_size{pool=new}", 1.0);
    }
  }

  @Test
  void anEndedCacheKeepsItsLastValuesUntilItsSuccessorIsBound() {
    HybridCache first = HybridCache.create(config().build());
    CacheMetrics.of(first).bindTo(registry);
    first.put("k", new byte[1]);
    assertThat(scrape("c")).containsEntry("cache_puts_total", 1.0);
    first.close();
    assertThat(scrape("c")).containsEntry("cache_puts_total", 1.0);

    try (HybridCache second = HybridCache.create(config().build())) {
      CacheMetrics.of(second).bindTo(registry);
      second.put("a", new byte[1]);
      second.put("b", new byte[1]);
      assertThat(scrape("c"))
          .containsEntry("cache_puts_total", 2.0)
          .containsEntry("cache_pool_size{pool=default}", 2.0);
    }
  }

  @Test
  void anObjectCacheSharesARegistryWithItsEngineAndWithCaffeine() {
    CaffeineCacheMetrics.monitor(registry, Caffeine.newBuilder().recordStats().build(k -> k), "x");
    try (HybridCache engine = HybridCache.create(config().build())) {
      ObjectCache<String, Long> numbers =
          ObjectCache.builder(engine, "n", Codecs.strings(), Codecs.longs()).front(1).build();
      CacheMetrics.of(engine).bindTo(registry);
      CacheMetrics.of(numbers).bindTo(registry);
      ObjectCache.of(engine, "n", Codecs.strings(), Codecs.strings()).put("7", "text");
      for (int i = 0; i < 4; i++) {
        numbers.get("7", Long::valueOf);
      }
      assertThatThrownBy(() -> numbers.get("x", Long::valueOf))
          .isInstanceOf(NumberFormatException.class);

      assertThat(scrape("n"))
          .containsEntry("cache_gets_total{result=hit}", 3.0)
          .containsEntry("cache_gets_total{result=miss}", 2.0)
          .containsEntry("cache_puts_total", 1.0)
          .containsEntry("cache_front_hits_total", 2.0)
          .containsEntry("cache_decode_failures_total", 1.0)
          .containsEntry("cache_load_total{result=success}", 1.0)
          .containsEntry("cache_load_total{result=failure}", 1.0)
          .containsEntry("cache_load_duration_seconds", numbers.stats().loadTime().toNanos() / 1e9);
      assertThat(scrape("c")).containsEntry("cache_puts_total", 2.0);
      assertThat(scrape("x")).containsEntry("cache_puts_total", 0.0);
    }
  }
}
