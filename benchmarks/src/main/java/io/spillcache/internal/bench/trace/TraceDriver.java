package io.spillcache.internal.bench.trace;

import io.spillcache.internal.bench.harness.Driver;
import io.spillcache.internal.bench.harness.Job;
import io.spillcache.internal.bench.store.Engine;
import io.spillcache.internal.bench.store.Sizing;
import io.spillcache.internal.bench.store.Store;
import io.spillcache.internal.bench.work.Items;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;

/**
 * Replays the trace that the job's argument names, filling each miss. A case is the percentage of
 * the trace's keys to hold. Spillcache is bounded by bytes, so it goes first, with a RAM size that
 * holds about that many. Caffeine then gets the most entries that Spillcache was seen to hold, and
 * does its maintenance on the calling thread, so that its policy sees every request in time. An
 * initial capacity moves its hit ratio by points either way, so it runs with one and without, and
 * the better counts.
 */
public final class TraceDriver implements Driver {
  /** So that even few entries fill several times the least RAM size. */
  private static final int LEAST_BYTES = 4 << 20;

  private static final int FEWEST_KEYS = 1_000;

  private final Job job;
  private final KeyTrace trace;

  public TraceDriver(Job job) throws IOException {
    this.job = job;
    trace = new KeyTrace(Path.of(job.argument()));
    if (trace.distinctKeys < FEWEST_KEYS) {
      throw new IllegalArgumentException(
          job.argument() + " has " + trace.distinctKeys + " keys, but needs " + FEWEST_KEYS);
    }
  }

  private record Outcome(double hitPercent, long mostHeld) {}

  @Override
  public Map<String, Double> measure(String name) {
    Outcome ours =
        replay(job.engine(), holding((int) (trace.distinctKeys * Double.parseDouble(name) / 100)));
    Sizing equal = Sizing.ram((int) ours.mostHeld(), 16);
    double caffeine =
        Math.max(
            replay(Engine.CAFFEINE_CALLER_RUNS, equal).hitPercent(),
            replay(Engine.CAFFEINE_CALLER_RUNS, equal.growing()).hitPercent());
    return Map.of(
        "entries", (double) ours.mostHeld(), "ours", ours.hitPercent(), "caffeine", caffeine);
  }

  /** Corrects the RAM size by what a full cache holds, a few times over. */
  private Sizing holding(int entries) {
    Sizing sizing =
        Sizing.ram(entries, Math.min(64 << 10, Math.max(64, LEAST_BYTES / entries / 8 * 8)));
    for (int attempt = 0; attempt < 8; attempt++) {
      try (Store store = job.engine().open(sizing, job.dir())) {
        store.fill(0, 3L * entries, sizing.valueSize());
        if (store.items() == entries) {
          break;
        }
        sizing = sizing.withRam(sizing.ram() * entries / store.items());
      }
    }
    return sizing;
  }

  private Outcome replay(Engine engine, Sizing sizing) {
    Items items = new Items(sizing.valueSize());
    byte[] into = new byte[sizing.valueSize()];
    int requests = Math.min(job.items(), trace.requests.length);
    long misses = 0;
    long mostHeld = 0;
    try (Store store = engine.open(sizing, job.dir())) {
      for (int i = 0; i < requests; i++) {
        int id = trace.requests[i];
        byte[] found = store.get(items.key(id), into);
        if (found != null) {
          Items.check(id, found);
          continue;
        }
        store.put(items.key(id), items.value(id));
        if (++misses % 32 == 0) {
          mostHeld = Math.max(mostHeld, store.items());
        }
      }
      return new Outcome(100.0 * (requests - misses) / requests, Math.max(mostHeld, store.items()));
    }
  }

  @Override
  public void close() {}
}
