package io.spillcache.internal.bench.work;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;

/** Counts lookups that should all hit. Thread-safe. */
public final class Hits {
  /** The flash index may lose 1 entry in 10,000 to a collision, so a few misses are no fault. */
  private static final double TOLERATED_MISSES = 0.001;

  private final LongAdder hits = new LongAdder();
  private final LongAdder misses = new LongAdder();

  /** Counts a lookup, and tells whether it hit. Throws if the value is wrong. */
  @CanIgnoreReturnValue
  public boolean record(long id, byte @Nullable [] found) {
    if (found == null) {
      misses.increment();
      return false;
    }
    Items.check(id, found);
    hits.increment();
    return true;
  }

  /** The hits alone. Throws if there were none, or too many misses. */
  @CanIgnoreReturnValue
  public long verified() {
    if (hits.sum() == 0 || misses.sum() > 1 + TOLERATED_MISSES * hits.sum()) {
      throw new IllegalStateException(
          "all should hit, but " + misses + " missed and " + hits + " hit");
    }
    return hits.sum();
  }
}
