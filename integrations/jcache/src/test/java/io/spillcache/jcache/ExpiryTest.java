package io.spillcache.jcache;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import io.spillcache.HybridCache;
import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import javax.cache.Cache;
import javax.cache.CacheManager;
import javax.cache.configuration.MutableCacheEntryListenerConfiguration;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.event.CacheEntryExpiredListener;
import javax.cache.expiry.AccessedExpiryPolicy;
import javax.cache.expiry.CreatedExpiryPolicy;
import javax.cache.expiry.Duration;
import javax.management.ObjectName;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Time and eviction, which the TCK hardly tries. */
class ExpiryTest {
  @RegisterExtension final Managers managers = new Managers();
  @TempDir Path directory;

  private static MutableConfiguration<Object, Object> storing(boolean byValue) {
    return new MutableConfiguration<>().setStoreByValue(byValue);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void anUpdateKeepsTheDeadlineOfTheCreationAlsoOnFlash(boolean byValue) {
    CacheManager manager = managers.open(Managers.flash(directory));
    Cache<Object, Object> cache =
        manager.createCache(
            "c",
            storing(byValue)
                .setExpiryPolicyFactory(CreatedExpiryPolicy.factoryOf(Duration.ONE_MINUTE)));
    cache.put(1, "first");
    Managers.flood(manager);
    managers.millis.addAndGet(40_000);
    cache.put(1, "second");
    managers.millis.addAndGet(19_000);
    assertThat(cache.get(1)).isEqualTo("second");
    managers.millis.addAndGet(2_000);
    assertThat(cache.get(1)).isNull();
  }

  @Test
  void readsKeepAnEntryAliveAndSeldomWriteIt() {
    CacheManager manager = managers.open();
    Cache<Object, Object> cache =
        manager.createCache(
            "c",
            storing(true)
                .setExpiryPolicyFactory(AccessedExpiryPolicy.factoryOf(Duration.ONE_MINUTE)));
    cache.put(1, "v");
    for (int read = 0; read < 1200; read++) {
      managers.millis.addAndGet(100);
      assertThat(cache.get(1)).isEqualTo("v");
    }
    assertThat(manager.unwrap(HybridCache.class).stats().puts()).isLessThan(70);
    managers.millis.addAndGet(58_000);
    assertThat(cache.containsKey(1)).isTrue();
    managers.millis.addAndGet(3_000);
    assertThat(cache.containsKey(1)).isFalse();
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void thePropertiesEndEternalEntriesAndAListenerHears(boolean byValue) throws Exception {
    BlockingQueue<String> heard = new LinkedBlockingQueue<>();
    CacheEntryExpiredListener<Object, Object> listener =
        events -> events.forEach(event -> heard.add(event.getKey() + "=" + event.getOldValue()));
    CacheManager manager = managers.open("default-ttl=1h", "caches.brief.ttl=1m");
    Cache<Object, Object> usual = manager.createCache("usual", storing(byValue));
    Cache<Object, Object> brief = manager.createCache("brief", storing(byValue));
    brief.registerCacheEntryListener(
        new MutableCacheEntryListenerConfiguration<>(() -> listener, null, true, true));
    usual.put(1, "u");
    brief.put(1, "b");
    managers.millis.addAndGet(600_000);
    assertThat(brief.get(1)).isNull();
    assertThat(usual.get(1)).isEqualTo("u");
    manager.unwrap(HybridCache.class).flush();
    assertThat(heard.poll(60, SECONDS)).isEqualTo("1=b");
    managers.millis.addAndGet(3_600_000);
    assertThat(usual.get(1)).isNull();
  }

  @Test
  void evictionsAreCountedOnceThoughTheCacheWasMadeTwice() throws Exception {
    CacheManager manager = managers.open();
    manager.createCache("counted", storing(true).setStatisticsEnabled(true)).close();
    Cache<Object, Object> cache =
        manager.createCache("counted", storing(true).setStatisticsEnabled(true));
    for (int i = 0; i < 1000; i++) {
      cache.put(i, new byte[10_000]);
    }
    HybridCache engine = manager.unwrap(HybridCache.class);
    engine.flush();
    ObjectName name =
        new ObjectName(
            "javax.cache:type=CacheStatistics,CacheManager=classpath.spillcache.properties,"
                + "Cache=counted");
    assertThat(
            (Long) ManagementFactory.getPlatformMBeanServer().getAttribute(name, "CacheEvictions"))
        .isPositive()
        .isEqualTo(1000 - engine.stats().items());
  }
}
