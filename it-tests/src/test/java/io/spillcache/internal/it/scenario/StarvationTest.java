package io.spillcache.internal.it.scenario;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Waits that must end even when every worker waits, or when callbacks lag. */
class StarvationTest extends Scenario {
  private static final int WORKERS = 512;
  private static final int MORE_THAN_WORKERS = 600;

  @Test
  void moreContinuationsThanWorkersMayEachJoinABatch() {
    start(Setup.FILE);
    load("second", MORE_THAN_WORKERS, 100);
    // Longer than a batch's window, so that its lanes must go on.
    List<String> many = IntStream.range(0, 300).mapToObj(i -> "second" + i).toList();

    onEveryWorker(
        i ->
            assertThat(cache.getAllAsync(i % 100 == 0 ? many : List.of("second" + i)).join())
                .doesNotContainNull());
  }

  @Test
  void moreContinuationsThanWorkersMayEachFlush() {
    LongAdder ended = new LongAdder();
    config.removeCallback(item -> ended.add(Values.text(item.key()).startsWith("second") ? 1 : 0));
    start(Setup.FILE);
    load("second", MORE_THAN_WORKERS, 100);

    onEveryWorker(
        i -> {
          cache.remove("second" + i);
          cache.flush();
        });

    assertThat(ended.sum()).isEqualTo(MORE_THAN_WORKERS);
  }

  /** Runs {@code body} in continuations, and holds reads until there is no worker left. */
  private void onEveryWorker(IntConsumer body) {
    put("first", 1, 100);
    spillAll();
    CountDownLatch saturated = new CountDownLatch(WORKERS);
    AtomicBoolean first = new AtomicBoolean(true);
    IntConsumer held =
        i -> {
          synchronized (first) {
            if (first.getAndSet(false)) {
              device.reads().hold();
            }
          }
          saturated.countDown();
          body.accept(i);
        };
    CompletableFuture<?>[] stages = new CompletableFuture<?>[MORE_THAN_WORKERS];
    device.reads().hold();
    Arrays.setAll(stages, i -> cache.getAsync("first").thenRun(() -> held.accept(i)));
    device.reads().release();
    await(saturated);
    device.reads().release();
    CompletableFuture.allOf(stages).join();
  }

  @Test
  void callbacksThatReadFlashDoNotMakeAHealthyDeviceLookBusy() {
    AtomicInteger written = new AtomicInteger();
    AtomicInteger turn = new AtomicInteger();
    AtomicBoolean writing = new AtomicBoolean(true);
    config.removeCallback(
        item -> {
          if (writing.get()) {
            // Old enough to have left RAM, and young enough to be on flash.
            cache.get(key(written.get() - 8000 - turn.incrementAndGet() * 7919 % 8000));
          }
        });

    flashBytes = 4 * MIB;
    start(Setup.FILE);

    while (written.get() < 100_000 && cache.stats().drops() == 0) {
      for (int i = 0; i < 1000; i++) {
        cache.put(key(written.incrementAndGet()), new byte[100]);
      }
    }
    writing.set(false);

    assertThat(cache.stats().drops()).as("drops after %s puts", written).isZero();
    assertThat(cache.stats().nvmHits()).isPositive();
  }

  @Test
  void aWriterTakesOverFromStuckCallbackWorkersAndLeavesNoPileOfTasks() {
    Thread writer = Thread.currentThread();
    CountDownLatch unstuck = new CountDownLatch(1);
    LongAdder helped = new LongAdder();
    config.removeCallback(
        item -> {
          if (Thread.currentThread().equals(writer)) {
            helped.increment();
          } else {
            await(unstuck);
          }
        });
    flashBytes = 4 * MIB;
    start(Setup.FILE);
    try {
      IntStream.range(0, 6000).forEach(number -> cache.put(key(number), new byte[8000]));

      assertThat(cache.stats().drops()).isZero();
      assertThat(helped.sum()).isGreaterThan(4000);
      assertThat(scheduler.callbackTasks()).isLessThan(1500);
    } finally {
      unstuck.countDown();
    }
  }

  private static byte[] key(int number) {
    return ByteBuffer.allocate(Integer.BYTES).putInt(number).array();
  }
}
