package io.spillcache.internal.core;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(60)
class RelayTest {
  private final CompletableFuture<Throwable> uncaught = new CompletableFuture<>();
  private final ExecutorService pool = Executors.newCachedThreadPool();
  private final Relay relay = new Relay(pool, 1, uncaught::complete);

  @AfterEach
  void stop() {
    pool.shutdownNow();
  }

  @Test
  void runsEveryTaskOnceWhoeverSubmitsIt() throws InterruptedException {
    AtomicInteger runs = new AtomicInteger();
    Semaphore done = new Semaphore(0);
    Runnable task =
        () -> {
          runs.incrementAndGet();
          done.release();
        };

    IntStream.range(0, 50_000).parallel().forEach(i -> relay.execute(task));
    done.acquire(50_000);
    for (int i = 0; i < 5_000; i++) {
      relay.execute(task);
      done.acquire();
    }

    assertThat(runs).hasValue(55_000);
  }

  @Test
  void tasksThatBlockHoldUpNoOthers() throws InterruptedException {
    Semaphore gate = new Semaphore(0);
    CountDownLatch passed = new CountDownLatch(10);
    for (int i = 0; i < 10; i++) {
      relay.execute(
          () -> {
            gate.acquireUninterruptibly();
            passed.countDown();
          });
    }

    relay.execute(() -> gate.release(10));
    passed.await();

    assertThat(gate.availablePermits()).isZero();
  }

  @Test
  void aTaskThatThrowsIsReportedAndTheNextStillRuns() throws Exception {
    relay.execute(
        () -> {
          throw new IllegalStateException("a task failed");
        });

    assertThat(CompletableFuture.supplyAsync(() -> "next", relay).get()).isEqualTo("next");
    assertThat(uncaught.get()).hasMessage("a task failed");
  }
}
