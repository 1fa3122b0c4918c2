package io.spillcache.internal.bench.restart;

import com.google.gson.Gson;
import io.spillcache.CacheConfig;
import io.spillcache.HybridCache;
import io.spillcache.ShutdownStatus;
import io.spillcache.internal.bench.harness.Driver;
import io.spillcache.internal.bench.harness.Job;
import io.spillcache.internal.bench.store.Sizing;
import io.spillcache.internal.bench.store.SpillcacheStore;
import io.spillcache.internal.bench.work.Hits;
import io.spillcache.internal.bench.work.Items;
import io.spillcache.internal.bench.work.Threads;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.ThreadLocalRandom;

/**
 * One life of a persistent cache that has about half of its items on flash. The job's argument is
 * the persistence and shared-memory directories, which outlive this JVM, as a JSON list.
 */
public final class RestartDriver implements Driver {
  static final String CREATE = "create";
  static final String ATTACH = "attach";
  private static final int VALUE_SIZE = 104;
  private static final int SAMPLED = 2_000;
  private static final int REWRITTEN = 20_000;

  private final int count;
  private final CacheConfig config;

  public RestartDriver(Job job) {
    count = job.items();
    String[] directories = new Gson().fromJson(job.argument(), String[].class);
    Path dir = Path.of(directories[0]);
    config =
        job.engine()
            .config(Sizing.hybrid(count * 80L, count * 400L, VALUE_SIZE), dir)
            .persistence(dir.resolve("state"))
            .sharedMemoryDirectory(Path.of(directories[1]))
            .build();
  }

  /** The start is the JVM's first use of the engine, so its time includes loading the classes. */
  @Override
  public Map<String, Double> measure(String name) {
    long start = System.nanoTime();
    try (HybridCache cache =
        name.equals(CREATE) ? HybridCache.create(config) : HybridCache.attach(config)) {
      double starting = Threads.secondsSince(start);
      if (name.equals(CREATE)) {
        new SpillcacheStore(cache).fill(0, count, VALUE_SIZE);
      }
      use(cache);
      start = System.nanoTime();
      ShutdownStatus status = cache.shutDown();
      double stopping = Threads.secondsSince(start);
      if (status != ShutdownStatus.SUCCESS) {
        throw new IllegalStateException("shutting down gave " + status);
      }
      return Map.of("start", starting * 1e3, "shutdown", stopping * 1e3);
    }
  }

  /**
   * Checks that the items are there, and writes some again so that shutdown has buffers to flush.
   */
  private void use(HybridCache cache) {
    Items items = new Items(VALUE_SIZE);
    Hits hits = new Hits();
    for (long i = 0; i < SAMPLED; i++) {
      long id = i * count / SAMPLED;
      hits.record(id, cache.get(items.key(id)));
    }
    hits.verified();
    for (int i = 0; i < Math.min(REWRITTEN, count / 20); i++) {
      int id = ThreadLocalRandom.current().nextInt(count);
      cache.put(items.key(id), items.value(id));
    }
  }

  @Override
  public void close() {}
}
