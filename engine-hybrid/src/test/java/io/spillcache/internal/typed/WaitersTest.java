package io.spillcache.internal.typed;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeFalse;

import io.spillcache.typed.Codec;
import io.spillcache.typed.ObjectCache;
import java.lang.ref.WeakReference;
import java.net.SocketTimeoutException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.ForkJoinTask;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Whatever becomes of a load or of its thread, all who wait for it are answered. */
class WaitersTest extends Fixture {
  private final CompletableFuture<String> source = new CompletableFuture<>();

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aLongChainOfAsyncLoadsNeedsLittleStack(boolean joinsTheLoad) throws InterruptedException {
    List<CompletableFuture<String>> chain = new ArrayList<>();
    chain.add(cache.getAsync("0", key -> source));
    for (int i = 1; i <= 3000; i++) {
      int before = i - 1;
      chain.add(
          cache.getAsync(
              "" + i,
              key ->
                  joinsTheLoad
                      ? cache.getAsync("" + before, Fixture::unexpected)
                      : chain.get(before)));
    }
    AtomicInteger depth = new AtomicInteger();
    CompletableFuture<?> last =
        chain.get(3000).thenRun(() -> depth.set(Thread.currentThread().getStackTrace().length));
    Thread small = new Thread(null, () -> source.complete("v"), "small", 256 << 10);
    small.start();
    small.join();

    last.join();
    assertThat(chain).allSatisfy(link -> assertThat(link.join()).isEqualTo("v"));
    assertThat(depth).hasValueLessThan(300);
  }

  @Test
  void continuationsMayWaitForEachOther() {
    CompletableFuture<String> first = cache.getAsync("k", key -> source);
    CompletableFuture<String> second = cache.getAsync("k", Fixture::unexpected);
    CompletableFuture<String> third = cache.getAsync("k", Fixture::unexpected);
    CompletableFuture<String> all = second.thenApply(v -> first.join() + v + third.join());
    source.complete("v");
    assertThat(all.join()).isEqualTo("vvv");
  }

  @Test
  void aContinuationOnTheEnginesOnlyThreadMayJoinAnotherCall() throws InterruptedException {
    BlockingQueue<Runnable> executor = new LinkedBlockingQueue<>();
    restart(config().executor(executor::add));
    IntStream.range(0, 500).forEach(i -> cache.put("k" + i, "v"));
    spill();
    int next = 0;
    CompletableFuture<String> first;
    do { // A read that ends at once is not given to the executor.
      first = cache.getAsync("k" + next++, Fixture::unexpected);
    } while (first.isDone() && next < 400);
    assumeFalse(first.isDone(), "no read was slower than its caller");

    CompletableFuture<List<String>> rest =
        first.thenApply(
            v ->
                IntStream.range(400, 500)
                    .mapToObj(i -> cache.getAsync("k" + i, Fixture::unexpected).join())
                    .toList());
    executor.take().run();
    assertThat(rest.join()).hasSize(100).containsOnly("v");
  }

  @Test
  void aTaskThatAForkJoinThreadRunsInsideALoaderIsNoRecursion() {
    ForkJoinPool pool = new ForkJoinPool(1);
    try {
      ForkJoinTask<String> sibling = ForkJoinTask.adapt(() -> cache.get("k", key -> "sibling's"));
      assertThat(pool.submit(() -> cache.get("k", key -> sibling.invoke() + " too")).join())
          .isEqualTo("sibling's too");
      assertThat(cache.getIfPresent("k")).isEqualTo("sibling's");

      Function<String, String> recursive = key -> cache.get(key, Fixture::unexpected);
      ForkJoinTask<String> wrong = ForkJoinTask.adapt(() -> cache.get("j", recursive));
      assertThatThrownBy(pool.submit(() -> cache.get("i", key -> wrong.invoke()))::join)
          .hasMessageContaining("recursive load");
    } finally {
      pool.shutdown();
    }
  }

