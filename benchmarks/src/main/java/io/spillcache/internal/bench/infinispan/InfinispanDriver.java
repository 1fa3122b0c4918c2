package io.spillcache.internal.bench.infinispan;

import io.spillcache.infinispan.SpillcacheStoreConfigurationBuilder;
import io.spillcache.internal.bench.harness.Driver;
import io.spillcache.internal.bench.harness.Job;
import io.spillcache.internal.bench.work.Hits;
import io.spillcache.internal.bench.work.Items;
import io.spillcache.internal.bench.work.KeyOrder;
import io.spillcache.internal.bench.work.Proc;
import io.spillcache.internal.bench.work.Threads;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.Function;
import java.util.logging.Level;
import java.util.logging.Logger;
import org.infinispan.Cache;
import org.infinispan.commons.marshall.WrappedByteArray;
import org.infinispan.configuration.cache.ConfigurationBuilder;
import org.infinispan.configuration.global.GlobalConfigurationBuilder;
import org.infinispan.distribution.ch.KeyPartitioner;
import org.infinispan.factories.ComponentRegistry;
import org.infinispan.manager.DefaultCacheManager;
import org.infinispan.persistence.manager.PersistenceManager;
import org.infinispan.persistence.spi.MarshallableEntry;
import org.infinispan.persistence.spi.NonBlockingStore;
import org.jspecify.annotations.Nullable;

/** A local cache that keeps 100 entries on the heap, and all of them in its store. */
public final class InfinispanDriver implements Driver {
  static final String STORE = "store";
  static final String CACHE = "cache";
  static final String HEAP = "heap";

  /** The job's argument for data that is much larger than memory. */
  static final String ON_FLASH = "flash";

  private static final int DATA_TO_RAM = 15;
  private static final int IN_FLIGHT = 32;
  private static final Logger INFINISPAN = Logger.getLogger("org.infinispan");

  private final Job job;
  private final boolean onFlash;
  private final int valueSize;
  private final long ram;
  private final KeyOrder order;
  private final DefaultCacheManager manager;
  private final Cache<String, byte[]> cache;
  private final Set<String> warmed = new HashSet<>();

  public InfinispanDriver(Job job) {
    this.job = job;
    onFlash = job.argument().equals(ON_FLASH);
    valueSize = onFlash ? 4000 : 1000;
    long data = (long) job.items() * valueSize;
    ram = onFlash ? data / DATA_TO_RAM : 2 * data;
    order = KeyOrder.uniform(job.items());
    INFINISPAN.setLevel(Level.SEVERE);
    GlobalConfigurationBuilder global = new GlobalConfigurationBuilder().nonClusteredDefault();
    global.globalState().enable().persistentLocation(job.directory());
    manager = new DefaultCacheManager(global.build());
    cache = load();
    Proc.awaitIdle(() -> {});
  }

  private Cache<String, byte[]> load() {
    ConfigurationBuilder config = new ConfigurationBuilder();
    config.memory().maxCount(100);
    if (job.engine().isPeer()) {
      config.persistence().addSoftIndexFileStore().dataLocation("data").indexLocation("index");
    } else {
      config
          .persistence()
          .addStore(SpillcacheStoreConfigurationBuilder.class)
          .addProperty("ram-size", Long.toString(ram))
          .addProperty("nvm.path", job.dir().resolve("flash").toString())
          .addProperty("nvm.size", Long.toString(2L * job.items() * valueSize));
    }
    Cache<String, byte[]> loaded = manager.createCache("items", config.build());
    Items items = new Items(valueSize);
    Map<String, byte[]> batch = new HashMap<>();
    for (int id = 0; id < job.items(); id++) {
      batch.put(key(id), items.value(id).clone());
      if (batch.size() == 500 || id == job.items() - 1) {
        loaded.putAll(batch);
        batch = new HashMap<>();
      }
    }
    return loaded;
  }

  private static String key(int id) {
    return "item:" + id;
  }

