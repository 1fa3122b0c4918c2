package io.spillcache.internal.typed;

import io.spillcache.typed.ObjectCache;
import java.time.Duration;
import java.util.concurrent.atomic.LongAdder;

/** The running figures of one object cache. {@link ObjectCache.Stats} says what each means. */
final class Counters {
  final LongAdder engineHits = new LongAdder();
  final LongAdder frontHits = new LongAdder();
  final LongAdder misses = new LongAdder();
  final LongAdder decodeFailures = new LongAdder();
  final LongAdder puts = new LongAdder();
  final LongAdder loadSuccesses = new LongAdder();
  final LongAdder loadFailures = new LongAdder();
  final LongAdder loadNanos = new LongAdder();
  final LongAdder discardedLoads = new LongAdder();

  private record Snapshot(
      long hits,
      long frontHits,
      long misses,
      long decodeFailures,
      long puts,
      long loadSuccesses,
      long loadFailures,
      Duration loadTime,
      long discardedLoads)
      implements ObjectCache.Stats {}

  ObjectCache.Stats snapshot() {
    long fromFront = frontHits.sum();
    return new Snapshot(
        engineHits.sum() + fromFront,
        fromFront,
        misses.sum(),
        decodeFailures.sum(),
        puts.sum(),
        loadSuccesses.sum(),
        loadFailures.sum(),
        Duration.ofNanos(loadNanos.sum()),
        discardedLoads.sum());
  }
}
