package io.spillcache.internal.bench.flash;

import io.spillcache.internal.bench.harness.Driver;
import io.spillcache.internal.bench.harness.Job;
import io.spillcache.internal.bench.store.JCacheStore;
import io.spillcache.internal.bench.store.Sizing;
import io.spillcache.internal.bench.store.Store;
import io.spillcache.internal.bench.work.KeyOrder;
import io.spillcache.internal.bench.work.Proc;
import io.spillcache.internal.bench.work.Threads;
import java.util.Map;

/** A JCache that holds ten times its RAM in values of 2,000 bytes, and is read by 32 threads. */
public final class JCacheDriver implements Driver {
  static final String ZIPF_THREADS = "zipf-threads";

  private static final int VALUE_SIZE = 2_000;
  private static final int DATA_TO_RAM = 10;

  private final Job job;
  private final Store store;
  private final KeyOrder zipf;

  public JCacheDriver(Job job) {
    this.job = job;
    long data = (long) job.items() * VALUE_SIZE;
    Sizing sizing = Sizing.hybrid(data / DATA_TO_RAM, (data * 13 / 10) >> 20 << 20, VALUE_SIZE);
    zipf = KeyOrder.zipf(job.items(), 0.9);
    store = JCacheStore.open(job.engine(), sizing, job.dir());
    store.fill(0, job.items(), VALUE_SIZE);
    Proc.awaitIdle(store::settle);
    // By count and not by time, so that a slow contender's RAM adapts as far as a fast one's.
    for (long done = 0; done < 30L * sizing.items(); ) {
      done += read(0.5);
    }
    Proc.awaitIdle(store::settle);
  }

  private long read(double seconds) {
    return new Reads(store, zipf, VALUE_SIZE, job.nanos(seconds)).blocking(Reads.IN_FLIGHT);
  }

  @Override
  public Map<String, Double> measure(String name) {
    double read = Proc.deviceBytesRead();
    long start = System.nanoTime();
    long hits = read(2);
    Map<String, Double> figures =
        Map.of(
            "hits", hits / Threads.secondsSince(start) / 1e3,
            "bytesRead", (Proc.deviceBytesRead() - read) / hits);
    Proc.awaitIdle(store::settle);
    return figures;
  }

  @Override
  public void close() {
    store.close();
  }
}
