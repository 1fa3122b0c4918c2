package io.spillcache.internal.typed;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.spillcache.HybridCache;
import io.spillcache.typed.Codecs;
import io.spillcache.typed.ObjectCache;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Proxy;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Neither a slow load nor the front may bring back what a write has replaced. */
class FreshnessTest extends Fixture {
  enum Write {
    PUT("newer"),
    INVALIDATE(null),
    INVALIDATE_ALL(null),
    FAILED_PUT(null);

    final String leaves;

    Write(String leaves) {
      this.leaves = leaves;
    }
  }

  /** Through an instance of its own, which shares nothing with the others but the engine. */
  private void apply(Write write) {
    ObjectCache<String, String> other = named("test").build();
    switch (write) {
      case PUT -> other.put("k", "newer");
      case INVALIDATE -> other.invalidate("k");
      case INVALIDATE_ALL -> other.invalidateAll();
      case FAILED_PUT -> assertThatThrownBy(() -> other.put("k", "\ud800")).isNotNull();
    }
  }

  @ParameterizedTest
  @EnumSource
  void aSlowLoadLosesToAWrite(Write write) {
    CompletableFuture<String> source = new CompletableFuture<>();
    CompletableFuture<String> slow = blocked(() -> cache.get("k", key -> source.join()));
    apply(write);
    source.complete("older");

    assertThat(slow.join()).isEqualTo("older");
    assertThat(cache.getIfPresent("k")).isEqualTo(write.leaves);
    assertThat(cache.stats().discardedLoads()).isEqualTo(1);
  }

  @ParameterizedTest
  @EnumSource
  void aGetAfterAWriteDoesNotJoinTheOlderLoad(Write write) {
    CompletableFuture<String> older = new CompletableFuture<>();
    CompletableFuture<String> newer = new CompletableFuture<>();
    CompletableFuture<String> before = cache.getAsync("k", key -> older);
    apply(write);
    CompletableFuture<String> after = cache.getAsync("k", key -> newer);
    older.complete("older");
    CompletableFuture<String> later = cache.getAsync("k", Fixture::unexpected);
    newer.complete("newer");

    assertThat(List.of(before.join(), after.join(), later.join(), cache.getIfPresent("k")))
        .containsExactly("older", "newer", "newer", "newer");
  }

  @Test
  void aLoadThatBeginsDuringAWriteIsNotStored() {
    EngineKey key = new Namespace<>("test", TEXT).encode("k");
    CompletableFuture<String> source = new CompletableFuture<>();
    List<CompletableFuture<String>> loads = new ArrayList<>();
    LoadTable.of(engine)
        .write(
            key,
            () -> {
              loads.add(cache.getAsync("k", k -> completedFuture("ends during it")));
              return loads.add(cache.getAsync("k", k -> source));
            });
    source.complete("ends after it");

    assertThat(loads)
        .map(CompletableFuture::join)
        .containsExactly("ends during it", "ends after it");
    assertThat(cache.getIfPresent("k")).isNull();
  }

  @ParameterizedTest
  @EnumSource
  void aWriteJustBeforeALoadsInsertionWinsAndNobodySeesTheLoad(Write write) {
    HybridCache real = engine;
    List<String> seen = new ArrayList<>();
    InvocationHandler interleaving =
        (proxy, method, arguments) -> {
          if (method.getName().equals("equals")) {
            return arguments[0] instanceof Proxy;
          }
          if (!method.getName().equals("insert")) {
            return method.invoke(real, arguments);
          }
          CompletableFuture.runAsync(() -> apply(write), task -> new Thread(task).start()).join();
          Object inserted = method.invoke(real, arguments);
          seen.add(cache.getIfPresent("k"));
          return inserted;
        };
    Class<?>[] types = {HybridCache.class};
    engine = (HybridCache) Proxy.newProxyInstance(types[0].getClassLoader(), types, interleaving);
    cache = named("test").build();

    assertThat(cache.get("k", key -> "older")).isEqualTo("older");
    assertThat(seen).containsExactly(write.leaves);
    assertThat(cache.getIfPresent("k")).isEqualTo(write.leaves);
    assertThat(real.stats().items()).isEqualTo(write.leaves == null ? 0 : 1);
    assertThat(cache.stats().decodeFailures()).isZero();
    engine = real;
  }