  @Override
  public Map<String, Double> measure(String name) throws IOException {
    return switch (name) {
      case STORE -> rateInLimit(name, fromStore());
      case CACHE -> rateInLimit(name, cache::getAsync);
      case HEAP -> heap();
      default -> throw new IllegalArgumentException("there is no case " + name);
    };
  }

  private Function<String, CompletionStage<?>> fromStore() {
    NonBlockingStore<?, ?> store =
        ComponentRegistry.componentOf(cache, PersistenceManager.class)
            .getStores(NonBlockingStore.class)
            .iterator()
            .next();
    KeyPartitioner segments = ComponentRegistry.componentOf(cache, KeyPartitioner.class);
    return key -> store.load(segments.getSegment(key), key);
  }

  private Map<String, Double> rateInLimit(String name, Function<String, CompletionStage<?>> read)
      throws IOException {
    if (!onFlash || !job.engine().isPeer()) {
      return rate(name, read);
    }
    Path data = job.dir().resolve("data");
    // Emptied at twice Spillcache's RAM, the page cache holds as much on average.
    try (PageCacheLimit limit = new PageCacheLimit(data, 2 * ram)) {
      return rate(name, read);
    }
  }

  private Map<String, Double> rate(String name, Function<String, CompletionStage<?>> read) {
    if (warmed.add(name)) {
      read(read, job.nanos(3));
    }
    double before = Proc.deviceBytesRead();
    long start = System.nanoTime();
    long hits = read(read, job.nanos(1));
    double millis = Threads.secondsSince(start) * 1e3;
    return Map.of("hits", hits / millis, "KiB", (Proc.deviceBytesRead() - before) / hits / 1024);
  }

  private long read(Function<String, CompletionStage<?>> read, long nanos) {
    Hits hits = new Hits();
    long deadline = System.nanoTime() + nanos;
    CompletableFuture.allOf(
            order.starts(IN_FLIGHT).stream()
                .map(start -> new Chain(read, hits, deadline, start).start())
                .toArray(CompletableFuture<?>[]::new))
        .join();
    return hits.verified();
  }

  /** The live heap that ends with the cache. It has to be the last case. */
  private Map<String, Double> heap() {
    long with = liveHeap();
    cache.stop();
    return Map.of("bytes", (with - liveHeap()) / (double) job.items());
  }

  private static long liveHeap() {
    System.gc();
    System.gc();
    return ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed();
  }

  @Override
  public void close() {
    manager.stop();
  }

  /** One request in flight: each answer sends the next. */
  private final class Chain {
    private final CompletableFuture<Void> ended = new CompletableFuture<>();
    private final Function<String, CompletionStage<?>> read;
    private final Hits hits;
    private final long deadline;
    private int position;

    Chain(Function<String, CompletionStage<?>> read, Hits hits, long deadline, int position) {
      this.read = read;
      this.hits = hits;
      this.deadline = deadline;
      this.position = position;
    }

    CompletableFuture<Void> start() {
      advance(request());
      return ended;
    }

    private CompletableFuture<?> request() {
      return read.apply(key(order.at(position))).toCompletableFuture();
    }

    private void advance(CompletableFuture<?> first) {
      try {
        CompletableFuture<?> next = first;
        while (next.isDone()) {
          hits.record(order.at(position++), bytesOf(next.join()));
          if (System.nanoTime() - deadline >= 0) {
            ended.complete(null);
            return;
          }
          next = request();
        }
        CompletableFuture<?> pending = next;
        var unused = pending.whenComplete((value, failure) -> advance(pending));
      } catch (RuntimeException e) {
        ended.completeExceptionally(e);
      }
    }
  }

  private static byte @Nullable [] bytesOf(@Nullable Object found) {
    Object value = found instanceof MarshallableEntry<?, ?> entry ? entry.getValue() : found;
    return value instanceof WrappedByteArray wrapped ? wrapped.getBytes() : (byte[]) value;
  }
}
