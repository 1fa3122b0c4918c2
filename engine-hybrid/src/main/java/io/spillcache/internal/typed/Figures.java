package io.spillcache.internal.typed;

import io.spillcache.internal.core.Counters;
import io.spillcache.typed.ObjectCache;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicLongArray;
import org.jspecify.annotations.Nullable;

/**
 * The running figures of one object cache. {@link ObjectCache.Stats} says what each means.
 *
 * <p>Counters that need no atomic step take 16 KiB, so a cache gets them only once it is busy.
 */
final class Figures {
  enum Figure {
    ENGINE_HITS,
    FRONT_HITS,
    MISSES,
    PUTS,
    DECODE_FAILURES,
    LOAD_SUCCESSES,
    LOAD_FAILURES,
    DISCARDED_LOADS,
    LOAD_NANOS
  }

  private static final int BUSY = 10_000;

  /** So many of the first figures are counted on the hot paths. */
  private static final int HOT = 4;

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

  private final AtomicLongArray atomic = new AtomicLongArray(Figure.values().length);
  private volatile @Nullable Counters striped;

  @SuppressWarnings("EnumOrdinal")
  void add(Figure figure, long amount) {
    int index = figure.ordinal();
    Counters counters = striped;
    if (counters != null && index < HOT) {
      counters.add(counters.stripe(), index, amount);
    } else if (atomic.addAndGet(index, amount) > BUSY && index < HOT) {
      stripe();
    }
  }

  void count(Figure figure) {
    add(figure, 1);
  }

  private synchronized void stripe() {
    if (striped == null) {
      striped = new Counters();
    }
  }

  @SuppressWarnings("EnumOrdinal")
  private long sum(Figure figure) {
    int index = figure.ordinal();
    Counters counters = striped;
    return atomic.get(index) + (counters != null && index < HOT ? counters.sum(index) : 0);
  }

  ObjectCache.Stats snapshot() {
    long frontHits = sum(Figure.FRONT_HITS);
    return new Snapshot(
        sum(Figure.ENGINE_HITS) + frontHits,
        frontHits,
        sum(Figure.MISSES),
        sum(Figure.DECODE_FAILURES),
        sum(Figure.PUTS),
        sum(Figure.LOAD_SUCCESSES),
        sum(Figure.LOAD_FAILURES),
        Duration.ofNanos(sum(Figure.LOAD_NANOS)),
        sum(Figure.DISCARDED_LOADS));
  }
}
