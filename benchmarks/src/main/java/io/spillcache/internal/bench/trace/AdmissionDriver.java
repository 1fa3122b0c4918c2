package io.spillcache.internal.bench.trace;

import io.spillcache.Admission;
import io.spillcache.CacheConfig;
import io.spillcache.HybridCache;
import io.spillcache.NvmConfig;
import io.spillcache.internal.bench.harness.Driver;
import io.spillcache.internal.bench.harness.Job;
import io.spillcache.internal.bench.store.Engine;
import io.spillcache.internal.bench.store.Sizing;
import io.spillcache.internal.bench.store.SpillcacheStore;
import io.spillcache.internal.bench.store.Store;
import io.spillcache.internal.bench.work.Items;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Replays the start of a trace through RAM and flash, under each built-in policy. A case is the
 * percentage of its keys that the tiers have room for together, and RAM is a sixteenth of that.
 */
public final class AdmissionDriver implements Driver {
  static final List<Map.Entry<String, Admission>> POLICIES =
      List.of(
          Map.entry("all", Admission.all()),
          Map.entry("reused", Admission.reused()),
          Map.entry("adaptive", Admission.adaptive()));

  private static final int LEAST_RAM = 1 << 20;
  private static final int RAM_ONE_IN = 16;
  private static final int LARGEST_VALUE = LEAST_RAM / 16;

  /** A key and a record's header. */
  private static final int OVERHEAD = Items.KEY_SIZE + 32;

  private final Job job;
  private final int[] requests;

  public AdmissionDriver(Job job) throws IOException {
    this.job = job;
    int[] all = new KeyTrace(Path.of(job.argument())).requests;
    requests = Arrays.copyOf(all, Math.min(job.items(), all.length));
  }

  @Override
  public Map<String, Double> measure(String name) {
    int keys = Arrays.stream(requests).max().orElse(0) + 1;
    int entries = Math.max(2 * RAM_ONE_IN, (int) (keys * Double.parseDouble(name) / 100));
    // Values so large that RAM is not under its least size, if that can be.
    int valueSize = Math.min(LARGEST_VALUE, Math.max(1024, RAM_ONE_IN * LEAST_RAM / entries)) & -16;
    long bytes = (long) entries * (valueSize + OVERHEAD);
    long ram = Math.max(LEAST_RAM, bytes / RAM_ONE_IN);

    Map<String, Double> figures = new HashMap<>();
    for (Map.Entry<String, Admission> policy : POLICIES) {
      NvmConfig flash =
          NvmConfig.file(job.dir().resolve("flash"), Math.max(LEAST_RAM, bytes - ram))
              .withAdmission(policy.getValue())
              .withMaxSpillWait(Duration.ofMinutes(1));
      try (SpillcacheStore store =
          new SpillcacheStore(
              HybridCache.create(CacheConfig.builder().ramSize(ram).nvm(flash).build()))) {
        figures.put(policy.getKey(), hitPercent(store, valueSize));
        store.settle();
        figures.put(
            policy.getKey() + " written", store.cache().stats().nvmBytesWritten() * 0x1p-20);
      }
    }
    Sizing equal = Sizing.ram(entries, 16);
    figures.put("caffeine", Math.max(caffeine(equal), caffeine(equal.growing())));
    figures.put("optimum", 100.0 * Optimum.hits(requests, entries) / requests.length);
    figures.put("entries", (double) entries);
    return figures;
  }

  private double caffeine(Sizing sizing) {
    try (Store store = Engine.CAFFEINE_CALLER_RUNS.open(sizing, job.dir())) {
      return hitPercent(store, sizing.valueSize());
    }
  }

  private double hitPercent(Store store, int valueSize) {
    Items items = new Items(valueSize);
    byte[] into = new byte[valueSize];
    long hits = 0;
    for (int id : requests) {
      byte[] found = store.get(items.key(id), into);
      if (found == null) {
        store.put(items.key(id), items.value(id));
      } else {
        Items.check(id, found);
        hits++;
      }
    }
    return 100.0 * hits / requests.length;
  }

  @Override
  public void close() {}
}
