package io.spillcache.internal.it.history;

import static org.assertj.core.api.Assertions.assertThat;

import io.spillcache.Admission;
import io.spillcache.CacheConfig;
import io.spillcache.CacheStats;
import io.spillcache.NvmConfig;
import io.spillcache.internal.core.KeyHasher;
import io.spillcache.internal.hybrid.Engine;
import io.spillcache.internal.persist.Intent;
import io.spillcache.internal.persist.Seams;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledForJreRange;
import org.junit.jupiter.api.condition.JRE;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Real threads on real devices, with tiers so small that items move all the time. The seed decides
 * each thread's calls, and the machine their order. {@code -Dhistory.rounds} repeats it all.
 */
@Timeout(value = 5, unit = TimeUnit.MINUTES, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class HistoryTest {
  private static final int MIB = 1 << 20;
  private static final int THREADS = 4;
  private static final int VIRTUAL_THREADS = 50;

  enum Flash {
    NONE,
    NATIVE_FILE,
    JDK_FILE,
    ROCKSDB
  }

  enum Mix {
    /** Items are moved to make holes, and flash goes round many times. */
    MIXED_SIZES(MIB, 2500, new Workload(THREADS, 600, 30_000, 30, 300_000, 500)),
    /** The RAM index splits its pages under the readers. */
    SMALL_ITEMS(MIB, 10_000, new Workload(THREADS, 40_000, 600, 20, 0, 20_000)),
    COLLIDING(MIB, 1500, new Workload(THREADS, 500, 20_000, 40, 0, 500)),
    /** Pools span shards, and one index page holds megabytes. */
    TWO_SHARDS(8 * MIB, 500, new Workload(THREADS, 400, 200_000, 50, 2 * MIB, 200));

    final int ramSize;
    final int steps;

    @SuppressWarnings("ImmutableEnumChecker") // A record of ints.
    final Workload workload;

    Mix(int ramSize, int steps, Workload workload) {
      this.ramSize = ramSize;
      this.steps = steps;
      this.workload = workload;
    }
  }

  record Case(Flash flash, Mix mix, int seed) {}

  @TempDir Path directory;

  private static Stream<Case> cases(Mix... mixes) {
    List<Case> cases = new ArrayList<>();
    for (int round = 0; round < Integer.getInteger("history.rounds", 1); round++) {
      for (Flash flash : Flash.values()) {
        for (Mix mix : mixes) {
          cases.add(new Case(flash, mix, cases.size()));
        }
      }
    }
    return cases.stream();
  }

  static Stream<Case> everyMix() {
    return cases(Mix.values());
  }

  static Stream<Case> everyDevice() {
    return cases(Mix.MIXED_SIZES);
  }

  @ParameterizedTest(name = "{0}")
  @MethodSource("everyMix")
  void noLookupIsStaleAndEachItemHasOneCallback(Case test) throws InterruptedException {
    check(test, trial(test), test.mix.steps, Thread::new);
  }

  @ParameterizedTest(name = "{0}")
  @MethodSource("everyMix")
  @EnabledForJreRange(min = JRE.JAVA_21)
  void theSameHoldsForManyVirtualThreadsOnOneCarrier(Case test) throws Exception {
    // Read when the first virtual thread is made.
    System.setProperty("jdk.virtualThreadScheduler.parallelism", "1");
    System.setProperty("jdk.virtualThreadScheduler.maxPoolSize", "1");
    Object builder = Thread.class.getMethod("ofVirtual").invoke(null);
    var virtual =
        (ThreadFactory)
            Class.forName("java.lang.Thread$Builder").getMethod("factory").invoke(builder);
    Workload few = test.mix.workload;
    Workload many =
        new Workload(
            VIRTUAL_THREADS,
            few.keys(),
            few.largest(),
            few.largePercent(),
            few.poolBytes(),
            few.calm());
    Trial trial = new Trial(many, new SplittableRandom(test.seed), future -> {});
    // Twice the calls, so that RAM fills wherever a clear falls.
    check(test, trial, 2 * test.mix.steps * THREADS / VIRTUAL_THREADS, virtual);
  }

  private void check(Case test, Trial trial, int steps, ThreadFactory threads)
      throws InterruptedException {
    try (Engine cache = start(test, trial, UnaryOperator.identity())) {
      race(trial, threads, steps, () -> {});
      trial.clients.get(0).visitAll(false);
      trial.clients.get(0).clear();
      // A callback's own lookup may outlast one flush.
      cache.flush();
      cache.flush();

      trial.checkAtRest();
      CacheStats stats = cache.stats();
      assertThat(stats.items()).isZero();
      assertThat(stats.ramItemBytes()).isZero();
      assertThat(stats.nvmUnreadable() + stats.nvmErrors()).isZero();
      assertThat(stats.ramHits()).isPositive();
      // The ledger accepts any miss, so a history in which nothing moved would pass.
      assertThat(stats.ramEvictions()).isPositive();
      assertThat(stats.nvmHits() > 0).as("flash hits").isEqualTo(test.flash != Flash.NONE);
    }
  }

  @ParameterizedTest(name = "{0}")
  @MethodSource("everyDevice")
  void closingUnderLoadLeavesNothingStaleForTheNextStart(Case test) throws InterruptedException {
    Trial trial = trial(test);
    for (int run = 0; run < 3; run++) {
      // The last run has private memory, which closing takes from under the readers.
      UnaryOperator<CacheConfig.Builder> persistence =
          run == 2
              ? UnaryOperator.identity()
              : config ->
                  config.persistence(directory.resolve("state")).sharedMemoryDirectory(directory);
      try (Engine cache = start(test, trial, persistence)) {
        race(
            trial,
            Thread::new,
            test.mix.steps / 4,
            () -> {
              trial.expectClose();
              cache.close();
            });
      }
    }
  }

  private static Trial trial(Case test) {
    return new Trial(test.mix.workload, new SplittableRandom(test.seed), future -> {});
  }

  private Engine start(Case test, Trial trial, UnaryOperator<CacheConfig.Builder> more) {
    CacheConfig.Builder config =
        CacheConfig.builder()
            .ramSize(test.mix.ramSize)
            .nativeAccess(test.flash != Flash.JDK_FILE)
            .clock(trial.ledger)
            .removeCallback(trial::onRemoved);
    if (test.flash == Flash.ROCKSDB) {
      config.nvm(NvmConfig.rocksDb(directory.resolve("flash"), 16 * MIB));
    } else if (test.flash != Flash.NONE) {
      config.nvm(
          NvmConfig.file(directory.resolve("flash"), test.mix.ramSize)
              .withAdmission(
                  test.flash == Flash.JDK_FILE ? Admission.adaptive() : Admission.all()));
    }
    Seams seams =
        new Seams() {
          @Override
          public KeyHasher hasher(long seed) {
            return Hashes.of(test.seed, test.mix == Mix.COLLIDING);
          }
        };
    trial.use(Engine.start(more.apply(config).build(), Intent.OPEN, seams));
    return trial.cache();
  }

  /** Runs each client on a thread. Each runs {@code atEnd} once it has made its steps. */
  private static void race(Trial trial, ThreadFactory factory, int steps, Runnable atEnd)
      throws InterruptedException {
    List<Thread> threads = new ArrayList<>();
    for (Client client : trial.clients) {
      Runnable body =
          () -> {
            try {
              for (int step = 0; step < steps && !trial.hasFailed(); step++) {
                client.step();
              }
              atEnd.run();
              client.finish();
            } finally {
              client.letGo();
            }
          };
      Thread thread = factory.newThread(body);
      thread.setDaemon(true);
      thread.setUncaughtExceptionHandler((ended, thrown) -> trial.fail(thrown));
      threads.add(thread);
    }
    threads.forEach(Thread::start);
    for (Thread thread : threads) {
      thread.join();
    }
    trial.throwIfFailed();
  }
}
