package io.spillcache.internal.it.scenario;

import static io.spillcache.internal.it.scenario.Values.MISS;
import static io.spillcache.internal.it.scenario.Values.text;
import static io.spillcache.internal.it.scenario.Values.versionOf;
import static org.assertj.core.api.Assertions.assertThat;

import io.spillcache.ReadHandle;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.condition.EnabledForJreRange;
import org.junit.jupiter.api.condition.JRE;

class ThreadingTest extends Scenario {
  @OnFlash
  void aRemoveCallbackMayWaitForFlashWriteAndFlush(Setup setup) {
    Queue<Integer> seen = new ConcurrentLinkedQueue<>();
    config.removeCallback(
        item -> {
          String key = text(item.key());
          if (key.startsWith("doomed")) {
            String number = key.substring("doomed".length());
            seen.add(version("a" + number));
            seen.add(versionOf("b" + number, cache.getAsync("b" + number).join()));
            put("note" + number, 1, 100);
            cache.flush();
          }
        });
    start(setup);
    List.of("doomed", "a", "b").forEach(prefix -> load(prefix, 10, 100));
    spillAll();
    assertThat(countLoaded("doomed", 5)).isEqualTo(5);

    IntStream.range(0, 10).forEach(i -> cache.remove("doomed" + i));
    cache.flush();

    assertThat(seen).hasSize(20).containsOnly(1);
    assertThat(countLoaded("note", 10)).isEqualTo(10);
  }

  @OnFlash
  void aRemoveCallbackMayWaitInEveryWayOnACallerOrAWorker(Setup setup) {
    Queue<Integer> seen = new ConcurrentLinkedQueue<>();
    config.removeCallback(
        item -> {
          int number = Integer.parseInt(text(item.key()).substring("doomed".length()));
          seen.add(waitFor("other" + number, number));
        });
    start(setup);
    load("doomed", 10, 100);
    load("other", 10, 100);
    spillAll();
    // The callback for an item in RAM runs on the caller, and for one on flash on a worker.
    assertThat(countLoaded("doomed", 5)).isEqualTo(5);

    IntStream.range(0, 10).forEach(i -> cache.remove("doomed" + i));
    cache.flush();

    assertThat(seen).hasSize(10).containsOnly(1);
    assertThat(cache.stats().nvmHits()).isEqualTo(15);
  }

  @OnFlash
  void moreContinuationsThanWorkersMayEachWaitForAnotherFlashHit(Setup setup) {
    start(setup);
    assertThat(waitInContinuations(1500)).containsOnly(1);
  }

  @OnFlash
  void aContinuationMayWaitForAnotherFlashHitOnTheOnlyThreadOfItsExecutor(Setup setup) {
    ExecutorService executor = Executors.newSingleThreadExecutor();
    try {
      config.executor(executor);
      start(setup);
      assertThat(waitInContinuations(30)).containsOnly(1);
    } finally {
      executor.shutdownNow();
    }
  }

  private List<Integer> waitInContinuations(int count) {
    load("first", count, 100);
    load("second", count, 100);
    spillAll();
    device.reads().hold();
    List<CompletableFuture<Integer>> results =
        IntStream.range(0, count)
            .mapToObj(i -> cache.getAsync("first" + i).thenApply(first -> waitFor("second" + i, i)))
            .toList();
    device.reads().release();
    return results.stream().map(CompletableFuture::join).toList();
  }

  /** Looks a key up in one of the five ways that wait. */
  private int waitFor(String key, int way) {
    return switch (way % 5) {
      case 0 -> version(key);
      case 1 -> versionOf(key, cache.getAsync(key).join());
      case 2 -> versionOf(key, cache.getAllAsync(List.of(key)).join().get(0));
      default -> {
        try (ReadHandle item =
            way % 5 == 3 ? cache.find(key) : cache.find(key).toSemiFuture().join()) {
          yield versionOf(item);
        }
      }
    };
  }

  @OnFlash
  void interruptedCallersGetTheirValuesAndKeepTheirFlags(Setup setup) {
    Thread.currentThread().interrupt();
    start(setup);
    load("k", 20, 100);
    spillAll();
    for (int i = 0; i < 5; i++) {
      assertThat(waitFor("k" + i, i)).isEqualTo(1);
    }
    assertThat(Thread.interrupted()).isTrue();

    device.reads().hold();
    List<CompletableFuture<Void>> callers = new ArrayList<>();
    for (int i = 5; i < 10; i++) {
      int way = i;
      CompletableFuture<Thread> caller = new CompletableFuture<>();
      callers.add(
          inBackground(
              () -> {
                caller.complete(Thread.currentThread());
                assertThat(waitFor("k" + way, way)).isEqualTo(1);
                assertThat(Thread.interrupted()).isTrue();
              }));
      awaitBlocked(caller.join());
      caller.join().interrupt();
    }
    device.reads().release();
    callers.forEach(CompletableFuture::join);

    assertThat(countLoaded("k", 20)).isEqualTo(20);
    assertThat(cache.stats().nvmErrors()).isZero();
  }

  /** A held read never reaches the device, whose channel an interrupt could close. */
  @OnFlash
  void interruptsDuringRealReadsCostNoValue(Setup setup) {
    start(setup);
    load("k", 300, 8 * KIB);
    spillAll();
    CompletableFuture<Thread> caller = new CompletableFuture<>();
    CompletableFuture<Void> reading =
        inBackground(
            () -> {
              caller.complete(Thread.currentThread());
              for (int i = 0; i < 300; i++) {
                Thread.interrupted();
                assertThat(version("k" + i)).isEqualTo(1);
              }
            });

    while (!reading.isDone()) {
      caller.join().interrupt();
    }

    reading.join();
    assertThat(countLoaded("k", 300)).isEqualTo(300);
    assertThat(cache.stats().nvmErrors()).isZero();
  }

