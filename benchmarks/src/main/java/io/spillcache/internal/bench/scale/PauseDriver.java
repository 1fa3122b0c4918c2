package io.spillcache.internal.bench.scale;

import io.spillcache.internal.bench.harness.Driver;
import io.spillcache.internal.bench.harness.Job;
import io.spillcache.internal.bench.store.Sizing;
import io.spillcache.internal.bench.store.Store;
import io.spillcache.internal.bench.work.Items;
import io.spillcache.internal.bench.work.Proc;
import io.spillcache.internal.bench.work.Threads;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.DoubleSummaryStatistics;
import java.util.Map;
import java.util.concurrent.ThreadLocalRandom;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The collector's pauses in an application that holds a large cache. Each request reads or, one
 * time in four, replaces a random item, and leaves 1 KiB of garbage of its own.
 */
public final class PauseDriver implements Driver {
  static final String REQUESTS = "requests";
  static final String FULL = "full-collection";

  /** The collector's log, which unlike its beans has every pause, to the microsecond. */
  static final String LOG = "gc.log";

  private static final Pattern PAUSE = Pattern.compile(" Pause .* (\\d+[.,]\\d+)ms$");
  private static final int VALUE_SIZE = 128;

  private final Job job;
  private final Store store;

  public PauseDriver(Job job) {
    this.job = job;
    store = job.engine().open(Sizing.ram(job.items() + job.items() / 8, VALUE_SIZE), job.dir());
    store.fill(0, job.items(), VALUE_SIZE);
    // So that the pauses are those of a running cache, and not of loading it.
    System.gc();
  }

  @Override
  public Map<String, Double> measure(String name) throws IOException {
    Path log = job.dir().resolve(LOG);
    int seen = Files.readAllLines(log).size();
    if (name.equals(FULL)) {
      System.gc();
    } else {
      Threads.run(2, thread -> serve(job.items() / 4));
    }
    DoubleSummaryStatistics pauses =
        Files.readAllLines(log).stream()
            .skip(seen)
            .map(PAUSE::matcher)
            .filter(Matcher::find)
            .mapToDouble(pause -> Double.parseDouble(pause.group(1).replace(',', '.')))
            .summaryStatistics();
    if (name.equals(FULL) && pauses.getCount() == 0) {
      throw new IllegalStateException(
          "the collector's log shows no pause, so its form has changed");
    }
    Proc.awaitIdle(() -> {}); // Concurrent marking may be under way.
    return Map.of(
        "pauses",
        (double) pauses.getCount(),
        "longest",
        Math.max(0, pauses.getMax()),
        "total",
        pauses.getSum());
  }

  private void serve(int requests) {
    Items items = new Items(VALUE_SIZE);
    byte[] into = new byte[VALUE_SIZE];
    byte[][] garbage = new byte[64][];
    for (int i = 0; i < requests; i++) {
      int id = ThreadLocalRandom.current().nextInt(job.items());
      if (i % 4 == 0) {
        store.put(items.key(id), items.value(id));
      } else {
        Items.check(id, store.get(items.key(id), into));
      }
      garbage[i % garbage.length] = new byte[1024];
    }
  }

  /** The process ends next, which frees the store sooner than emptying it would. */
  @Override
  public void close() {}
}
