package io.spillcache.internal.it.scenario;

import static org.assertj.core.api.Assertions.assertThat;

import io.spillcache.CacheStats;
import io.spillcache.internal.hybrid.Engine;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.locks.LockSupport;
import java.util.function.IntConsumer;
import java.util.logging.Handler;
import java.util.logging.LogRecord;
import java.util.logging.Logger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/**
 * A test of one cache. Afterwards no handle may be open, the engine's invariants must hold, and
 * nothing may have been logged that the test did not {@linkplain #takeLog take}.
 */
@Timeout(value = 180, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
abstract class Scenario extends Rig {
  private static final Logger LOGGER = Logger.getLogger("io.spillcache");

  private final BlockingQueue<LogRecord> log = new LinkedBlockingQueue<>();
  private final Handler collector =
      new Handler() {
        @Override
        public void publish(LogRecord line) {
          log.add(line);
          try {
            if (cache != null) {
              var unused = cache.stats(); // Hangs if the engine logs under one of its locks.
            }
          } catch (IllegalStateException closed) {
            // A cache logs as it closes, too.
          }
        }

        @Override
        public void flush() {}

        @Override
        public void close() {}
      };

  private boolean ended;

  @BeforeEach
  void prepare(@TempDir Path scratch) {
    directory = scratch;
    LOGGER.addHandler(collector);
    LOGGER.setUseParentHandlers(false);
  }

  @AfterEach
  @Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
  void audit() {
    try (Engine closing = cache) {
      if (cache != null && !ended) {
        checkAtRest();
        assertThat(cache.stats().openHandles()).as("open handles").isZero();
      }
    } finally {
      LOGGER.setUseParentHandlers(true);
      LOGGER.removeHandler(collector);
    }
    assertThat(takeLog()).map(line -> line.getMessage() + ": " + line.getThrown()).isEmpty();
  }

  private void checkAtRest() {
    if (device != null) {
      device.reads().open();
      device.writes().open();
    }
    scheduler.skipWaits(false);
    settle();
    scheduler.stopTicks();
    cache.checkInvariants();
    CacheStats stats = cache.stats();
    if (device != null) {
      assertThat(stats.spills() + stats.cleanEvictions() + stats.drops())
          .as("evictions that are accounted for")
          .isEqualTo(stats.ramEvictions());
    }
  }

  /** Audits the cache now, for a test that goes on to end it. */
  void auditBeforeTheEnd() {
    checkAtRest();
    ended = true;
  }

  /** Closes the cache in the midst of work, which leaves nothing to audit. */
  void closeUnaudited() {
    ended = true;
    cache.close();
  }

  /** What has been logged since the last call. */
  List<LogRecord> takeLog() {
    List<LogRecord> lines = new ArrayList<>();
    log.drainTo(lines);
    return lines;
  }

  /** Runs a task on that many threads, giving each its number, and throws what any of them did. */
  static void inParallel(int threads, IntConsumer task) {
    IntStream.range(0, threads)
        .mapToObj(number -> inBackground(() -> task.accept(number)))
        .toList()
        .forEach(CompletableFuture::join);
  }

  static CompletableFuture<Void> inBackground(Runnable task) {
    return CompletableFuture.runAsync(task, Scenario::onNewThread);
  }

  static void onNewThread(Runnable task) {
    Thread thread = new Thread(task);
    thread.setDaemon(true);
    thread.start();
  }

  static void await(CountDownLatch latch) {
    try {
      latch.await();
    } catch (InterruptedException timeLimit) {
      throw new AssertionError(timeLimit);
    }
  }

  /** Waits until a thread has blocked. The test's time limit ends a wait that is in vain. */
  static void awaitBlocked(Thread thread) {
    while (thread.getState() != Thread.State.WAITING
        && thread.getState() != Thread.State.TIMED_WAITING) {
      assertThat(thread.isAlive()).as("the thread is still running").isTrue();
      LockSupport.parkNanos(100_000);
    }
  }
}
