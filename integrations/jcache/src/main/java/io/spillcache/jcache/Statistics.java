package io.spillcache.jcache;

import java.util.List;
import java.util.concurrent.atomic.LongAdder;
import javax.cache.management.CacheStatisticsMXBean;

/** A cache's counts and times. While it is off, it costs one read. */
final class Statistics implements CacheStatisticsMXBean {
  private static final long OFF = Long.MIN_VALUE;

  private final LongAdder hits = new LongAdder();
  private final LongAdder misses = new LongAdder();
  private final LongAdder puts = new LongAdder();
  private final LongAdder removals = new LongAdder();
  private final LongAdder evictions = new LongAdder();
  private final LongAdder getNanos = new LongAdder();
  private final LongAdder putNanos = new LongAdder();
  private final LongAdder removeNanos = new LongAdder();
  private volatile boolean enabled;

  void enable(boolean enabled) {
    this.enabled = enabled;
  }

  boolean isEnabled() {
    return enabled;
  }

  /** What to hand to the method that counts the operation that begins now. */
  long start() {
    return enabled ? System.nanoTime() : OFF;
  }

  void lookedUp(int found, int keys, long start) {
    if (start != OFF) {
      hits.add(found);
      misses.add(keys - found);
      getNanos.add(System.nanoTime() - start);
    }
  }

  void put(long start) {
    count(puts, putNanos, start);
  }

  void removed(long start) {
    count(removals, removeNanos, start);
  }

  void evicted() {
    if (enabled) {
      evictions.increment();
    }
  }

  private static void count(LongAdder count, LongAdder nanos, long start) {
    if (start != OFF) {
      count.increment();
      nanos.add(System.nanoTime() - start);
    }
  }

  @Override
  public void clear() {
    List.of(hits, misses, puts, removals, evictions, getNanos, putNanos, removeNanos)
        .forEach(LongAdder::reset);
  }

  @Override
  public long getCacheHits() {
    return hits.sum();
  }

  @Override
  public float getCacheHitPercentage() {
    return ratio(100.0 * getCacheHits(), getCacheGets());
  }

  @Override
  public long getCacheMisses() {
    return misses.sum();
  }

  @Override
  public float getCacheMissPercentage() {
    return ratio(100.0 * getCacheMisses(), getCacheGets());
  }

  @Override
  public long getCacheGets() {
    return getCacheHits() + getCacheMisses();
  }

  @Override
  public long getCachePuts() {
    return puts.sum();
  }

  @Override
  public long getCacheRemovals() {
    return removals.sum();
  }

  @Override
  public long getCacheEvictions() {
    return evictions.sum();
  }

  @Override
  public float getAverageGetTime() {
    return ratio(getNanos.sum() / 1e3, getCacheGets());
  }

  @Override
  public float getAveragePutTime() {
    return ratio(putNanos.sum() / 1e3, getCachePuts());
  }

  @Override
  public float getAverageRemoveTime() {
    return ratio(removeNanos.sum() / 1e3, getCacheRemovals());
  }

  private static float ratio(double total, long count) {
    return count == 0 ? 0 : (float) (total / count);
  }
}
