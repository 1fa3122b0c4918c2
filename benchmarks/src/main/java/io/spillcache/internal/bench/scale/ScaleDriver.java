package io.spillcache.internal.bench.scale;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.spillcache.internal.bench.harness.Driver;
import io.spillcache.internal.bench.harness.Job;
import io.spillcache.internal.bench.store.Sizing;
import io.spillcache.internal.bench.store.Store;
import io.spillcache.internal.bench.work.Items;
import io.spillcache.internal.bench.work.Proc;
import io.spillcache.internal.bench.work.Threads;
import java.util.Map;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.LongAdder;

/** Items of 16 and 128 bytes, in 4 GiB for every 20 million. */
public final class ScaleDriver implements Driver {
  static final String LOAD = "load";
  static final String GET = "get";
  private static final int VALUE_SIZE = 128;
  private static final int THREADS = 2;

  private final Job job;
  private final Store store;
  private final Map<String, Double> loading;

  public ScaleDriver(Job job) {
    this.job = job;
    int count = job.items();
    // For the compiler.
    int few = Math.min(count, 200_000);
    try (Store small = job.engine().open(Sizing.ram(2 * few, VALUE_SIZE), job.dir())) {
      small.fill(0, few, VALUE_SIZE);
      read(small, few, 0.3);
    }
    long ram = (4L << 30) * count / 20_000_000;
    store = job.engine().open(Sizing.ram(count + count / 8, VALUE_SIZE).withRam(ram), job.dir());
    long start = System.nanoTime();
    store.fill(0, count, VALUE_SIZE);
    double nanos = Threads.secondsSince(start) * 1e9 * THREADS / count;
    if (store.items() != count) {
      throw new IllegalStateException("it holds " + store.items() + " of " + count + " items");
    }
    loading =
        Map.of(
            "ns",
            nanos,
            "bytes",
            (double) store.usedBytes() / count,
            "resident",
            job.engine().isPeer() ? Double.NaN : Proc.residentBytes() / (1 << 20));
  }

  @Override
  public Map<String, Double> measure(String name) {
    return name.equals(LOAD) ? loading : Map.of("ns", read(store, job.items(), 1));
  }

  /** The nanoseconds of a uniform hit. The keys are drawn on the way: a list would not fit. */
  @CanIgnoreReturnValue
  private double read(Store from, int count, double seconds) {
    LongAdder hits = new LongAdder();
    long start = System.nanoTime();
    Threads.run(
        THREADS,
        thread -> {
          Items items = new Items(VALUE_SIZE);
          byte[] into = new byte[VALUE_SIZE];
          do {
            for (int i = 0; i < 1_000; i++) {
              int id = ThreadLocalRandom.current().nextInt(count);
              Items.check(id, from.get(items.key(id), into));
            }
            hits.add(1_000);
          } while (System.nanoTime() - start < job.nanos(seconds));
        });
    return Threads.secondsSince(start) * 1e9 * THREADS / hits.sum();
  }

  /** The process ends next, which frees the store sooner than emptying it would. */
  @Override
  public void close() {}
}
