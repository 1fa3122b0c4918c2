package io.spillcache.internal.hybrid.read;

import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicLong;

/** Bounds the Java heap that lookups take between their start and their hand-over. */
final class LookupBudget {
  private static final int BYTES_PER_LOOKUP = 768;

  private final AtomicLong used = new AtomicLong();
  private final long limit;

  LookupBudget(long limit) {
    this.limit = limit;
  }

  /** Returns what to refund. A lookup that is alone is never refused. */
  long charge(long bytes) {
    long cost = BYTES_PER_LOOKUP + bytes;
    long before = used.getAndAdd(cost);
    if (before > 0 && before + cost > limit) {
      used.addAndGet(-cost);
      throw new RejectedExecutionException(
          "the lookups that wait for flash take "
              + before
              + " bytes, and may take "
              + limit
              + ", a quarter of the Java heap: let some finish first");
    }
    return cost;
  }

  void refund(long cost) {
    if (cost != 0) {
      used.addAndGet(-cost);
    }
  }
}
