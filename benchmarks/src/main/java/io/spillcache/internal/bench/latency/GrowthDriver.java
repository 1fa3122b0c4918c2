package io.spillcache.internal.bench.latency;

import io.spillcache.internal.bench.harness.Driver;
import io.spillcache.internal.bench.harness.Job;
import io.spillcache.internal.bench.store.Sizing;
import io.spillcache.internal.bench.store.Store;
import io.spillcache.internal.bench.work.Items;
import io.spillcache.internal.bench.work.Threads;
import java.util.Map;
import java.util.concurrent.locks.LockSupport;

/** Hits on 10,000 items while nothing else happens, and while a writer fills an empty cache. */
public final class GrowthDriver implements Driver {
  static final String IDLE = "idle";
  static final String GROWING = "growing";
  private static final int VALUE_SIZE = 256;
  private static final int HOT = 10_000;

  private final Job job;

  public GrowthDriver(Job job) {
    this.job = job;
    // For the compiler.
    grow(job.items() / 4);
  }

  @Override
  public Map<String, Double> measure(String name) {
    if (name.equals(GROWING)) {
      return grow(job.items());
    }
    try (Store store = open(job.items())) {
      return new HotReader(store, 0, HOT, VALUE_SIZE)
          .during(() -> LockSupport.parkNanos(job.nanos(0.5)));
    }
  }

  private Map<String, Double> grow(int count) {
    try (Store store = open(count)) {
      HotReader reader = new HotReader(store, 0, HOT, VALUE_SIZE);
      long start = System.nanoTime();
      Map<String, Double> figures =
          reader.during(
              () -> {
                Items items = new Items(VALUE_SIZE);
                for (int id = HOT; id < count; id++) {
                  store.put(items.key(id), items.value(id));
                }
              });
      figures.put("writes", (count - HOT) / Threads.secondsSince(start) / 1e3);
      return figures;
    }
  }

  private Store open(int count) {
    // Frees the previous turn's store now, rather than while this one is timed.
    System.gc();
    Store store = job.engine().open(Sizing.ram(count + count / 4, VALUE_SIZE).growing(), job.dir());
    store.fill(0, HOT, VALUE_SIZE);
    return store;
  }

  @Override
  public void close() {}
}