  @OnFlash
  @EnabledForJreRange(min = JRE.JAVA_21)
  void virtualThreadsWaitWithoutHoldingTheirCarriers(Setup setup) throws Exception {
    start(setup);
    load("k", 500, 100);
    spillAll();
    device.reads().hold();
    ExecutorService virtual =
        (ExecutorService) Executors.class.getMethod("newVirtualThreadPerTaskExecutor").invoke(null);
    CountDownLatch started = new CountDownLatch(500);
    List<CompletableFuture<Integer>> results = new ArrayList<>();
    for (int i = 0; i < 500; i++) {
      int way = i;
      results.add(
          CompletableFuture.supplyAsync(
              () -> {
                started.countDown();
                return waitFor("k" + way, way);
              },
              virtual));
    }
    await(started); // More than there can be carriers.
    device.reads().release();

    assertThat(results).map(CompletableFuture::join).containsOnly(1);
    virtual.shutdown();
  }

  @OnFlash
  void userCodeNeverRunsOnAnIoThreadEvenWithADirectExecutor(Setup setup) {
    Map<String, Set<Thread>> ranOn = new ConcurrentHashMap<>();
    Consumer<String> note =
        what ->
            ranOn
                .computeIfAbsent(what, unused -> ConcurrentHashMap.newKeySet())
                .add(Thread.currentThread());
    config.removeCallback(item -> note.accept("callback"));
    config.executor(
        task -> {
          note.accept("executor");
          task.run();
        });
    flash =
        nvm ->
            nvm.withAdmission(
                (key, size, pool) -> {
                  note.accept("admission");
                  return key[0] == 'k';
                });
    start(setup);
    load("k", 90, 8 * KIB);
    cache.put("k expired", new byte[10], Duration.ofMillis(1));
    spillAll();
    pass(Duration.ofMillis(1));
    load("refused when a fill evicts it", 100, 8 * KIB);

    device.reads().hold();
    List<CompletableFuture<?>> stages = new ArrayList<>();
    stages.add(cache.getAsync("k expired"));
    for (int i = 0; i < 90; i += 3) {
      stages.add(cache.getAsync("k" + i).thenRun(() -> note.accept("getAsync")));
      stages.add(cache.getAllAsync(List.of("k" + (i + 1))).thenRun(() -> note.accept("batch")));
      stages.add(
          cache
              .find("k" + (i + 2))
              .toSemiFuture(Runnable::run)
              .thenAccept(ReadHandle::close)
              .thenRun(() -> note.accept("find")));
    }
    device.reads().release();
    stages.forEach(CompletableFuture::join);
    cache.clear();
    cache.flush();

    assertThat(ranOn)
        .containsOnlyKeys("callback", "executor", "admission", "getAsync", "batch", "find")
        .allSatisfy((what, threads) -> assertThat(threads).as(what).noneMatch(device::isIoThread));
  }

  @OnFlash
  void futuresCompleteOnTheirExecutor(Setup setup) {
    BlockingQueue<Runnable> configured = new LinkedBlockingQueue<>();
    BlockingQueue<Runnable> given = new LinkedBlockingQueue<>();
    config.executor(configured::add);
    start(setup);
    load("k", 4, 100);
    spillAll();
    device.reads().hold();
    CompletableFuture<byte[]> copy = cache.getAsync("k0");
    CompletableFuture<List<byte[]>> batch = cache.getAllAsync(List.of("k1"));
    CompletableFuture<ReadHandle> handle = cache.find("k2").toSemiFuture();
    CompletableFuture<ReadHandle> other = cache.find("k3").toSemiFuture(given::add);
    device.reads().release();

    List<Runnable> tasks = List.of(take(configured), take(configured), take(configured));
    Runnable otherTask = take(given);
    assertThat(List.of(copy, batch, handle, other)).noneMatch(CompletableFuture::isDone);
    tasks.forEach(Runnable::run);
    assertThat(List.of(copy, batch, handle)).allMatch(CompletableFuture::isDone);
    assertThat(other).isNotDone();
    otherTask.run();
    handle.join().close();
    other.join().close();
  }

  private static Runnable take(BlockingQueue<Runnable> tasks) {
    try {
      return tasks.take();
    } catch (InterruptedException timeLimit) {
      throw new AssertionError(timeLimit);
    }
  }

  @OnFlash
  void aBurstOfLookupsOnAFullLogDropsNothing(Setup setup) {
    config.removeCallback(item -> {});
    flashBytes = setup.smallFlash();
    start(setup);
    int count = (int) (flashBytes * 5 / 4 / (16 * KIB));
    load("k", count, 16 * KIB);
    cache.flush();
    device.reads().hold();
    List<CompletableFuture<byte[]>> burst =
        IntStream.range(0, count).mapToObj(i -> cache.getAsync("k" + i)).toList();
    device.reads().release();

    for (int i = 0; i < count; i++) {
      assertThat(versionOf("k" + i, burst.get(i).join())).isIn(1, MISS);
    }
    assertThat(cache.stats().nvmHits()).isPositive();
    assertThat(cache.stats().drops()).isZero();
  }
}