  @Test
  void aContinuationThatALoaderSetsOffIsNoRecursion() {
    CompletableFuture<String> other = source.thenApply(v -> cache.get("k", key -> "other's"));
    assertThat(cache.get("k", key -> "own " + source.complete("go"))).isEqualTo("own true");
    assertThat(other.join()).isEqualTo("other's");
  }

  @Test
  void aCycleThroughSuchATaskIsBrokenWithoutAFailure() {
    ForkJoinTask<String> unrelated = ForkJoinTask.adapt(() -> cache.get("b", key -> "b"));
    CompletableFuture<String> b =
        blocked(() -> cache.get("b", key -> source.join() + cache.get("a", k -> "a")));
    CompletableFuture<String> a = blocked(() -> cache.get("a", key -> unrelated.invoke()));
    source.complete("+");
    assertThat(List.of(a.join(), b.join())).containsOnly("+a");
  }

  @Test
  void forkJoinThreadsThatWaitLeaveRoomForTheLoad() {
    ForkJoinPool pool = new ForkJoinPool(1);
    try {
      CompletableFuture<String> load = cache.getAsync("k", key -> source);
      ForkJoinTask<String> waiter = pool.submit(() -> cache.get("k", Fixture::unexpected));
      until(() -> cache.stats().misses() == 2);
      pool.execute(() -> source.complete("v"));
      assertThat(List.of(load.join(), waiter.join())).containsOnly("v");
    } finally {
      pool.shutdown();
    }
  }

  enum Ending {
    FLAG_SET,
    WRAPPED_INTERRUPT,
    CANCELLED;

    RuntimeException failure() {
      if (this == FLAG_SET) {
        Thread.currentThread().interrupt();
      }
      return this == CANCELLED
          ? new CancellationException()
          : new IllegalStateException(this == FLAG_SET ? null : new InterruptedException());
    }
  }

  @ParameterizedTest
  @EnumSource
  void oneWaiterTakesOverFromACallerWhoWasStopped(Ending ending) {
    CompletableFuture<String> stopped =
        blocked(
            () ->
                cache.get(
                    "k",
                    key -> {
                      source.join();
                      throw ending.failure();
                    }));
    AtomicInteger loads = new AtomicInteger();
    Function<String, String> loader = key -> "load " + loads.incrementAndGet();
    List<CompletableFuture<String>> others =
        List.of(
            blocked(() -> cache.get("k", loader)),
            blocked(() -> cache.get("k", loader)),
            cache.getAsync("k", loader.andThen(CompletableFuture::completedFuture)));
    source.complete("stop");

    assertThatThrownBy(stopped::join).isInstanceOf(CompletionException.class);
    assertThat(others).map(CompletableFuture::join).containsOnly("load 1");
  }

  @Test
  void aCancelledStageIsTakenOverButATimeOutIsShared() {
    CompletableFuture<String> slow = new CompletableFuture<>();
    CompletableFuture<String> first = cache.getAsync("k", key -> source);
    CompletableFuture<String> second = cache.getAsync("k", key -> slow);
    CompletableFuture<String> third = cache.getAsync("k", Fixture::unexpected);
    source.cancel(true);
    slow.completeExceptionally(new SocketTimeoutException());

    assertThatThrownBy(first::join).hasCauseInstanceOf(CancellationException.class);
    assertThatThrownBy(second::join).hasCauseInstanceOf(SocketTimeoutException.class);
    assertThatThrownBy(third::join).hasCauseInstanceOf(SocketTimeoutException.class);
  }

  @Test
  void callersWhoGiveUpAreForgotten() {
    CompletableFuture<String> load = cache.getAsync("k", key -> source);
    List<Consumer<CompletableFuture<?>>> ways =
        List.of(
            call -> call.cancel(true),
            call -> call.complete(null),
            call -> call.orTimeout(1, TimeUnit.NANOSECONDS).exceptionally(late -> null).join());
    List<WeakReference<?>> calls = new ArrayList<>();
    ways.forEach(
        way ->
            List.of(
                    cache.getAsync("k", Fixture::unexpected),
                    cache.getAllAsync(List.of("k"), Fixture::unexpected))
                .forEach(
                    call -> {
                      way.accept(call);
                      calls.add(new WeakReference<>(call));
                    }));
    until(
        () -> {
          System.gc();
          return calls.stream().allMatch(call -> call.refersTo(null));
        });
    source.complete("v");
    assertThat(load.join()).isEqualTo("v");
  }

