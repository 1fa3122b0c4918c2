package io.spillcache.internal.hybrid.life;

import io.spillcache.CacheConfig;
import io.spillcache.internal.core.CacheClock;
import io.spillcache.internal.hybrid.section.Sections;
import io.spillcache.internal.hybrid.state.Counts;
import io.spillcache.internal.hybrid.state.Lifecycle;
import io.spillcache.internal.record.Recorder;
import io.spillcache.internal.record.Subject;
import io.spillcache.internal.record.Totals;
import java.nio.file.Path;
import java.util.concurrent.locks.ReentrantLock;

/** Starts and ends the cache's recordings, of which one runs at a time. */
public final class Recordings implements Recorder.Source {
  private final CacheConfig config;
  private final Counts counts;
  private final Statistics statistics;
  private final Lifecycle lifecycle;
  private final CacheClock clock;
  private final ReentrantLock starting = new ReentrantLock();

  public Recordings(
      CacheConfig config, Counts counts, Statistics statistics, Sections.Shared cache) {
    this.config = config;
    this.counts = counts;
    this.statistics = statistics;
    lifecycle = cache.lifecycle();
    clock = cache.clock();
  }

  public AutoCloseable start(Path file, double keyShare, long maxBytes) {
    starting.lock();
    try {
      Subject subject = Subject.of(config, keyShare, statistics.read().items());
      if (counts.recorder() != null) {
        throw new IllegalStateException(
            "cache " + config.name() + " is already recording: close that recording first");
      }
      return Recorder.start(file, subject, maxBytes, clock, this);
    } finally {
      starting.unlock();
    }
  }

  /** Ends the recording of a cache that has ended. */
  public void endIfClosed() {
    if (lifecycle.isClosed()) {
      // Waits for a start that saw the cache open.
      starting.lock();
      try {
        Recorder recorder = counts.recorder();
        if (recorder != null) {
          recorder.close();
        }
      } finally {
        starting.unlock();
      }
    }
  }

  @Override
  public Totals totals() {
    long hits = counts.ramHits() + counts.nvmHits();
    return new Totals(hits + counts.misses(), hits, counts.puts());
  }

  @Override
  public void attach(Recorder recorder) {
    counts.swapRecorder(null, recorder);
  }

  @Override
  public void detach(Recorder recorder) {
    counts.swapRecorder(recorder, null);
  }
}
