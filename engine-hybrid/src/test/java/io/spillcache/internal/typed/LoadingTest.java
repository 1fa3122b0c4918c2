package io.spillcache.internal.typed;

import static java.util.Map.entry;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatNullPointerException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.spillcache.typed.Codec;
import io.spillcache.typed.Codecs;
import io.spillcache.typed.ObjectCache;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class LoadingTest extends Fixture {
  private final CompletableFuture<String> source = new CompletableFuture<>();

  @Test
  void concurrentMissesShareOneLoadAcrossInstancesAndForms() {
    CompletableFuture<String> first = blocked(() -> cache.get("k", key -> source.join()));
    ObjectCache<String, String> other = named("test").build();
    List<CompletableFuture<String>> all =
        List.of(
            first,
            blocked(() -> other.get("k", Fixture::unexpected)),
            other.getAsync("k", Fixture::unexpected),
            blocked(() -> cache.getAll(List.of("k"), Fixture::unexpected).get("k")));
    assertThat(cache.get("another", key -> "not held up")).isEqualTo("not held up");
    source.complete("v");

    assertThat(all).allSatisfy(result -> assertThat(result.join()).isEqualTo("v"));
    assertThat(cache.get("k", Fixture::unexpected)).isEqualTo("v");
    assertThat(cache.stats().loadSuccesses()).isEqualTo(2);
  }

  @Test
  void aLoadCostsTheEngineOneLookup() {
    cache.get("a", key -> "v");
    cache.getAsync("b", key -> completedFuture("v")).join();
    assertThat(engine.stats().lookups()).isEqualTo(2);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aValueStoredBetweenAMissAndItsClaimIsNotLoadedAgain(boolean async) {
    cache.put("k", "undecodable");
    Codec<String> interleaving =
        Codec.of(
            TEXT::encode,
            bytes -> {
              if (TEXT.decode(bytes).equals("newer")) {
                return "newer";
              }
              cache.put("k", "newer");
              throw new IOException("a miss");
            });
    ObjectCache<String, String> late = ObjectCache.of(engine, "test", TEXT, interleaving);
    assertThat(
            async
                ? late.getAsync("k", Fixture::unexpected).join()
                : late.get("k", Fixture::unexpected))
        .isEqualTo("newer");
  }

  @Test
  void aFailureReachesAllWhoWaitAndIsNotCached() {
    RuntimeException failure = new IllegalArgumentException("the source is down");
    CompletableFuture<String> first = cache.getAsync("k", key -> source);
    CompletableFuture<String> second = blocked(() -> cache.get("k", Fixture::unexpected));
    source.completeExceptionally(failure);
    assertThatThrownBy(first::join).cause().isSameAs(failure);
    assertThatThrownBy(second::join).cause().isSameAs(failure);

    assertThatThrownBy(() -> cache.get("k", Fixture::unexpected)).hasMessage("loaded k");
    assertThatThrownBy(cache.getAsync("k", Fixture::unexpected)::join)
        .cause()
        .hasMessage("loaded k");
    assertThatThrownBy(cache.getAsync("k", key -> null)::join).hasMessageContaining("null");
    assertThatNullPointerException().isThrownBy(() -> cache.getAll(List.of("k"), keys -> null));
    assertThat(cache.get("k", key -> "v")).isEqualTo("v");
    assertThat(cache.stats().loadFailures()).isEqualTo(5);
  }

  @Test
  void nullIsPassedOnAndNotCached() {
    CompletableFuture<String> first = cache.getAsync("k", key -> source);
    CompletableFuture<String> second = cache.getAsync("k", Fixture::unexpected);
    source.complete(null);
    assertThat(first.join()).isNull();
    assertThat(second.join()).isNull();
    assertThat(cache.get("k", key -> null)).isNull();
    assertThat(cache.get("k", key -> "v")).isEqualTo("v");
  }

  @Test
  void aValueTooLargeToCacheStillReachesAllWhoWait() {
    String huge = "x".repeat(engine.maxValueSize());
    CompletableFuture<String> first = cache.getAsync("k", key -> source);
    CompletableFuture<String> second = cache.getAsync("k", Fixture::unexpected);
    source.complete(huge);
    assertThat(List.of(first.join(), second.join())).containsOnly(huge);
    assertThat(cache.getIfPresent("k")).isNull();
    assertThat(cache.stats().discardedLoads()).isEqualTo(1);
  }

  @Test
  void aValueTooLargeForItsPoolIsReturnedUncached() {
    engine.addPool("tiny", 1000);
    String large = "x".repeat(2000);
    assertThat(named("test").pool("tiny").build().get("k", key -> large)).isEqualTo(large);
    assertThat(cache.getIfPresent("k")).isNull();
  }

  @Test
  void aLoadedValueThatDoesNotEncodeFailsTheCall() {
    assertThatIllegalArgumentException().isThrownBy(() -> cache.get("k", key -> "\ud800"));
    assertThat(cache.get("k", key -> "v")).isEqualTo("v");
  }

  @Test
  void aWaiterWithAnotherCodecLoadsForItself() {
    CompletableFuture<String> text = cache.getAsync("k", key -> source);
    CompletableFuture<Long> number =
        ObjectCache.of(engine, "test", TEXT, Codecs.longs())
            .getAsync("k", k -> completedFuture(5L));
    source.complete("text");
    assertThat(text.join()).isEqualTo("text");
    assertThat(number.join()).isEqualTo(5);
  }

  @Test
  void cancellingOneCallLeavesTheLoadToTheOthers() {
    cache.getAsync("k", key -> source).cancel(true);
    cache.getAllAsync(List.of("k"), Fixture::unexpected).cancel(true);
    CompletableFuture<String> patient = cache.getAsync("k", Fixture::unexpected);
    assertThat(source.complete("v")).isTrue();
    assertThat(patient.join()).isEqualTo("v");
    assertThat(cache.getIfPresent("k")).isEqualTo("v");
  }

  @Test
  void aCancelledSourceIsAFailedLoad() {
    CompletableFuture<String> load = cache.getAsync("k", key -> source);
    source.cancel(true);
    assertThatThrownBy(load::join).hasCauseInstanceOf(CancellationException.class);
    assertThat(cache.get("k", key -> "v")).isEqualTo("v");
  }

  @Test
  void aWaiterKeepsItsInterruptFlag() {
    CompletableFuture<String> load = cache.getAsync("k", key -> source);
    CompletableFuture<String> waiter =
        blocked(
            () -> {
              Thread.currentThread().interrupt();
              return cache.get("k", Fixture::unexpected) + Thread.interrupted();
            });
    source.complete("v");
    assertThat(List.of(load.join(), waiter.join())).containsExactly("v", "vtrue");
  }

  @Test
  void aBulkLoaderGetsOnlyTheKeysThatNobodyHas() {
    cache.put("present", "1");
    CompletableFuture<String> pending = cache.getAsync("pending", key -> source);
    List<Set<String>> calls = new ArrayList<>();
    CompletableFuture<Map<String, String>> bulk =
        cache.getAllAsync(
            List.of("missing", "pending", "unknown", "present"),
            keys -> {
              calls.add(keys);
              return completedFuture(Map.of("missing", "3", "present", "unasked"));
            });
    source.complete("2");

    assertThat(pending.join()).isEqualTo("2");
    assertThat(bulk.join())
        .containsExactly(entry("missing", "3"), entry("pending", "2"), entry("present", "1"));
    assertThat(calls).containsExactly(Set.of("missing", "unknown"));
    assertThat(cache.getIfPresent("present")).isEqualTo("1");
  }

  @Test
  void aLoaderMayLoadOtherKeys() {
    assertThat(count(50)).hasSize(50);
  }

  private String count(int n) {
    return n == 0 ? "" : cache.get("n" + n, key -> count(n - 1) + "x");
  }

  @Test
  void aLoaderThatNeedsItsOwnKeyIsRefused() {
    assertThatThrownBy(() -> cache.get("k", key -> cache.get("j", j -> cache.get("k", k -> "v"))))
        .hasMessageContaining("recursive load");
    assertThatThrownBy(cache.getAsync("k", key -> cache.getAsync("k", k -> source))::join)
        .hasMessageContaining("recursive load");
  }

  @Test
  void loadersThatNeedEachOtherFailInsteadOfHanging() {
    CompletableFuture<String> a =
        blocked(() -> cache.get("a", key -> source.join() + cache.get("b", Fixture::unexpected)));
    CompletableFuture<String> b =
        blocked(() -> cache.get("b", key -> cache.get("a", Fixture::unexpected)));
    source.complete("go");
    assertThatThrownBy(a::join).hasMessageContaining("recursive load");
    assertThatThrownBy(b::join).hasMessageContaining("recursive load");
  }

  @Test
  void racingThreadsLoadEachKeyOnce() {
    AtomicInteger loads = new AtomicInteger();
    Supplier<Void> sweep =
        () -> {
          for (int i = 0; i < 2000; i++) {
            cache.get("k" + i, key -> "load " + loads.incrementAndGet());
          }
          return null;
        };
    List.of(onThread(sweep), onThread(sweep), onThread(sweep)).forEach(CompletableFuture::join);
    assertThat(loads).hasValue(2000);
  }
}
