package io.spillcache.spring;

import io.micrometer.core.instrument.Tag;
import io.micrometer.core.instrument.binder.MeterBinder;
import io.spillcache.CacheStats;
import io.spillcache.HybridCache;
import io.spillcache.NvmState;
import io.spillcache.metrics.CacheMetrics;
import java.util.LinkedHashMap;
import java.util.Map;
import org.springframework.boot.actuate.health.Health;
import org.springframework.boot.actuate.health.HealthIndicator;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnExpression;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

/**
 * The meters and the health indicator. Each Boot has the latter's types in a package of its own.
 */
final class Actuator {
  private static final String HEALTH_IS_ON =
      "${management.health.spillcache.enabled:${management.health.defaults.enabled:true}}";

  private Actuator() {}

  @Configuration(proxyBeanMethods = false)
  @ConditionalOnClass(MeterBinder.class)
  static class Meters {
    /** Boot would bind only the caches that exist at the start. */
    @Bean
    MeterBinder spillcacheMeters(HybridCache engine, SpillcacheCacheManager manager) {
      return registry -> {
        CacheMetrics.of(engine, tags("engine", engine.config().name())).bindTo(registry);
        manager.forEveryCache(
            cache -> CacheMetrics.of(cache, tags("cacheManager", cache.name())).bindTo(registry));
      };
    }

    /** Those that Boot gives other caches. Prometheus wants the same on all meters of a name. */
    private static Tag[] tags(String manager, String name) {
      return new Tag[] {Tag.of("cache.manager", manager), Tag.of("name", name)};
    }
  }

  @Configuration(proxyBeanMethods = false)
  @ConditionalOnClass(HealthIndicator.class)
  @ConditionalOnExpression(HEALTH_IS_ON)
  static class Boot3Health {
    @Bean
    @ConditionalOnMissingBean(name = "spillcacheHealthIndicator")
    HealthIndicator spillcacheHealthIndicator(HybridCache engine) {
      return () -> {
        Condition now = Condition.of(engine);
        return Health.status(now.status()).withDetails(now.details()).build();
      };
    }
  }

  @Configuration(proxyBeanMethods = false)
  @ConditionalOnClass(org.springframework.boot.health.contributor.HealthIndicator.class)
  @ConditionalOnExpression(HEALTH_IS_ON)
  static class Boot4Health {
    @Bean
    @ConditionalOnMissingBean(name = "spillcacheHealthIndicator")
    org.springframework.boot.health.contributor.HealthIndicator spillcacheHealthIndicator(
        HybridCache engine) {
      return () -> {
        Condition now = Condition.of(engine);
        return org.springframework.boot.health.contributor.Health.status(now.status())
            .withDetails(now.details())
            .build();
      };
    }
  }

  record Condition(String status, Map<String, Object> details) {
    static Condition of(HybridCache engine) {
      CacheStats stats;
      try {
        stats = engine.stats();
      } catch (IllegalStateException ended) {
        return new Condition("DOWN", Map.of("error", String.valueOf(ended.getMessage())));
      }
      Map<String, Object> details = new LinkedHashMap<>();
      details.put("startMode", engine.startMode());
      details.put("ramItems", stats.ramItems());
      details.put("nvmItems", stats.nvmItems());
      details.put("nvmState", stats.nvmState());
      details.put("nvmErrors", stats.nvmErrors());
      // RAM still serves without flash, so this must not take the application out of service.
      boolean degraded =
          stats.nvmState() == NvmState.STALLED || stats.nvmState() == NvmState.FAILED;
      return new Condition(degraded ? "DEGRADED" : "UP", details);
    }
  }
}
