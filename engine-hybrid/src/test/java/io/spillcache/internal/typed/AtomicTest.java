package io.spillcache.internal.typed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.spillcache.typed.Codec;
import io.spillcache.typed.Codecs;
import io.spillcache.typed.ObjectCache;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class AtomicTest extends Fixture {
  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void theResultsAreAConcurrentMapsInEitherTier(boolean onFlash) {
    Runnable move = onFlash ? this::spill : () -> {};
    assertThat(cache.replace("k", "1", "2")).isFalse();
    assertThat(cache.remove("k", "1")).isFalse();
    assertThat(cache.putIfAbsent("k", "1")).isNull();
    move.run();
    assertThat(cache.putIfAbsent("k", "other")).isEqualTo("1");
    assertThat(cache.replace("k", "other", "2")).isFalse();
    move.run();
    assertThat(cache.replace("k", "1", "2")).isTrue();
    move.run();
    assertThat(cache.compute("k", (key, value) -> key + value)).isEqualTo("k2");
    assertThat(cache.remove("k", "2")).isFalse();
    move.run();
    assertThat(cache.remove("k", "k2")).isTrue();
    assertThat(cache.compute("k", (key, value) -> "was " + value)).isEqualTo("was null");
    assertThat(cache.compute("k", (key, value) -> null)).isNull();
    assertThat(cache.getIfPresent("k")).isNull();
  }

  @Test
  void valuesWithoutEqualsAreComparedByTheirBytes() {
    Codec<StringBuilder> codec =
        Codec.of(text -> TEXT.encode(text.toString()), b -> new StringBuilder(TEXT.decode(b)));
    ObjectCache<String, StringBuilder> builders = ObjectCache.of(engine, "test", TEXT, codec);
    builders.put("k", new StringBuilder("1"));
    assertThat(builders.remove("k", new StringBuilder("2"))).isFalse();
    assertThat(builders.replace("k", builders.getIfPresent("k"), new StringBuilder("2"))).isTrue();
    assertThat(cache.getIfPresent("k")).isEqualTo("2");
  }

  @Test
  void aFailedUpdateChangesNothing() {
    cache.put("k", "v");
    assertThatThrownBy(() -> cache.compute("k", (key, value) -> unexpected(key)))
        .hasMessage("loaded k");
    assertThatThrownBy(() -> cache.replace("k", "v", "\ud800")).hasMessageContaining("Unicode");
    assertThatThrownBy(() -> cache.compute("k", (key, v) -> v.repeat(engine.maxValueSize())))
        .hasMessageContaining("must be at most");
    assertThatThrownBy(() -> cache.putIfAbsent("k", null)).hasMessage("value is null");
    assertThatThrownBy(() -> cache.remove("k", null)).hasMessage("expected is null");
    assertThat(cache.getIfPresent("k")).isEqualTo("v");
  }

  @Test
  void aFunctionRunsAgainAfterAWriteButNotAfterASpill() {
    cache.put("k", "first");
    List<String> seen = new ArrayList<>();
    cache.compute(
        "k",
        (key, value) -> {
          seen.add(value);
          switch (seen.size()) {
            case 1 -> onThread(() -> cache.put("k", "second")).join();
            case 2 -> cache.invalidateAll();
            default -> spill();
          }
          return "after " + value;
        });
    assertThat(seen).containsExactly("first", "second", null);
    assertThat(cache.getIfPresent("k")).isEqualTo("after null");
  }

  @Test
  void aFunctionMayChangeItsArgumentInPlaceBesideAFront() {
    ObjectCache<String, byte[]> arrays =
        ObjectCache.builder(engine, "arrays", TEXT, Codecs.byteArrays()).front(10).build();
    arrays.put("k", new byte[] {1});
    byte[] shared = arrays.getIfPresent("k");
    arrays.compute(
        "k",
        (key, value) -> {
          value[0]++;
          return value;
        });
    assertThat(shared).containsExactly(1);
    assertThat(arrays.getIfPresent("k")).containsExactly(2);
  }

  @Test
  void aFunctionThatWritesItsOwnKeyIsRefused() {
    List<Runnable> writes =
        List.of(
            () -> cache.put("k", "inner"),
            () -> cache.invalidate("k"),
            () -> cache.invalidateAll(),
            () -> cache.compute("k", (key, value) -> "inner"));
    for (Runnable write : writes) {
      assertThatIllegalStateException()
          .isThrownBy(
              () ->
                  cache.compute(
                      "k",
                      (key, value) -> {
                        write.run();
                        return "outer";
                      }))
          .withMessageContaining("recursive update");
    }
  }

  /** The function goes on only when a writer has overtaken it, or is waiting for it. */
  @Test
  void aSlowFunctionIsNotOvertakenForEver() {
    AtomicInteger calls = new AtomicInteger();
    List<Thread> writers = new ArrayList<>();
    cache.compute(
        "k",
        (key, value) -> {
          assertThat(calls.incrementAndGet()).isLessThan(100);
          Thread writer = new Thread(() -> cache.put("k", "fast"));
          writers.add(writer);
          writer.start();
          until(() -> !writer.isAlive() || writer.getState() == Thread.State.TIMED_WAITING);
          return "slow";
        });
    until(() -> writers.stream().noneMatch(Thread::isAlive));
    assertThat(calls).hasValueGreaterThan(1);
    assertThat(cache.getIfPresent("k")).isEqualTo("fast");
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void countersThatKeepSpillingLoseNoUpdate(boolean byReplace) {
    Codec<Long> padded =
        Codec.of(
            n -> ByteBuffer.allocate(4000).putLong(n).array(), b -> ByteBuffer.wrap(b).getLong());
    ObjectCache<Integer, Long> counters = ObjectCache.of(engine, "n", Codecs.integers(), padded);
    AtomicLongArray expected = new AtomicLongArray(500);
    // All that this writes fits on flash, so nothing is evicted.
    IntStream.range(0, 4)
        .mapToObj(
            seed ->
                onThread(
                    () -> {
                      SplittableRandom random = new SplittableRandom(seed);
                      for (int i = 0; i < 1500; i++) {
                        int key = random.nextInt(random.nextInt(4) == 0 ? 3 : 500);
                        if (byReplace) {
                          addByReplace(counters, key);
                        } else {
                          counters.compute(key, (k, n) -> n == null ? 1 : n + 1);
                        }
                        expected.incrementAndGet(key);
                      }
                      return null;
                    }))
        .toList()
        .forEach(CompletableFuture::join);

    assertThat(engine.stats().nvmHits()).isGreaterThan(500);
    for (int key = 0; key < 500; key++) {
      assertThat(counters.get(key, k -> 0L)).isEqualTo(expected.get(key));
    }
  }

  private static void addByReplace(ObjectCache<Integer, Long> counters, int key) {
    Long seen;
    do {
      seen = counters.putIfAbsent(key, 1L);
    } while (seen != null && !counters.replace(key, seen, seen + 1));
  }
}
