package io.spillcache.internal.bench.flash;

import io.spillcache.CacheConfig;
import io.spillcache.CacheStats;
import io.spillcache.Compression;
import io.spillcache.HybridCache;
import io.spillcache.internal.bench.harness.Driver;
import io.spillcache.internal.bench.harness.Job;
import io.spillcache.internal.bench.harness.Scratch;
import io.spillcache.internal.bench.store.Engine;
import io.spillcache.internal.bench.store.Sizing;
import io.spillcache.internal.bench.work.Items;
import io.spillcache.internal.bench.work.Proc;
import java.io.File;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.Stream;

/** Writes compressible values until flash has overflowed. A case is a {@link Compression}. */
public final class CapacityDriver implements Driver {
  private static final int VALUE_SIZE = 2_000;

  /** Enough that no value recurs within what a compressor can see. */
  private static final int DISTINCT_VALUES = 8_192;

  private static final List<String> STATES =
      List.of("ordered", "packed", "shipped", "delivered", "returned");

  private final Job job;
  private final List<byte[]> values;

  public CapacityDriver(Job job) {
    this.job = job;
    SplittableRandom random = new SplittableRandom(1);
    values = Stream.generate(() -> json(random)).limit(DISTINCT_VALUES).toList();
  }

  /** Records with the same field names, and random numbers and identifiers. */
  private static byte[] json(SplittableRandom random) {
    StringBuilder text = new StringBuilder();
    while (text.length() < VALUE_SIZE) {
      text.append("{\"order\":\"").append(Integer.toHexString(random.nextInt()));
      text.append("\",\"customer\":").append(random.nextInt(1_000_000));
      text.append(",\"state\":\"").append(STATES.get(random.nextInt(STATES.size())));
      text.append("\",\"currency\":\"EUR\",\"cents\":").append(random.nextInt(50_000)).append("},");
    }
    return text.substring(0, VALUE_SIZE).getBytes(StandardCharsets.US_ASCII);
  }

  @Override
  public Map<String, Double> measure(String name) throws IOException {
    Compression compression = Compression.valueOf(name.toUpperCase(Locale.ROOT));
    if (compression != Compression.NONE && job.engine() != Engine.SPILLCACHE_ROCKSDB) {
      return Map.of();
    }
    Path dir = Files.createTempDirectory(job.dir(), name);
    long flash = (long) job.items() * VALUE_SIZE;
    CacheConfig.Builder config =
        job.engine().config(Sizing.hybrid(flash / 16, flash, VALUE_SIZE), dir);
    config.nvm(config.build().nvm().orElseThrow().withCompression(compression));
    double device = Proc.deviceBytesWritten();
    try (HybridCache cache = HybridCache.create(config.build())) {
      Items items = new Items(VALUE_SIZE);
      int written = 0;
      do {
        for (int end = written + job.items() / 4; written < end; written++) {
          cache.put(items.key(written), value(written));
        }
        cache.flush();
      } while (cache.stats().nvmItems() > written / 2);
      CacheStats stats = cache.stats();
      Map<String, Double> figures =
          Map.of(
              "items", (double) stats.nvmItems(),
              "MiB", size(dir) / (double) (1 << 20),
              "amplification", (Proc.deviceBytesWritten() - device) / stats.spills() / VALUE_SIZE);
      check(cache, written, stats);
      return figures;
    } finally {
      Scratch.delete(dir);
    }
  }

  private byte[] value(int id) {
    return values.get(id % DISTINCT_VALUES);
  }

  /** Reads one in 100 of the newer half of what flash claims to hold. */
  private void check(HybridCache cache, int written, CacheStats stats) {
    Items items = new Items(VALUE_SIZE);
    int lost = 0;
    for (int age = 1; age < stats.nvmItems() / 2; age += 100) {
      if (!Arrays.equals(cache.get(items.key(written - age)), value(written - age))) {
        lost++;
      }
    }
    // A hash collision may lose one or two.
    if (lost > 2 || stats.drops() > 0) {
      throw new IllegalStateException(
          lost + " items did not read back, and " + stats.drops() + " were dropped");
    }
  }

  private static long size(Path dir) throws IOException {
    try (Stream<Path> entries = Files.list(dir)) {
      return entries.mapToLong(entry -> size(entry.toFile())).sum();
    }
  }

  /** Unlike a walk, this bears files that RocksDB deletes meanwhile. */
  private static long size(File file) {
    File[] children = file.listFiles();
    return children == null
        ? file.length()
        : Stream.of(children).mapToLong(CapacityDriver::size).sum();
  }

  @Override
  public void close() {}
}
