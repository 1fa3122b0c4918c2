package io.spillcache.spring;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.micrometer.core.instrument.MeterRegistry;
import io.spillcache.HybridCache;
import io.spillcache.NvmState;
import io.spillcache.spring.Catalog.Product;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.boot.SpringBootVersion;
import org.springframework.cache.Cache;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.data.domain.PageImpl;
import org.springframework.data.domain.PageRequest;
import org.springframework.data.domain.Pageable;
import org.springframework.data.domain.Sort;
import org.springframework.expression.spel.standard.SpelExpressionParser;
import org.springframework.util.LinkedCaseInsensitiveMap;

/** One application with Caffeine and Actuator on its class path, and no {@code @EnableCaching}. */
@Timeout(60)
class AnnotationsTest {
  private static final Product TEA = new Product(1, "tea", List.of("green"));

  private static ConfigurableApplicationContext app;
  private static Catalog catalog;
  private static HybridCache engine;

  @BeforeAll
  static void start(@TempDir Path directory) {
    app =
        Apps.start(
            List.of(Apps.Whole.class, Catalog.class),
            "spillcache.ram-size=1MiB",
            "spillcache.nvm.path=" + directory.resolve("flash"),
            "spillcache.nvm.size=16MiB",
            "management.endpoints.web.exposure.include=caches,health");
    catalog = app.getBean(Catalog.class);
    engine = app.getBean(HybridCache.class);
  }

  @AfterAll
  static void stop() {
    app.close();
  }

  @BeforeEach
  void empty() {
    engine.clear();
  }

  /** Pushes what is cached out to flash. */
  private static void spill() {
    for (int i = 0; i < 1000; i++) {
      engine.put("filler" + i, new byte[4096]);
    }
    engine.flush();
  }

  private static Object ask(String bean, String expression) {
    return new SpelExpressionParser().parseExpression(expression).getValue(app.getBean(bean));
  }

  @Test
  void thisIsTheBootThatTheBuildAskedFor() {
    assertThat(SpringBootVersion.getVersion())
        .isEqualTo(System.getProperty("boot.version", SpringBootVersion.getVersion()));
  }

  @Test
  void valuesAreCachedPutAndEvictedInTheEngine() {
    assertThat(catalog.find(1, () -> List.of(TEA))).isEqualTo(List.of(TEA));
    assertThat(engine.stats().items()).isEqualTo(1);
    assertThat(catalog.find(1, () -> "loaded again")).isEqualTo(List.of(TEA));
    catalog.save(1, "saved");
    assertThat(catalog.find(1, () -> "loaded again")).isEqualTo("saved");
    catalog.delete(1);
    assertThat(catalog.find(1, () -> "loaded again")).isEqualTo("loaded again");
  }

  @Test
  void allEntriesEmptiesItsOwnCacheInBothTiers() {
    catalog.save(1, TEA);
    UUID kept = catalog.search(1, 2);
    spill();
    catalog.save(2, TEA);
    catalog.deleteAll();
    assertThat(catalog.find(1, () -> "new")).isEqualTo("new");
    assertThat(catalog.find(2, () -> "new")).isEqualTo("new");
    assertThat(catalog.search(1, 2)).isEqualTo(kept);
  }

  @Test
  void nullsAndOptionalsAreCached() throws Exception {
    catalog.find(1, () -> null);
    catalog.findOnce(2, () -> null);
    catalog.maybe(3, Optional.empty());
    catalog.maybe(4, Optional.of(TEA));
    assertThat(catalog.find(1, () -> TEA)).isNull();
    assertThat(catalog.findOnce(2, () -> TEA)).isNull();
    assertThat(catalog.maybe(3, Optional.of(TEA))).isEmpty();
    assertThat(catalog.maybe(4, Optional.empty())).contains(TEA);
  }

