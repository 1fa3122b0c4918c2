package io.spillcache.internal.typed;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.spillcache.typed.Codec;
import io.spillcache.typed.Codecs;
import io.spillcache.typed.ObjectCache;
import java.time.Duration;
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
    CLEAR(null),
    COMPUTE("newer"),
    COMPUTE_NULL(null),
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
      case CLEAR -> engine.clear();
      case COMPUTE -> other.compute("k", (key, value) -> "newer");
      case COMPUTE_NULL -> other.compute("k", (key, value) -> null);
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

  @ParameterizedTest
  @EnumSource
  void aWriteAfterTheLoaderHasReturnedStillWins(Write write) {
    Codec<String> interleaving =
        Codec.of(
            value -> {
              apply(write);
              return TEXT.encode(value);
            },
            TEXT::decode);
    assertThat(ObjectCache.of(engine, "test", TEXT, interleaving).get("k", key -> "older"))
        .isEqualTo("older");
    assertThat(cache.getIfPresent("k")).isEqualTo(write.leaves);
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
    engine.put(new Namespace<>("test", TEXT).encode("k"), new byte[0]);
    assertThat(cache.get("k", key -> "loaded")).isEqualTo("loaded");
    engine.flush();
    assertThat(cache.getIfPresent("k")).isEqualTo("from the callback");
  }
}
