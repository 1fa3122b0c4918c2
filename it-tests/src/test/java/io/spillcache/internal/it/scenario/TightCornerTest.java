package io.spillcache.internal.it.scenario;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.spillcache.ReadHandle;
import io.spillcache.WriteHandle;
import io.spillcache.internal.api.KeyWatch;
import io.spillcache.typed.Codecs;
import io.spillcache.typed.ObjectCache;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Where two features meet: pins and chains, watches and clearing, one future and another. */
class TightCornerTest extends Scenario {
  private static final Executor NEVER = task -> {};

  private List<ReadHandle> pinEvery(int step, int count) {
    return IntStream.range(0, count / step).mapToObj(i -> cache.peek("k" + step * i)).toList();
  }

  @Test
  void aChainComesBackFromFlashThoughOnlyPartOfItMayOverflow() {
    start(Setup.FILE);
    try (WriteHandle parent = allocate("chain", 1, 100)) {
      for (int i = 0; i < 2; i++) {
        try (WriteHandle child = cache.allocateChainedItem(parent, 60 * KIB)) {
          cache.addChainedItem(parent, child);
        }
      }
      cache.insertOrReplace(parent).close();
    }
    spillAll();
    load("k", 950, KIB);
    List<ReadHandle> pins = new ArrayList<>(pinEvery(20, 950));
    IntStream.range(0, 3).forEach(i -> pins.add(cache.allocate("held" + i, 60 * KIB)));
    assertThat(cache.stats().overflowBytes()).isEqualTo(180 * KIB);

    try (ReadHandle chain = cache.find("chain")) {
      assertThat(chain.chainedItems()).hasSize(2);
    }
    pins.forEach(ReadHandle::close);
  }

  @Test
  void smallValuesAreStoredWhereEveryOtherItemIsPinned() {
    start(Setup.RAM);
    load("k", 12_000, 60);
    List<ReadHandle> pins = pinEvery(2, 12_000);

    for (int i = 0; i < 2000; i++) {
      put("larger" + i, 1, 200);
      assertThat(version("larger" + i)).isEqualTo(1);
    }
    pins.forEach(ReadHandle::close);
    IntStream.range(0, 2000).forEach(i -> cache.remove("larger" + i));
    load("after", 5000, 200);

    assertThat(cache.stats().overflowBytes()).isZero();
  }

  @Test
  void whatWasReadDuringAClearCannotBeWrittenBackBehindIt() {
    int count = 3000;
    List<KeyWatch> watches = new ArrayList<>();
    List<KeyWatch.Outcome> outcomes = new ArrayList<>();
    AtomicInteger ended = new AtomicInteger();
    config.removeCallback(
        item -> {
          if (ended.incrementAndGet() == 1) {
            IntStream.range(0, count)
                .mapToObj(i -> ("k" + i).getBytes(StandardCharsets.UTF_8))
                .filter(key -> cache.get(key) != null)
                .forEach(key -> watches.add(cache.watch(key)));
          } else if (ended.get() == count) {
            watches.forEach(watch -> outcomes.add(watch.put(cache, new byte[1], null)));
          }
        });
    start(Setup.RAM);
    load("k", count, 8);

    cache.clear();

    assertThat(outcomes).isNotEmpty().containsOnly(KeyWatch.Outcome.OVERTAKEN);
    assertThat(cache.stats().items()).isZero();
  }

  @Test
  void aFunctionThatClearsTheEngineIsRefused() {
    start(Setup.RAM);
    ObjectCache<String, String> names =
        ObjectCache.builder(cache, "names", Codecs.strings(), Codecs.strings()).build();

    assertThatThrownBy(
            () ->
                names.compute(
                    "a",
                    (key, old) -> {
                      cache.clear();
                      return "b";
                    }))
        .hasMessageContaining("recursive update");
  }

  private CompletableFuture<ReadHandle> future(String key) {
    put(key, 1, 100);
    return cache.find(key).toSemiFuture();
  }

  @Test
  void aTimeOutOnTheFirstStageDoesNotTakeItsHandle() {
    start(Setup.FILE);
    put("a", 1, 100);
    spillAll();
    device.reads().hold();
    CompletableFuture<ReadHandle> first =
        cache.find("a").toSemiFuture().orTimeout(1, TimeUnit.DAYS);
    CompletableFuture<Void> stage = first.thenAcceptAsync(ReadHandle::close, NEVER);
    device.reads().release();
    while (!first.isDone() || first.getNumberOfDependents() > 0) {
      LockSupport.parkNanos(100_000);
    }
    settle();

    stage.cancel(false);

    assertThat(cache.stats().openHandles()).isZero();
  }

  @Test
  void aStageOfTwoHandlesThatNeverRunsClosesBoth() {
    start(Setup.RAM);
    List<Consumer<CompletableFuture<Integer>>> endings =
        List.of(stage -> stage.cancel(false), stage -> stage.complete(0));

    for (Consumer<CompletableFuture<Integer>> ending : endings) {
      ending.accept(future("a").thenCombineAsync(future("b"), (a, b) -> 1, NEVER));

      assertThat(cache.stats().openHandles()).isZero();
    }
  }

  @Test
  void aHandleThatAnotherFuturePassedOnOutlivesItsOwnStages() {
    start(Setup.RAM);
    CompletableFuture<ReadHandle> a = future("a");
    CompletableFuture<ReadHandle> b = future("b");
    CompletableFuture<ReadHandle> c = future("c");
    List<ReadHandle> held = new ArrayList<>(a.thenCombine(b, (x, y) -> List.of(x, y)).join());
    held.add(CompletableFuture.completedFuture(0).thenCompose(unused -> c).join());

    List.of(a, b, c).forEach(future -> future.thenRunAsync(() -> {}, NEVER).cancel(false));

    assertThat(held).map(Values::versionOf).containsExactly(1, 1, 1);
    held.forEach(ReadHandle::close);
  }
}
