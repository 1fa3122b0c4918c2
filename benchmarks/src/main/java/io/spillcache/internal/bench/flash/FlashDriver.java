package io.spillcache.internal.bench.flash;

import io.spillcache.CacheStats;
import io.spillcache.HybridCache;
import io.spillcache.internal.bench.harness.Driver;
import io.spillcache.internal.bench.harness.Job;
import io.spillcache.internal.bench.latency.HotReader;
import io.spillcache.internal.bench.store.Engine;
import io.spillcache.internal.bench.store.Sizing;
import io.spillcache.internal.bench.store.SpillcacheStore;
import io.spillcache.internal.bench.store.Store;
import io.spillcache.internal.bench.work.Items;
import io.spillcache.internal.bench.work.KeyOrder;
import io.spillcache.internal.bench.work.Proc;
import io.spillcache.internal.bench.work.Threads;
import java.lang.management.CompilationMXBean;
import java.lang.management.ManagementFactory;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.LongConsumer;
import java.util.function.Supplier;
import java.util.function.ToLongFunction;
import org.HdrHistogram.Histogram;
import org.jspecify.annotations.Nullable;

/** A store that holds 15 times its RAM in values of 2,000 bytes. The cases that write come last. */
public final class FlashDriver implements Driver {
  static final String UNIFORM_ASYNC = "uniform-async";
  static final String UNIFORM_BATCH = "uniform-batch";
  static final String UNIFORM_THREADS = "uniform-threads";
  static final String ZIPF_ASYNC = "zipf-async";
  static final String ZIPF_THREADS = "zipf-threads";
  static final String BLOCKING = "blocking";
  static final String INDEX = "index";
  static final String SPILLING = "hits-while-spilling";
  static final String SPILL = "spill";
  static final String BARE = "bare-async";
  static final String READ_LOCK = "read-lock";
  static final String LOG_LOCK = "log-lock";

  static final int VALUE_SIZE = 2_000;
  static final int LARGE_VALUE_SIZE = 16 << 10;
  private static final int DATA_TO_RAM = 15;
  private static final int MAX_TRIES = 12;
  private static final int WRITES_A_SECOND = 50_000;

  private final Job job;
  private final Sizing sizing;
  private final Store store;
  private final KeyOrder uniform;
  private final KeyOrder zipf;
  private final AtomicLong unused;
  private @Nullable KeyOrder warmFor;
  private boolean dirty;
  private boolean wrapped;

  public FlashDriver(Job job) {
    this.job = job;
    sizing = sizing(job.items());
    uniform = KeyOrder.uniform(job.items());
    zipf = KeyOrder.zipf(job.items(), 0.9);
    unused = new AtomicLong(job.items());
    store = job.engine().open(sizing, job.dir());
    store.fill(0, job.items(), VALUE_SIZE);
    rest();
    if (store instanceof SpillcacheStore spillcache) {
      CacheStats stats = spillcache.cache().stats();
      if (stats.drops() > 0) {
        throw new IllegalStateException("loading dropped " + stats.drops() + " items");
      }
      if (stats.ioPath().equals("jdk")) {
        throw new IllegalStateException(
            "direct I/O is refused in " + job.dir() + ": choose another --dir");
      }
      if (job.engine() == Engine.SPILLCACHE_AIO && stats.ioPath().equals("io_uring")) {
        throw new IllegalStateException("io_uring was not refused");
      }
      System.err.println(
          job.engine().label()
              + ": I/O by "
              + stats.ioPath()
              + (stats.hugePages() ? ", on huge pages" : ""));
    }
  }

  static Sizing sizing(int items) {
    long data = (long) items * VALUE_SIZE;
    return Sizing.hybrid(data / DATA_TO_RAM, (data * 13 / 10) >> 20 << 20, VALUE_SIZE);
  }

  @Override
  public Map<String, Double> measure(String name) {
    Map<String, Double> figures =
        switch (name) {
          case UNIFORM_ASYNC -> rate(uniform, Reads::async);
          case UNIFORM_BATCH -> batches();
          case BARE -> job.engine() == Engine.SPILLCACHE ? onceCompiled(this::bare) : Map.of();
          case READ_LOCK -> readLock();
          case LOG_LOCK -> logLock();
          case ZIPF_ASYNC -> rate(zipf, Reads::async);
          case UNIFORM_THREADS -> rate(uniform, reads -> reads.blocking(Reads.IN_FLIGHT));
          case ZIPF_THREADS -> rate(zipf, reads -> reads.blocking(Reads.IN_FLIGHT));
          case BLOCKING -> latency();
          case INDEX -> index();
          case SPILLING -> hitsWhileSpilling();
          case SPILL -> spill();
          default -> throw new IllegalArgumentException("there is no case " + name);
        };
    rest();
    return figures;
  }