  private ObjectCache<String, String> withKeyInFront() {
    ObjectCache<String, String> fronted = named("test").front(10).build();
    fronted.put("k", "older", Duration.ofSeconds(1));
    String decoded = fronted.getIfPresent("k");
    assertThat(fronted.getIfPresent("k")).isEqualTo("older").isSameAs(decoded);
    assertThat(fronted.getAsync("k", Fixture::unexpected).join()).isSameAs(decoded);
    assertThat(fronted.stats().frontHits()).isEqualTo(2);
    return fronted;
  }

  @ParameterizedTest
  @EnumSource
  void theFrontFollowsAnotherInstancesWrite(Write write) {
    ObjectCache<String, String> fronted = withKeyInFront();
    apply(write);
    assertThat(fronted.getIfPresent("k")).isEqualTo(write.leaves);
  }

  @Test
  void theFrontFollowsAClear() {
    ObjectCache<String, String> fronted = withKeyInFront();
    engine.clear();
    assertThat(fronted.getAllPresent(List.of("k"))).isEmpty();
  }

  @Test
  void theFrontFollowsTheEnginesClock() {
    ObjectCache<String, String> fronted = withKeyInFront();
    millis.addAndGet(999);
    assertThat(fronted.getIfPresent("k")).isEqualTo("older");
    millis.addAndGet(1);
    assertThat(fronted.getIfPresentAsync("k").join()).isNull();
  }

  @Test
  void theFrontFollowsANewerValueOnFlash() {
    ObjectCache<String, String> fronted = withKeyInFront();
    apply(Write.PUT);
    spill();
    assertThat(fronted.getIfPresent("k")).isEqualTo("newer");
  }

  @Test
  void theFrontDoesNotKeepTheObjectThatWasPut() {
    ObjectCache<String, byte[]> arrays =
        ObjectCache.builder(engine, "arrays", TEXT, Codecs.byteArrays()).front(10).build();
    byte[] value = {1};
    arrays.put("k", value);
    value[0] = 2;
    assertThat(arrays.getIfPresent("k")).containsExactly(1);
  }

  /** Each key has one writer, who moves its source on and then writes or invalidates the cache. */
  @Test
  void noReadIsOlderThanTheLastWriteThatReturned() {
    int keys = 3;
    AtomicLongArray source = new AtomicLongArray(keys);
    AtomicLongArray returned = new AtomicLongArray(keys);
    AtomicLong reads = new AtomicLong();
    Supplier<ObjectCache<Integer, Long>> view =
        () -> ObjectCache.builder(engine, "n", Codecs.integers(), Codecs.longs()).front(2).build();
    Supplier<Void> reader =
        () -> {
          ObjectCache<Integer, Long> mine = view.get();
          for (int i = 0; i < 10_000; i++, reads.incrementAndGet()) {
            int key = i % keys;
            long floor = returned.get(key);
            long seen =
                i % 2 == 0
                    ? mine.get(key, source::get)
                    : mine.getAsync(key, k -> completedFuture(source.get(k))).join();
            assertThat(seen).isGreaterThanOrEqualTo(floor);
          }
          return null;
        };
    CompletableFuture<Void> readers =
        CompletableFuture.allOf(onThread(reader), onThread(reader), onThread(reader));
    ObjectCache<Integer, Long> writer = view.get();
    SplittableRandom random = new SplittableRandom(1);
    for (int i = 0; i < 100_000 && !readers.isDone(); i++) {
      int key = random.nextInt(keys);
      long version = source.incrementAndGet(key);
      if (random.nextBoolean()) {
        writer.put(key, version);
      } else {
        writer.invalidate(key);
      }
      returned.set(key, version);
    }
    readers.join();
    assertThat(reads).hasValue(30_000);
  }

  @Test
  void theRemoveCallbackMayWriteTheKeyThatALoadIsStoring() {
    AtomicInteger callbacks = new AtomicInteger();
    restart(
        config()
            .removeCallback(
                item -> {
                  if (callbacks.getAndIncrement() == 0) {
                    onThread(() -> cache.put("k", "from the callback")).join();
                  }
                }));
    engine.put(new Namespace<>("test", TEXT).encode("k").bytes, new byte[0]);
    assertThat(cache.get("k", key -> "loaded")).isEqualTo("loaded");
    engine.flush();
    assertThat(cache.getIfPresent("k")).isEqualTo("from the callback");
  }
}
