package io.spillcache.internal.it.history;

import static io.spillcache.internal.it.history.TypedStep.ABSENT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.spillcache.CacheConfig;
import io.spillcache.HybridCache;
import io.spillcache.NvmConfig;
import io.spillcache.internal.it.history.TypedStep.Kind;
import io.spillcache.typed.Codec;
import io.spillcache.typed.Codecs;
import io.spillcache.typed.ObjectCache;
import io.spillcache.typed.ObjectCache.RemovalCause;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Real threads on views of one object cache, whose values keep moving between the tiers. Each key's
 * history must be linearizable, and a value may vanish only if the listener hears of its eviction.
 */
@Timeout(value = 5, unit = TimeUnit.MINUTES, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class TypedHistoryTest {

  private static final int STEPS = 2000;
  private static final int MIB = 1 << 20;

  private static final Codec<Long> PADDED =
      Codec.of(
          id -> ByteBuffer.allocate(8 + (int) (id * 7919 % 30_000)).putLong(id).array(),
          bytes -> ByteBuffer.wrap(bytes).getLong());

  /** The flash tier may be absent, may go round many times, or may keep all that it is given. */
  record Case(int flashMib, int seed) {}

  private final AtomicLong ticks = new AtomicLong();
  private final Map<Long, RemovalCause> ended = new ConcurrentHashMap<>();
  @TempDir Path directory;

  static Stream<Case> cases() {
    int[] flashMib = {0, 1, 64};
    return IntStream.range(0, flashMib.length * Integer.getInteger("history.rounds", 1))
        .mapToObj(seed -> new Case(flashMib[seed % flashMib.length], seed));
  }

  @ParameterizedTest(name = "{0}")
  @MethodSource("cases")
  void everyKeyBehavesAsOneVariable(Case test) {
    CacheConfig.Builder config =
        CacheConfig.builder().ramSize(MIB).clock(() -> Instant.ofEpochMilli(ticks.get() / 8));
    if (test.flashMib > 0) {
      config.nvm(NvmConfig.file(directory.resolve("flash"), (long) test.flashMib * MIB));
    }
    List<TypedClient> clients = new ArrayList<>();
    try (HybridCache engine = HybridCache.open(config.build())) {
      ObjectCache<Integer, Long> listening = view(engine).removalListener(this::heard).build();
      List<ObjectCache<Integer, Long>> views =
          List.of(
              listening,
              view(engine).front(20).build(),
              view(engine).expireAfterAccess(Duration.ofSeconds(30)).build(),
              view(engine).expireAfterAccess(Duration.ofSeconds(30)).front(500).build());
      SplittableRandom random = new SplittableRandom(test.seed);
      views.forEach(view -> clients.add(new TypedClient(view, ticks, random.split())));
      clients.stream().map(TypedHistoryTest::start).toList().forEach(CompletableFuture::join);
      listening.invalidateAll();
      engine.flush();

      assertThat(engine.stats().callbackErrors()).as("values that ended twice").isZero();
      assertThat(ended).hasSize((int) views.stream().mapToLong(view -> view.stats().puts()).sum());
      assertThat(engine.stats().ramEvictions()).isPositive();
      assertThat(engine.stats().nvmHits() > 0).as("flash hits").isEqualTo(test.flashMib > 0);
    }
    for (int key = 0; key < TypedClient.KEYS; key++) {
      int each = key;
      TypedJudge.check(
          key,
          clients.stream().map(client -> client.steps.get(each)).toList(),
          value -> ended.get(value) == RemovalCause.EVICTED);
    }
  }

  @Test
  void theJudgeRefusesALostUpdateAStaleLoadAndAnUnexplainedMiss() {
    TypedStep put = new TypedStep(Kind.WRITE, ABSENT, 1, 1, 2);
    assertRefused(
        List.of(put, new TypedStep(Kind.SWAP, 1, 2, 3, 6)),
        List.of(new TypedStep(Kind.SWAP, 1, 3, 4, 5)));
    assertRefused(List.of(put), List.of(new TypedStep(Kind.READ, ABSENT, ABSENT, 3, 4)));

    List<TypedStep> load =
        List.of(
            new TypedStep(Kind.BEGIN_LOAD, ABSENT, 2, 1, 2),
            new TypedStep(Kind.END_LOAD, ABSENT, 2, 2, 9));
    TypedStep invalidate = new TypedStep(Kind.WRITE, ABSENT, ABSENT, 3, 4);
    TypedStep join = new TypedStep(Kind.READ_OR_JOIN, 2, ABSENT, 5, 10);
    TypedJudge.check("k", List.of(load, List.of(join)), value -> false);
    assertRefused(load, List.of(invalidate, join));
  }

  private static void assertRefused(List<TypedStep> one, List<TypedStep> other) {
    assertThatThrownBy(() -> TypedJudge.check("k", List.of(one, other), value -> false))
        .hasMessageContaining("no order explains");
  }

  private void heard(Integer key, Long value, RemovalCause cause) {
    Ledger.require(ended.put(value, cause) == null, "a value ended twice", key);
  }

  private static ObjectCache.Builder<Integer, Long> view(HybridCache engine) {
    return ObjectCache.builder(engine, "history", Codecs.integers(), PADDED);
  }

  private static CompletableFuture<?> start(TypedClient client) {
    return CompletableFuture.runAsync(
        () -> IntStream.range(0, STEPS).forEach(step -> client.step()),
        task -> {
          Thread thread = new Thread(task, "typed client");
          thread.setDaemon(true);
          thread.start();
        });
  }
}
