package io.spillcache.internal.bench.ram;

import io.spillcache.internal.bench.harness.Driver;
import io.spillcache.internal.bench.harness.Job;
import io.spillcache.internal.bench.store.Sizing;
import io.spillcache.internal.bench.store.Store;
import io.spillcache.internal.bench.work.Items;
import io.spillcache.internal.bench.work.KeyOrder;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.profile.GCProfiler;
import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.TimeValue;
import org.openjdk.jmh.runner.options.VerboseMode;

/**
 * Runs {@link RamBenchmark} on one loaded store. JMH does not fork, since this JVM is already the
 * contender's own, and a fork for each case would spend most of its time loading.
 */
public final class RamDriver implements Driver {
  static final String OVERHEAD = "overhead";
  private static final int VALUE_SIZE = RamBenchmark.VALUE_SIZE;

  private final Job job;
  private final Map<RamCase.Keys, KeyOrder> orders = new EnumMap<>(RamCase.Keys.class);
  private final Set<RamCase> warm = EnumSet.noneOf(RamCase.class);
  private final Store store;
  private long heldWhenFull;
  private long turns;

  public RamDriver(Job job) {
    this.job = job;
    int items = job.items();
    // Before the store, so that they do not count as Caffeine's memory.
    orders.put(RamCase.Keys.ZIPF, KeyOrder.zipf(items, 0.99));
    orders.put(RamCase.Keys.UNIFORM, KeyOrder.uniform(items));
    orders.put(RamCase.Keys.HOT, KeyOrder.hot(10_000, items));
    // With room to spare, so that no shard evicts and every read is a hit.
    store = job.engine().open(Sizing.ram(items + items / 6, VALUE_SIZE), job.dir());
    store.fill(0, items, VALUE_SIZE);
    System.gc();
  }

  @Override
  public Map<String, Double> measure(String name) throws RunnerException {
    if (name.equals(OVERHEAD)) {
      return overhead();
    }
    RamCase work = RamCase.of(name);
    if (work == RamCase.EVICT) {
      overfill();
    } else if (work == RamCase.MISS && !warm.contains(work)) {
      // Flash then has about as many items as RAM.
      store.fill(job.items(), job.items() * 5L / 2, VALUE_SIZE);
    }
    KeyOrder order = Objects.requireNonNull(orders.get(work.keys));
    RamBenchmark.stage = new RamBenchmark.Stage(store, order, order.starts(work.threads), ++turns);
    // Later rounds need only win back the processor's caches from the other contenders.
    double warmUp = warm.add(work) ? 1 : 0.15;
    RunResult result =
        new Runner(
                new OptionsBuilder()
                    .include("RamBenchmark\\." + work.method + "$")
                    .forks(0)
                    .threads(work.threads)
                    .warmupIterations(1)
                    .warmupTime(TimeValue.nanoseconds(job.nanos(warmUp)))
                    .measurementIterations(1)
                    .measurementTime(TimeValue.nanoseconds(job.nanos(1)))
                    .timeUnit(TimeUnit.SECONDS)
                    .addProfiler(GCProfiler.class)
                    .shouldFailOnError(true)
                    .verbosity(VerboseMode.SILENT)
                    .build())
            .runSingle();
    store.settle();
    return Map.of(
        "millions",
        result.getPrimaryResult().getScore() / 1e6,
        "allocated",
        Objects.requireNonNull(result.getSecondaryResults().get("gc.alloc.rate.norm")).getScore());
  }

  /** Writes until the store evicts. Reads would miss from here on. */
  private void overfill() {
    if (heldWhenFull > 0) {
      return;
    }
    long written = job.items() * 3L / 2;
    store.fill(job.items(), written, VALUE_SIZE);
    heldWhenFull = store.items();
    if (heldWhenFull > 0.95 * written) {
      throw new IllegalStateException("not full: it holds " + heldWhenFull + " of " + written);
    }
  }

  private Map<String, Double> overhead() {
    overfill();
    long held = store.items();
    if (Math.abs(held - heldWhenFull) > 0.05 * held) {
      throw new IllegalStateException(
          "not one eviction a write: the items went from " + heldWhenFull + " to " + held);
    }
    return Map.of("bytes", (double) store.fullBytes() / held - Items.KEY_SIZE - VALUE_SIZE);
  }

  @Override
  public void close() {
    store.close();
  }
}
