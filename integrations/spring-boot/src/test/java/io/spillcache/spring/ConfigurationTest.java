package io.spillcache.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.spillcache.Admission;
import io.spillcache.CacheConfig;
import io.spillcache.CacheStats;
import io.spillcache.HybridCache;
import io.spillcache.NvmState;
import io.spillcache.Pool;
import io.spillcache.StartMode;
import io.spillcache.spring.Catalog.Product;
import io.spillcache.typed.CodecFactory;
import java.io.IOException;
import java.io.InputStream;
import java.lang.reflect.Proxy;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.cache.concurrent.ConcurrentMapCacheManager;
import org.springframework.cache.support.NoOpCacheManager;
import org.springframework.context.annotation.Bean;

class ConfigurationTest {
  @Test
  void withNoPropertiesItStartsModestlyAndSaysSo() {
    String log =
        Apps.logOf(
            () -> {
              try (var app = Apps.bare("logging.level.io.spillcache=info")) {
                assertThat(app.getBean(HybridCache.class).config().ramSize()).isEqualTo(64 << 20);
              }
            });
    assertThat(log).contains("64 MiB of RAM (the default; set spillcache.ram-size) and no flash");
  }

  @Test
  void propertiesReachTheEngine(@TempDir Path directory) {
    try (var app =
        Apps.bare(
            "spillcache.name=shop",
            "spillcache.ramSize=1.5mb",
            "spillcache.default-ttl=PT6H",
            "spillcache.native-access=false",
            "spillcache.persistence=",
            "spillcache.nvm.path=" + directory.resolve("flash"),
            "spillcache.nvm.size=2M",
            "spillcache.nvm.write-budget=1G",
            "spring.cache.type=spillcache",
            "spring.cache.cache-names=b,a")) {
      CacheConfig config = app.getBean(HybridCache.class).config();
      assertThat(config.name()).isEqualTo("shop");
      assertThat(config.ramSize()).isEqualTo(3 << 19);
      assertThat(config.defaultTtl()).contains(Duration.ofHours(6));
      assertThat(config.nativeAccess()).isFalse();
      assertThat(config.persistence()).isEmpty();
      assertThat(config.nvm().orElseThrow().writeBudget()).hasValue(1 << 30);
      assertThat(config.nvm().orElseThrow().admission()).isEqualTo(Admission.adaptive());
      assertThat(app.getBean(CacheManager.class).getCacheNames()).containsExactly("a", "b");
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          spillcache.ram-size=lots | spillcache.ram-size | is not a size
          spillcache.ram=1G | spillcache.ram | left unbound
          spillcache.nvm.size=1G | nvm.path | is not set
          spillcache.nvm.backend=ssd | nvm.path | is not set
          spillcache.pools.big=1T | spillcache.pools.big | 1T
          spillcache.caches.a.ttl=30 | spillcache.caches.a.ttl | is not a duration
          spillcache.caches.a.pool=none | spillcache.caches.a.pool | none
          spillcache.caches.a.tll=1h | spillcache.caches.a.tll | left unbound
          spillcache.record.key-share=10 | spillcache.record.key-share | from 0.000001 to 1
          spillcache.allowed-classes=com.*.shop | com.*.shop | is not a name
          """)
  void aBadPropertyStopsTheStartByName(String property, String name, String complaint) {
    assertThatThrownBy(() -> Apps.bare(property).close())
        .satisfies(
            e ->
                assertThat(
                        Stream.iterate(e, Objects::nonNull, Throwable::getCause)
                            .map(Throwable::getMessage))
                    .anySatisfy(message -> assertThat(message).contains(name, complaint)));
  }

  @Test
  void aCacheHasItsOwnPoolAndCompression() {
    try (var app =
        Apps.bare(
            "spillcache.ram-size=8MiB",
            "spillcache.pools.people=1MiB",
            "spillcache.caches.usersbyid.pool=people",
            "spillcache.caches.usersbyid.compressed=true")) {
      Cache cache = Apps.cache(app, "users:byId");
      cache.put(1, "x".repeat(10_000));
      Pool pool = app.getBean(HybridCache.class).pool("people");
      assertThat(pool.size()).isEqualTo(1 << 20);
      assertThat(pool.stats().usedBytes()).isBetween(1L, 500L);
      assertThat(cache.get(1, String.class)).hasSize(10_000);
    }
  }

  @Test
  void theTrafficIsRecorded(@TempDir Path directory) throws IOException {
    long[] sizes = new long[2];
    for (int i = 0; i < sizes.length; i++) {
      Path file = directory.resolve("trace" + i);
      try (var app =
          Apps.bare(
              "spillcache.record.file=" + file,
              "spillcache.record.key-share=" + (i == 0 ? 0.01 : 1))) {
        IntStream.range(0, 1000).forEach(Apps.cache(app, "a")::get);
      }
      sizes[i] = Files.size(file);
    }
    assertThat(sizes[1]).isGreaterThan(sizes[0] + 1000);
  }

  static class OwnEngine {
    final AtomicLong now = new AtomicLong(1_000_000);

    @Bean
    HybridCache engine() {
      return HybridCache.open(
          CacheConfig.builder()
              .ramSize(1 << 20)
              .clock(() -> Instant.ofEpochMilli(now.get()))
              .build());
    }
  }

  @Test
  void aCacheHasItsOwnExpiry() {
    try (var app =
        Apps.start(List.of(Apps.Bare.class, OwnEngine.class), "spillcache.caches.brief.ttl=30s")) {
      AtomicLong now = app.getBean(OwnEngine.class).now;
      Cache brief = Apps.cache(app, "brief");
      Cache lasting = Apps.cache(app, "lasting");
      brief.put(1, "put");
      brief.get(2, () -> "loaded");
      lasting.put(1, "put");
      now.addAndGet(29_999);
      assertThat(List.of(1, 2)).allMatch(key -> brief.get(key) != null);
      now.addAndGet(1);
      assertThat(List.of(1, 2)).allMatch(key -> brief.get(key) == null);
      assertThat(lasting.get(1)).isNotNull();
    }
  }

  @Test
  void readsKeepAnEntryThatExpiresAfterAccess() {
    try (var app =
        Apps.start(
            List.of(Apps.Bare.class, OwnEngine.class),
            "spillcache.caches.idle.expire-after-access=30s")) {
      AtomicLong now = app.getBean(OwnEngine.class).now;
      Cache cache = Apps.cache(app, "idle");
      cache.put(1, "read");
      cache.put(2, "not read");
      for (int i = 0; i < 3; i++) {
        now.addAndGet(20_000);
        assertThat(cache.get(1)).isNotNull();
      }
      assertThat(cache.get(2)).isNull();
    }
  }

  @Test
  void healthIsDownOnceTheEngineHasEnded() {
    HybridCache engine = new OwnEngine().engine();
    engine.close();
    assertThat(Actuator.Condition.of(engine).status()).isEqualTo("DOWN");
  }

  @ParameterizedTest
  @CsvSource({"ABSENT, UP", "HEALTHY, UP", "STALLED, DEGRADED", "FAILED, DEGRADED"})
  void healthFollowsFlash(NvmState state, String status) {
    CacheStats stats = stub(CacheStats.class, method -> method.equals("nvmState") ? state : 0L);
    HybridCache engine =
        stub(HybridCache.class, method -> method.equals("stats") ? stats : StartMode.COLD);
    assertThat(Actuator.Condition.of(engine).status()).isEqualTo(status);
  }

  private static <T> T stub(Class<T> type, Function<String, Object> answers) {
    return type.cast(
        Proxy.newProxyInstance(
            type.getClassLoader(),
            new Class<?>[] {type},
            (proxy, method, arguments) -> answers.apply(method.getName())));
  }

  static class Adapters {
    @Bean
    CodecFactory codecs() {
      return CodecFactory.defaults()
          .withAdapter(Path.class, Path::toString, (String text) -> Path.of(text));
    }
  }

  @Test
  void classesCanBeRestrictedAndAdapted() {
    try (var app =
        Apps.start(
            List.of(Apps.Bare.class, Adapters.class, Catalog.class),
            "spillcache.allowed-classes=com.shop.**")) {
      Catalog catalog = app.getBean(Catalog.class);
      assertThat(catalog.search(1, Path.of("a"))).isEqualTo(catalog.search(1, Path.of("a")));
      catalog.save(1, null);
      assertThat(catalog.find(1, () -> "loaded")).isNull();
      assertThatIllegalArgumentException()
          .isThrownBy(() -> catalog.save(1, new Product(1, "tea", List.of())))
          .withMessageContainingAll(Product.class.getName(), "not among the allowed classes");
    }
  }

  @EnableCaching
  static class OwnManager {
    @Bean
    CacheManager cacheManager() {
      return new ConcurrentMapCacheManager();
    }
  }

  @Test
  void itYieldsToTheApplicationsOwnManagerAndStartsNoEngine() {
    try (var app = Apps.start(List.of(Apps.Whole.class, OwnManager.class))) {
      assertThat(app.getBean(CacheManager.class)).isInstanceOf(ConcurrentMapCacheManager.class);
      assertThat(app.getBeanFactory().containsSingleton("hybridCache")).isFalse();
    }
  }

  @Test
  void cachingCanBeTurnedOff() {
    try (var app = Apps.start(List.of(Apps.Whole.class), "spring.cache.type=none")) {
      assertThat(app.getBean(CacheManager.class)).isInstanceOf(NoOpCacheManager.class);
      assertThat(app.getBeanFactory().containsSingleton("hybridCache")).isFalse();
    }
  }

  @Test
  void aLeftOverCacheTypeIsWarnedOf() {
    assertThat(
            Apps.logOf(
                () ->
                    Apps.start(
                            List.of(Apps.Bare.class, OwnManager.class),
                            "spring.cache.type=caffeine")
                        .close()))
        .contains("does not use Spillcache, because spring.cache.type is \"caffeine\"");
  }

  @Test
  void idesAreToldOfTheProperties() throws IOException {
    URL classes = SpillcacheProperties.class.getProtectionDomain().getCodeSource().getLocation();
    try (URLClassLoader own = new URLClassLoader(new URL[] {classes}, null);
        InputStream file = own.getResourceAsStream("META-INF/spring-configuration-metadata.json")) {
      assertThat(new String(file.readAllBytes(), StandardCharsets.UTF_8))
          .contains(
              "\"spillcache.ram-size\"",
              "Size of the RAM tier",
              "\"spillcache.nvm.write-budget\"",
              "Size of the flash tier",
              "\"spillcache.caches\"");
    }
  }
}