  /** Ehcache's writer works on for many seconds, which would be in another contender's turn. */
  private void rest() {
    Proc.awaitIdle(store::settle);
  }

  private Reads reads(KeyOrder order, double seconds) {
    return new Reads(store, order, VALUE_SIZE, job.nanos(seconds));
  }

  /** By count and not by time, so that a slow contender's RAM adapts as far as a fast one's. */
  private void warm(KeyOrder order) {
    if (!order.equals(warmFor)) {
      for (long done = 0; done < 3L * sizing.items(); ) {
        done += reads(order, 0.25).async() + reads(order, 0.25).blocking(Reads.IN_FLIGHT);
      }
      store.settle();
      warmFor = order;
    }
  }

  private Map<String, Double> rate(KeyOrder order, ToLongFunction<Reads> way) {
    warm(order);
    return onceCompiled(() -> turn(order, way));
  }

  /** Repeats a turn in which the JIT compiler was busy, whose time would count as the store's. */
  private Map<String, Double> onceCompiled(Supplier<Map<String, Double>> turn) {
    CompilationMXBean compiler = ManagementFactory.getCompilationMXBean();
    for (int tries = 1; ; tries++) {
      long before = compiler.getTotalCompilationTime();
      Map<String, Double> figures = turn.get();
      long millis = compiler.getTotalCompilationTime() - before;
      if (millis * 1_000_000 <= job.nanos(0.03) || tries >= MAX_TRIES * job.pace()) {
        return figures;
      }
    }
  }

  private Map<String, Double> turn(KeyOrder order, ToLongFunction<Reads> way) {
    double before = stat(CacheStats::nvmHits);
    double read = Proc.deviceBytesRead();
    long ioNanos = SerialTimes.ioThreadNanos();
    long used = Proc.processorMillis();
    long start = System.nanoTime();
    long hits = way.applyAsLong(reads(order, 1));
    double millis = Threads.secondsSince(start) * 1e3;
    double fromDevice = stat(CacheStats::nvmHits) - before;
    double busyMillis = (double) (Proc.processorMillis() - used);
    return Map.of(
        "hits", hits / millis,
        "fromDevice", fromDevice / millis,
        "bytesRead", (Proc.deviceBytesRead() - read) / hits,
        "processors", busyMillis / millis,
        "processorMicros", busyMillis * 1e3 / fromDevice,
        "ioThreadMicros", (SerialTimes.ioThreadNanos() - ioNanos) / 1e3 / fromDevice);
  }

  private Map<String, Double> batches() {
    if (!(store instanceof SpillcacheStore spillcache)) {
      return Map.of();
    }
    return rate(uniform, reads -> reads.inBatches(spillcache.cache()));
  }

  private Map<String, Double> bare() {
    return BareReads.measure(
        job.dir().resolve("flash"), (long) job.items() * VALUE_SIZE, job.nanos(1));
  }

  private Map<String, Double> readLock() {
    if (job.engine() != Engine.SPILLCACHE) {
      return Map.of();
    }
    HybridCache cache = ((SpillcacheStore) store).cache();
    double hits = stat(CacheStats::nvmHits);
    double nanos =
        SerialTimes.nanosIn(SerialTimes.READ_QUEUE_LOCK, () -> reads(uniform, 2).inBatches(cache));
    return Map.of("micros", nanos / 1e3 / (stat(CacheStats::nvmHits) - hits));
  }

  private Map<String, Double> logLock() {
    if (job.engine() != Engine.SPILLCACHE) {
      return Map.of();
    }
    return Map.of("small", underLogLock(VALUE_SIZE), "large", underLogLock(LARGE_VALUE_SIZE));
  }

  private double underLogLock(int valueSize) {
    Items items = new Items(valueSize);
    LongConsumer writing =
        bytes -> {
          for (long i = 0; i < bytes / valueSize; i++) {
            long id = unused.getAndIncrement();
            store.put(items.key(id), items.value(id));
          }
        };
    writing.accept(2 * sizing.ram()); // until RAM holds this size alone
    double spills = stat(CacheStats::spills);
    double nanos =
        SerialTimes.nanosIn(SerialTimes.LOG_LOCK, () -> writing.accept(sizing.flash() / 2));
    return nanos / 1e3 / (stat(CacheStats::spills) - spills);
  }