  @Test
  void anErrorWhileStoringReachesAllWhoWait() {
    Codec<String> failing =
        Codec.of(
            value -> {
              throw new OutOfMemoryError("no heap");
            },
            TEXT::decode);
    List<CompletableFuture<String>> all =
        List.of(
            ObjectCache.of(engine, "test", TEXT, failing).getAsync("k", key -> source),
            blocked(() -> cache.get("k", Fixture::unexpected)),
            cache.getAsync("k", Fixture::unexpected));
    source.complete("v");
    assertThat(all)
        .allSatisfy(call -> assertThatThrownBy(call::join).hasRootCauseMessage("no heap"));
    assertThat(cache.get("k", key -> "v")).isEqualTo("v");
  }

  @Test
  void aStageThatNeverCallsBackIsNoticed() {
    CompletableFuture<String> mute =
        new CompletableFuture<>() {
          @Override
          public <U> CompletableFuture<U> handle(
              BiFunction<? super String, Throwable, ? extends U> callback) {
            return new CompletableFuture<>(); // As if the callback had overflowed the stack.
          }
        };
    CompletableFuture<String> load = cache.getAsync("k", key -> mute);
    CompletableFuture<String> waiter = blocked(() -> cache.get("k", Fixture::unexpected));
    mute.complete("v");
    assertThat(List.of(load.join(), waiter.join())).containsOnly("v");
  }

  @Test
  void callsAtEveryDepthNearTheEndOfTheStackLeaveNothingHeld() throws InterruptedException {
    List<CompletableFuture<String>> sources =
        IntStream.range(0, 400).mapToObj(i -> new CompletableFuture<String>()).toList();
    List<CompletableFuture<String>> calls = new ArrayList<>();
    for (int i = 0; i < 2 * sources.size(); i++) {
      int number = i / 2;
      calls.add(cache.getAsync("async " + number, key -> sources.get(number)));
    }
    AtomicInteger steps = new AtomicInteger();
    AtomicInteger overflows = new AtomicInteger();
    Consumer<Integer> step =
        number -> {
          sources.get(number).complete("v");
          cache.get("loaded " + number, key -> "v");
          cache.compute("computed", (key, value) -> "v");
          cache.getAsync("begun " + number, key -> completedFuture("v")).isDone();
        };
    step.accept(steps.getAndIncrement()); // No class is to be initialized at the end of the stack.
    Thread deep = new Thread(null, () -> descend(0, step, steps, overflows), "deep", 256 << 10);
    deep.start();
    deep.join();

    assertThat(overflows).hasValueBetween(1, sources.size() - 2);
    sources.forEach(each -> each.complete("v"));
    assertThat(calls)
        .map(call -> call.exceptionally(failure -> failure.getCause().toString()).join())
        .isSubsetOf("v", StackOverflowError.class.getName());
    for (int i = 0; i < sources.size(); i++) {
      assertThat(cache.get("loaded " + i, key -> "v")).isEqualTo("v");
      assertThat(cache.get("begun " + i, key -> "v")).isEqualTo("v");
      assertThat(cache.get("async " + i, key -> "v")).isEqualTo("v");
    }
  }

  /** Runs out of stack, and takes a step every few frames on the way back. */
  @SuppressWarnings("InfiniteRecursion")
  private static void descend(
      int depth, Consumer<Integer> step, AtomicInteger steps, AtomicInteger overflows) {
    try {
      descend(depth + 1, step, steps, overflows);
    } catch (StackOverflowError end) {
      // The way back begins.
    }
    if (depth % 3 == 0 && steps.get() < 400) {
      try {
        step.accept(steps.getAndIncrement());
      } catch (StackOverflowError expected) {
        overflows.incrementAndGet();
      }
    }
  }
}
