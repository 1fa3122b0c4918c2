package io.spillcache.internal.it.scenario;

import static io.spillcache.internal.it.scenario.Values.text;
import static io.spillcache.internal.it.scenario.Values.versionOf;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import io.spillcache.DropReason;
import io.spillcache.ReadHandle;
import io.spillcache.RemoveContext;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.IntStream;

class IterationTest extends Scenario {
  private List<String> visitedKeys() {
    List<String> keys = new ArrayList<>();
    cache.forEach(
        item -> {
          assertThat(versionOf(item)).isPositive();
          keys.add(text(item.key()));
        });
    return keys;
  }

  private static List<String> keys(String prefix, int count) {
    return IntStream.range(0, count).mapToObj(i -> prefix + i).toList();
  }

  @OnFlash
  void forEachVisitsBothTiersOnceAndPromotesNothing(Setup setup) {
    start(setup);
    load("k", 100, 100);
    cache.put("expired", new byte[1], Duration.ofMillis(1));
    spillAll();
    pass(Duration.ofMillis(1));
    assertThat(countLoaded("k", 30)).isEqualTo(30);
    load("k", 10, 200);

    assertThat(visitedKeys()).containsExactlyInAnyOrderElementsOf(keys("k", 100));
    assertThat(cache.stats().ramItems()).isEqualTo(30);
    assertThat(cache.stats().lookups()).isEqualTo(30);
  }

  @OnFlash
  void aVisitorMayThrowOrRemoveWhatItSees(Setup setup) {
    start(setup);
    load("k", 200, 8 * KIB);
    assertThatIllegalStateException()
        .isThrownBy(
            () ->
                cache.forEach(
                    item -> {
                      throw new IllegalStateException("enough");
                    }))
        .withMessage("enough");

    cache.forEach(
        item -> {
          if (item.key()[1] == '1') {
            assertThat(version(text(item.key()))).isEqualTo(1); // Moves it, and others.
          }
          assertThat(cache.remove(item)).isTrue();
        });

    assertThat(cache.stats().items()).isZero();
  }

  @OnFlash
  void aKeyThatStaysIsVisitedExactlyOnceWhileTrafficMovesIt(Setup setup) {
    config.ramSize(setup.nativeAccess() ? MIB : 8 * MIB);
    flashBytes = 1024 * MIB; // Never reclaimed, so that every key stays.
    start(setup);
    int count = 3000;
    int size = (int) (cache.config().ramSize() * 3 / 2 / count);
    load("k", count, size);
    AtomicBoolean walking = new AtomicBoolean(true);
    CompletableFuture<Void> traffic =
        inBackground(
            () -> {
              SplittableRandom random = new SplittableRandom(3);
              for (int step = 2; walking.get() && step < 100_000; step++) {
                assertThat(version("k" + random.nextInt(count))).isPositive();
                put("k" + random.nextInt(count), step, size + random.nextInt(16));
              }
            });
    try {
      for (int walk = 0; walk < 3; walk++) {
        List<String> visited = visitedKeys();
        assertThat(visited.size()).isEqualTo(count).isEqualTo(Set.copyOf(visited).size());
      }
    } finally {
      walking.set(false);
      traffic.join();
    }
  }

  @Everywhere
  void clearEmptiesBothTiersWithACallbackForEachItem(Setup setup) {
    Queue<RemoveContext> contexts = new ConcurrentLinkedQueue<>();
    config.ramSize(4 * MIB).removeCallback(item -> contexts.add(item.context()));
    start(setup);
    int count = setup.hasFlash() ? 200 : 100;
    load("k", count, 30_000);
    assertThat(countLoaded("k", 20)).isEqualTo(20);

    try (ReadHandle held = cache.find("k0")) {
      cache.clear();
      assertThat(countLoaded("k", count)).isZero();
      assertThat(versionOf(held)).isEqualTo(1);
    }
    cache.flush();

    assertThat(cache.stats().items()).isZero();
    assertThat(contexts).hasSize(count).containsOnly(RemoveContext.REMOVAL);
  }

  @OnFlash
  void whatIsEvictedDuringAClearIsDropped(Setup setup) {
    config.removeCallback(
        item -> {
          if (text(item.key()).equals("first")) {
            load("meanwhile", 200, 8 * KIB);
          }
        });
    start(setup);
    put("first", 1, 100);
    cache.clear();
    assertThat(cache.stats().drops(DropReason.CLEARED)).isPositive();
    assertThat(cache.stats().spills()).isZero();
  }

  @OnFlash
  void nothingOutlivesAClearByChangingTier(Setup setup) {
    start(setup);
    for (int round = 1; round <= 10; round++) {
      String prefix = round + "/";
      load(prefix, 300, 5000);
      AtomicBoolean clearing = new AtomicBoolean(true);
      CountDownLatch running = new CountDownLatch(20);
      CompletableFuture<Void> traffic =
          inBackground(
              () -> {
                for (int i = 0; clearing.get(); i++) {
                  cache.findToWrite(prefix + i * 7 % 300).close();
                  cache.get(prefix + i % 300);
                  put("other" + i % 300, 1, 5000);
                  running.countDown();
                }
              });
      await(running);
      cache.clear();
      int left = countLoaded(prefix, 300);
      clearing.set(false);
      traffic.join();
      assertThat(left).isZero();
    }
  }
}
