package io.spillcache.internal.typed;

import static java.time.Duration.ofSeconds;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.spillcache.CacheConfig;
import io.spillcache.typed.ObjectCache;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class LifetimesTest extends Fixture {
  private final Queue<Runnable> background = new ConcurrentLinkedQueue<>();

  /** Those that are present, without an access. */
  private List<String> keys() {
    List<String> keys = new ArrayList<>();
    cache.forEach((key, value) -> keys.add(key));
    return keys;
  }

  @Test
  void eachValueGetsItsOwnLifeHoweverItIsStored() {
    cache =
        named("test")
            .defaultTtl(ofSeconds(6))
            .expireAfter((key, value) -> value.isEmpty() ? null : ofSeconds(Long.parseLong(value)))
            .build();
    cache.put("put", "1");
    cache.get("loaded", key -> "2");
    cache.getAsync("async", key -> completedFuture("3")).join();
    cache.compute("computed", (key, value) -> "4");
    cache.put("own", "1", ofSeconds(5));
    cache.putIfAbsent("default", "");
    List<String> all = List.of("put", "loaded", "async", "computed", "own", "default");

    for (int expired = 0; expired < all.size(); expired++) {
      millis.addAndGet(999);
      assertThat(keys()).hasSameElementsAs(all.subList(expired, all.size()));
      millis.addAndGet(1);
      assertThat(cache.getIfPresent(all.get(expired))).isNull();
    }
  }

  @Test
  void aValueWithNoLifeOrAFailingOneLeavesNoOlderValue() {
    ObjectCache<String, String> own =
        named("test").expireAfter((key, value) -> ofSeconds(Long.parseLong(value))).build();
    cache.putAll(Map.of("a", "older", "b", "older", "c", "older"));
    own.put("a", "0");
    assertThat(own.compute("b", (key, value) -> "-1")).isEqualTo("-1");
    assertThatThrownBy(() -> own.put("c", "soon")).isInstanceOf(NumberFormatException.class);
    assertThat(own.get("d", key -> "0")).isEqualTo("0");
    assertThat(keys()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 10})
  void everyKindOfReadPutsExpiryOff(int front) {
    cache = named("test").expireAfterAccess(ofSeconds(10)).front(front).build();
    cache.put("k", "v");
    cache.put("idle", "v");
    List<Runnable> reads =
        List.of(
            () -> cache.getIfPresent("k"),
            () -> cache.getIfPresentAsync("k").join(),
            () -> cache.getAllPresent(List.of("k", "absent")),
            () -> cache.get("k", Fixture::unexpected),
            () -> cache.putIfAbsent("k", "other"));
    for (Runnable read : reads) {
      millis.addAndGet(9999);
      read.run();
    }
    millis.addAndGet(9999);
    assertThat(keys()).containsExactly("k");
    millis.addAndGet(1);
    assertThat(cache.getIfPresent("k")).isNull();
  }

  @Test
  void anAccessHoldsOnFlashAndThroughARestart() {
    CacheConfig.Builder persistent =
        config().persistence(directory.resolve("state")).sharedMemoryDirectory(directory);
    restart(persistent);
    named("test").expireAfterAccess(ofSeconds(10)).build().put("k", "v");
    for (int i = 0; i < 2; i++) {
      spill();
      millis.addAndGet(9000);
      assertThat(named("test").expireAfterAccess(ofSeconds(10)).build().getIfPresent("k"))
          .isEqualTo("v");
      restart(persistent);
    }
    spill();
    millis.addAndGet(10_000);
    assertThat(cache.getIfPresent("k")).isNull();
  }

  @Test
  void noAccessCarriesAValuePastItsTimeToLive() {
    restart(config().defaultTtl(ofSeconds(25)));
    cache.put("plain", "v", ofSeconds(15));
    cache = named("test").expireAfterAccess(ofSeconds(10)).build();
    cache.put("own", "v", ofSeconds(20));
    cache.put("engine's", "v");
    List<String> all = List.of("plain", "own", "engine's");
    for (int expired : new int[] {0, 0, 1, 2, 3}) {
      millis.addAndGet(5000);
      assertThat(cache.getAllPresent(all).keySet())
          .containsExactlyElementsOf(all.subList(expired, 3));
    }
  }

  @Test
  void readsDoNotTurnIntoFlashWrites() {
    cache = named("test").expireAfterAccess(Duration.ofHours(1)).build();
    List<String> keys = IntStream.range(0, 500).mapToObj(i -> "k" + i).toList();
    keys.forEach(key -> cache.put(key, "x".repeat(4000)));
    long before = 0;
    for (int round = 0; round < 6; round++) {
      engine.flush();
      before = round == 2 ? engine.stats().nvmBytesWritten() : before;
      millis.addAndGet(1000);
      assertThat(cache.getAllPresent(keys)).hasSize(500);
    }
    engine.flush();
    assertThat(engine.stats().nvmHits()).isGreaterThan(1000);
    assertThat(engine.stats().nvmBytesWritten() - before).isLessThan(500 * 4000 / 2);
  }

  private void startRefreshing() {
    restart(config().executor(background::add));
    cache = named("test").refreshAfter(ofSeconds(10)).build();
    cache.put("k", "old");
    millis.addAndGet(10_000);
  }

  @Test
  void aValueThatIsDueIsServedAndReloadedOnceInTheBackground() {
    startRefreshing();
    assertThat(cache.getIfPresent("k")).isEqualTo("old");
    assertThat(background).isEmpty();
    assertThat(cache.get("k", key -> "new")).isEqualTo("old");
    assertThat(cache.get("k", Fixture::unexpected)).isEqualTo("old");
    assertThat(cache.getAsync("k", Fixture::unexpected).join()).isEqualTo("old");
    background.remove().run();
    until(() -> "new".equals(cache.getIfPresent("k")));

    millis.addAndGet(9999);
    assertThat(cache.get("k", Fixture::unexpected)).isEqualTo("new");
    assertThat(background).isEmpty();
    assertThat(cache.stats().loadFailures()).isZero();
  }

  @Test
  void aRefreshThatFailsKeepsTheValueAndOneThatGivesNullRemovesIt() {
    startRefreshing();
    assertThat(cache.getAsync("k", Fixture::unexpected).join()).isEqualTo("old");
    assertThat(cache.stats().loadFailures()).isEqualTo(1);
    assertThat(cache.getAsync("k", key -> completedFuture(null)).join()).isEqualTo("old");
    assertThat(cache.getIfPresent("k")).isNull();
  }

  @Test
  void aRefreshLosesToAWriteAndHoldsUpNoMiss() {
    startRefreshing();
    CompletableFuture<String> slow = new CompletableFuture<>();
    assertThat(cache.getAsync("k", key -> slow).join()).isEqualTo("old");
    cache.invalidate("k");
    assertThat(cache.get("k", key -> "newer")).isEqualTo("newer");
    slow.complete("older");
    assertThat(cache.getIfPresent("k")).isEqualTo("newer");
  }

  @Test
  void aBulkCallRefreshesThoseThatAreDueTogether() {
    startRefreshing();
    named("test").build().put("of unknown age", "old");
    cache.put("fresh", "old");
    List<Set<String>> calls = new ArrayList<>();
    Map<String, String> found =
        cache
            .getAllAsync(
                List.of("k", "fresh", "of unknown age"),
                keys -> {
                  calls.add(keys);
                  return completedFuture(Map.of("k", "new", "of unknown age", "new"));
                })
            .join();
    assertThat(found.values()).containsExactly("old", "old", "old");
    assertThat(calls).containsExactly(Set.of("k", "of unknown age"));
    assertThat(cache.getAllPresent(found.keySet()).values()).containsExactly("new", "old", "new");
  }

  @Test
  void anExecutorThatRefusesARefreshFailsNoCall() {
    restart(
        config()
            .executor(
                task -> {
                  throw new RejectedExecutionException();
                }));
    cache.put("k", "old");
    cache = named("test").refreshAfter(ofSeconds(1)).build();
    assertThat(cache.get("k", Fixture::unexpected)).isEqualTo("old");
    assertThat(cache.stats().loadFailures()).isEqualTo(1);
  }

  @Test
  void badDurationsAreRefusedByName() {
    assertThatThrownBy(() -> named("n").expireAfterAccess(Duration.ZERO))
        .hasMessageStartingWith("expireAfterAccess is PT0S");
    assertThatThrownBy(() -> named("n").refreshAfter(null)).hasMessage("refreshAfter is null");
  }
}