  private Map<String, Double> latency() {
    warm(uniform);
    Histogram nanos = reads(uniform, 1).latency();
    return Map.of(
        "p50", nanos.getValueAtPercentile(50) / 1e3, "p99", nanos.getValueAtPercentile(99) / 1e3);
  }

  private Map<String, Double> index() {
    return Map.of("bytes", stat(CacheStats::nvmIndexBytes) / stat(CacheStats::nvmItems));
  }

  /** The writer is paced, so that every contender bears the same load if it can. */
  private Map<String, Double> hitsWhileSpilling() {
    if (!dirty && !job.engine().isPeer()) {
      // What the reads have left in RAM is on flash too, and would leave without a write.
      long first = unused.getAndAdd(sizing.items());
      store.fill(first, first + sizing.items(), VALUE_SIZE);
      rest();
      dirty = true;
    }
    int hot = sizing.items() / 8;
    HotReader reader = new HotReader(store, job.items() - hot, hot, VALUE_SIZE);
    long count = job.nanos(1.5) * WRITES_A_SECOND / 1_000_000_000;
    double flashHits = stat(CacheStats::nvmHits);
    double spills = stat(CacheStats::spills);
    long start = System.nanoTime();
    Map<String, Double> figures =
        reader.during(
            () -> {
              Items items = new Items(VALUE_SIZE);
              for (long i = 0; i < count; i++) {
                if (i % 64 == 0) {
                  LockSupport.parkNanos(
                      start + i * 1_000_000_000 / WRITES_A_SECOND - System.nanoTime());
                }
                long id = unused.getAndIncrement();
                store.put(items.key(id), items.value(id));
              }
            });
    figures.put("writes", count / Threads.secondsSince(start) / 1e3);
    figures.put("notFromRam", stat(CacheStats::nvmHits) - flashHits);
    if (stat(CacheStats::spills) - spills < count / 2.0) {
      throw new IllegalStateException("the writes did not make RAM spill");
    }
    return figures;
  }

  /** Ehcache sits out: its writes end in the page cache, behind a queue that has no bound. */
  private Map<String, Double> spill() {
    if (job.engine() == Engine.EHCACHE) {
      return Map.of();
    }
    if (!wrapped && !job.engine().isPeer()) {
      // Until the log is full and RAM holds large items alone, so that reclaim is timed too.
      long bytes = sizing.flash() - (long) job.items() * VALUE_SIZE + 2 * sizing.ram();
      long end = unused.get() + bytes / LARGE_VALUE_SIZE;
      write(() -> unused.get() < end);
      wrapped = true;
    }
    double drops = stat(CacheStats::drops);
    double spills = stat(CacheStats::spills);
    double device = Proc.deviceBytesWritten();
    long first = unused.get();
    long start = System.nanoTime();
    write(() -> System.nanoTime() - start < job.nanos(2));
    double seconds = Threads.secondsSince(start);
    // No more than were written, lest a small item that lingered in RAM count as a large one.
    double items = unused.get() - first;
    double bytes =
        LARGE_VALUE_SIZE
            * (job.engine().isPeer() ? items : Math.min(items, stat(CacheStats::spills) - spills));
    return Map.of(
        "MiB/s", bytes / (1 << 20) / seconds,
        "dropped", stat(CacheStats::drops) - drops,
        "amplification", (Proc.deviceBytesWritten() - device) / bytes);
  }

  /** Writes large values on two threads, and waits until they are on the device. */
  private void write(BooleanSupplier more) {
    Threads.run(
        2,
        thread -> {
          Items items = new Items(LARGE_VALUE_SIZE);
          do {
            long id = unused.getAndIncrement();
            store.put(items.key(id), items.value(id));
          } while (more.getAsBoolean());
        });
    store.settle();
  }

  /** One of Spillcache's statistics, or NaN for a peer. */
  private double stat(ToLongFunction<CacheStats> figure) {
    return store instanceof SpillcacheStore spillcache
        ? (double) figure.applyAsLong(spillcache.cache().stats())
        : Double.NaN;
  }

  @Override
  public void close() {
    store.close();
  }
}