  @Test
  void futuresAreCachedOnceTheySucceed() {
    List<BiFunction<Object, CompletableFuture<Object>, CompletableFuture<Object>>> methods =
        List.of(catalog::later, catalog::laterOnce);
    for (var method : methods) {
      engine.clear();
      assertThatThrownBy(
              method.apply(1, CompletableFuture.failedFuture(new IOException("down")))::join)
          .hasRootCauseMessage("down");
      CompletableFuture<Object> source = new CompletableFuture<>();
      CompletableFuture<Object> pending = method.apply(1, source);
      source.complete(TEA);
      assertThat(pending.join()).isEqualTo(TEA);
      method.apply(2, completedFuture(null)).join();
      spill();
      long flashHits = engine.stats().nvmHits();
      assertThat(method.apply(1, completedFuture("again")).join()).isEqualTo(TEA);
      assertThat(method.apply(2, completedFuture("again")).join()).isNull();
      assertThat(engine.stats().nvmHits()).isEqualTo(flashHits + 2);
    }
  }

  @Test
  void syncCallsShareOneLoadThatAnEvictionKeepsOutOfTheCache() throws Exception {
    CompletableFuture<Object> source = new CompletableFuture<>();
    CompletableFuture<Object> first = catalog.laterOnce(1, source);
    CompletableFuture<Object> second = catalog.laterOnce(1, completedFuture("a second load"));
    source.complete(TEA);
    assertThat(List.of(first.join(), second.join())).containsOnly(TEA);

    catalog.findOnce(
        2,
        () -> {
          catalog.delete(2);
          return "read before the change";
        });
    assertThat(catalog.findOnce(2, () -> "fresh")).isEqualTo("fresh");
  }

  @Test
  void aSyncMethodThrowsItsOwnException() {
    IOException failure = new IOException();
    assertThatThrownBy(
            () ->
                catalog.findOnce(
                    1,
                    () -> {
                      throw failure;
                    }))
        .isSameAs(failure);
  }

  @Test
  void equalArgumentsMeetHoweverTheyWereBuilt() {
    String tag = "a";
    Set<String> ordered = new LinkedHashSet<>(List.of(tag, "b"));
    Set<String> reversed = new LinkedHashSet<>(List.of("b", String.valueOf('a')));
    List<Object> many = new ArrayList<>(Collections.nCopies(10_000, 1_000_000));
    List<List<Object>> twins =
        List.of(
            List.of(ordered, reversed),
            List.of(Map.of(1, ordered), new TreeMap<>(Map.of(1, reversed))),
            List.of(new long[] {1}, new long[] {1}),
            List.of(TEA, new Product(1, "tea", new ArrayList<>(TEA.tags()))),
            List.of(many, List.copyOf(many)),
            List.of(
                PageRequest.of(1, 9, Sort.by("id")),
                PageRequest.of(1, 9).withSort(Sort.by(Sort.Order.asc("id")))),
            List.of(Pageable.unpaged(), Pageable.unpaged()));
    for (List<Object> twin : twins) {
      UUID first = catalog.search(tag, twin.get(0));
      assertThat(catalog.search(tag, twin.get(1))).isEqualTo(first);
      catalog.forget(tag, twin.get(1));
      assertThat(catalog.search(tag, twin.get(0))).isNotEqualTo(first);
    }
    many.set(9_999, 1);
    catalog.search(tag, many);
    catalog.search(tag, PageRequest.of(1, 9, Sort.by("id").descending()));
    assertThat(engine.stats().items()).as("distinct keys").isEqualTo(twins.size() + 2);
  }

  @Test
  void aPageOfSpringDataIsAValue() {
    Object page = new PageImpl<>(List.of(TEA), PageRequest.of(0, 1, Sort.by("id")), 7);
    catalog.save(1, page);
    assertThat(catalog.find(1, () -> null)).isEqualTo(page);
  }

  @Test
  void aRowOfAJdbcTemplateIsAValue() {
    Map<String, Object> row = new LinkedCaseInsensitiveMap<>();
    row.put("NAME", "tea");
    catalog.save(1, row);
    assertThat(((Map<?, ?>) catalog.find(1, () -> null)).get("name")).isEqualTo("tea");
  }

  static final class ByIdentity {}

