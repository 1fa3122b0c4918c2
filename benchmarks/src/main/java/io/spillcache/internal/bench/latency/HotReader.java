package io.spillcache.internal.bench.latency;

import io.spillcache.internal.bench.harness.Samples;
import io.spillcache.internal.bench.report.Table;
import io.spillcache.internal.bench.store.Engine;
import io.spillcache.internal.bench.store.Store;
import io.spillcache.internal.bench.work.Hits;
import io.spillcache.internal.bench.work.Items;
import io.spillcache.internal.bench.work.Threads;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.HdrHistogram.Histogram;

/**
 * Times hits on a few hot items, one after another. A stall holds up only the hit that meets it, so
 * it shows in the maximum and hardly in the percentiles. Each time includes a reading of the clock.
 */
public final class HotReader {
  private static final List<String> FIGURES = List.of("p50", "p99", "p99.9", "max");

  private final Store store;
  private final int first;
  private final int count;
  private final int valueSize;

  /** A reader of {@code count} items from {@code first} on, which it reads until they are hot. */
  public HotReader(Store store, int first, int count, int valueSize) {
    this.store = store;
    this.first = first;
    this.count = count;
    this.valueSize = valueSize;
    Items items = new Items(valueSize);
    byte[] into = new byte[valueSize];
    Hits hits = new Hits();
    for (int i = 0; i < 4 * count; i++) {
      int id = first + i / 2 % count;
      hits.record(id, store.get(items.key(id), into));
    }
    hits.verified();
  }

  /** Reads while {@code other} runs on another thread. Returns percentiles in microseconds. */
  public Map<String, Double> during(Runnable other) {
    Histogram nanos = new Histogram(TimeUnit.MINUTES.toNanos(10), 3);
    SplittableRandom random = new SplittableRandom(1);
    Items items = new Items(valueSize);
    byte[] into = new byte[valueSize];
    Hits hits = new Hits();
    CompletableFuture<Void> running = Threads.start(other);
    do {
      int id = first + random.nextInt(count);
      byte[] key = items.key(id);
      long start = System.nanoTime();
      byte[] found = store.get(key, into);
      nanos.recordValue(System.nanoTime() - start);
      hits.record(id, found);
    } while (!running.isDone());
    running.join();
    hits.verified();
    Map<String, Double> figures = new HashMap<>();

    figures.put("p50", nanos.getValueAtPercentile(50) / 1e3);
    figures.put("p99", nanos.getValueAtPercentile(99) / 1e3);
    figures.put("p99.9", nanos.getValueAtPercentile(99.9) / 1e3);
    figures.put("max", nanos.getMaxValue() / 1e3);
    return figures;
  }

  /** Adds a row for each percentile of a case that returned {@link #during}'s figures. */
  public static void rows(
      Table table, String title, Samples samples, String name, List<Engine> engines) {
    for (String figure : FIGURES) {
      table.row(title + ": " + figure + ", µs", samples.row(name, figure, engines));
    }
  }
}
