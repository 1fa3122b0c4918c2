package io.spillcache.internal.ram;

import java.util.concurrent.atomic.AtomicLongArray;

/**
 * The pools' limits and use, over all shards. With one pool there is nothing to enforce, and shards
 * share no counter. Limits change only under every shard's lock.
 */
final class Budgets {
  private static final int STRIDE = 16;

  private final AtomicLongArray used = new AtomicLongArray(RamTier.MAX_POOLS * STRIDE);
  private long[] limits = {Long.MAX_VALUE};

  int pools() {
    return limits.length;
  }

  boolean enforced() {
    return limits.length > 1;
  }

  void set(long[] limits, long[] usedNow) {
    this.limits = limits.clone();
    for (int pool = 0; pool < limits.length; pool++) {
      used.set(pool * STRIDE, usedNow[pool]);
    }
  }

  void charge(int pool, long bytes) {
    if (enforced()) {
      used.addAndGet(pool * STRIDE, bytes);
    }
  }

  /** Whether a pool would be over its limit with {@code more} bytes. */
  boolean exceeds(int pool, long more) {
    return enforced() && excess(pool, more) > 0;
  }

  long excess(int pool, long more) {
    return used.get(pool * STRIDE) + more - limits[pool];
  }
}