  @Test
  void aKeyThatMightNotMeetItsEqualIsRefused() {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> catalog.search(1, new ByIdentity()))
        .withMessageContainingAll("\"searches\"", ByIdentity.class.getName(), "equals");
  }

  record Unstorable(Thread thread) {}

  @Test
  void anUnstorableValueIsNamedAndLeavesNoOlderOne() {
    catalog.save(1, TEA);
    Unstorable bad = new Unstorable(Thread.currentThread());
    assertThatIllegalArgumentException()
        .isThrownBy(() -> catalog.save(1, bad))
        .withMessageContainingAll("\"products\"", Unstorable.class.getName(), "java.lang.Thread");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> catalog.findOnce(1, () -> bad))
        .withMessageContaining(Unstorable.class.getName());
    assertThat(catalog.find(1, () -> "fresh")).isEqualTo("fresh");
  }

  @Test
  void aValueThatIsTooLargeIsReturnedAndLoggedOnceAndLeavesNoOlderOne() {
    Product large = new Product(1, "x".repeat(100_000), List.of());
    catalog.save(1, TEA);
    String log =
        Apps.logOf(
            () -> {
              assertThat(catalog.save(1, large)).isEqualTo(large);
              catalog.save(1, large);
              assertThat(catalog.laterOnce(2, completedFuture(large.name())).join())
                  .isEqualTo(large.name());
            });
    assertThat(log)
        .containsOnlyOnce("does not keep a " + Product.class.getName())
        .contains("does not keep a java.lang.String");
    assertThat(catalog.find(1, () -> "fresh")).isEqualTo("fresh");
  }

  @Test
  void theCacheInterfaceSaysWhatWasThere() {
    Cache cache = Apps.cache(app, "products");
    assertThat(cache.putIfAbsent(1, null)).isNull();
    assertThat(cache.putIfAbsent(1, TEA).get()).isNull();
    cache.put(2, TEA);
    assertThat(cache.putIfAbsent(2, "other").get()).isEqualTo(TEA);
    assertThat(cache.get(2, Product.class)).isEqualTo(TEA);
    assertThat(cache.evictIfPresent(2)).isTrue();
    assertThat(cache.evictIfPresent(2)).isFalse();
    assertThat(cache.get(3, () -> cache.evictIfPresent(3))).isFalse();
    assertThat(cache.get(3)).as("a load that was evicted").isNull();
  }

  @Test
  void oneOfManyPutsIfAbsentWins() {
    Cache cache = Apps.cache(app, "products");
    assertThat(
            IntStream.range(0, 2000)
                .parallel()
                .filter(i -> cache.putIfAbsent(i % 500, i) == null)
                .count())
        .isEqualTo(500);
  }

  @Test
  void actuatorListsAndClearsTheCaches() {
    catalog.save(1, TEA);
    assertThat(
            ask(
                "cachesEndpoint",
                "caches().cacheManagers['cacheManager'].caches.containsKey('products')"))
        .isEqualTo(true);
    assertThat(ask("cachesEndpoint", "clearCache('products', null)")).isEqualTo(true);
    assertThat(catalog.find(1, () -> "fresh")).isEqualTo("fresh");
  }

  @Test
  void aCacheThatIsMadeAfterTheStartHasMeters() {
    Cache cache = Apps.cache(app, "late");
    cache.put(1, TEA);
    cache.get(1);
    MeterRegistry meters = app.getBean(MeterRegistry.class);
    assertThat(
            meters
                .get("cache.gets")
                .tags("cache", "late", "result", "hit")
                .functionCounter()
                .count())
        .isEqualTo(1);
    assertThat(meters.get("cache.tier.capacity").tag("tier", "nvm").gauge().value())
        .isEqualTo(16 << 20);
  }

  @Test
  void healthIsReported() {
    assertThat(ask("healthEndpoint", "healthForPath('spillcache').status.code")).isEqualTo("UP");
    assertThat(ask("healthEndpoint", "healthForPath('spillcache').details['nvmState']"))
        .isEqualTo(NvmState.HEALTHY);
  }
}
