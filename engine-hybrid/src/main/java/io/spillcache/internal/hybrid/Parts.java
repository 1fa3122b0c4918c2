package io.spillcache.internal.hybrid;

import io.spillcache.CacheConfig;
import io.spillcache.HybridCache;
import io.spillcache.internal.api.Keys;
import io.spillcache.internal.core.Counters;
import io.spillcache.internal.core.KeyHasher;
import io.spillcache.internal.core.Scheduler;
import io.spillcache.internal.core.ThrottledLog;
import io.spillcache.internal.nvm.FlashTier;
import io.spillcache.internal.nvm.RecordLayout;
import io.spillcache.internal.persist.Storage;
import io.spillcache.internal.ram.Item;
import io.spillcache.internal.ram.RamGeometry;
import io.spillcache.internal.ram.RamTier;
import java.io.IOException;
import java.time.InstantSource;
import java.util.Arrays;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** What one running cache is made of, shared by the classes that operate on it. */
final class Parts {
  /** The hot path's counters. */
  static final int RAM_HITS = 0;

  static final int NVM_HITS = 1;
  static final int MISSES = 2;
  static final int HANDLES = 3;
  static final int VISITORS = 4;
  static final int PUTS = 5;

  final CacheConfig config;
  final InstantSource clock;
  final Scheduler scheduler;
  final KeyHasher hasher;
  final RamTier ram;
  final RamGeometry geometry;
  final @Nullable FlashTier flash;
  final @Nullable Removals removals;
  final @Nullable LeakDetector leaks;
  final Counters counters = new Counters();
  final ThrottledLog userErrors = new ThrottledLog();
  final Lifecycle lifecycle;
  final LookupBudget lookupBudget = new LookupBudget(Runtime.getRuntime().maxMemory() / 4);
  final Pools pools;
  final Section[] sections;
  final int maxValueSize;
  final int maxChainSize;

  /** How many calls of {@code clear} are running. */
  final AtomicInteger clearing = new AtomicInteger();

  Parts(CacheConfig config, Storage storage, Scheduler scheduler) throws IOException {
    this.config = config;
    this.scheduler = scheduler;
    clock = config.clock();
    hasher = storage.hasher();
    ram = storage.ram();
    geometry = ram.geometry();
    maxValueSize = geometry.maxValueSize();
    lifecycle = new Lifecycle(config.name(), counters, storage::releaseMemory);
    leaks = config.leakDetection() ? new LeakDetector(config.name()) : null;
    removals =
        config
            .removeCallback()
            .map(callback -> new Removals(callback, clock, scheduler, userErrors))
            .orElse(null);

    int beyondChain = RecordLayout.bytes(HybridCache.MAX_KEY_SIZE, 0) + 1024;
    flash = storage.startFlash(2 * maxValueSize + beyondChain, scheduler, removals);
    maxChainSize = flash == null ? 2 * maxValueSize : flash.maxRecordBytes() - beyondChain;
    if (flash != null && removals != null) {
      removals.onRelief(flash::wake);
    }

    sections = new Section[geometry.shards()];
    pools = new Pools(this, storage);
    Arrays.setAll(sections, number -> new Section(this, ram.shard(number)));
  }

  /** Checks a key, and hashes it. */
  long hash(byte[] key) {
    Keys.check(key);
    return hasher.hash(key, key.length);
  }

  Section section(long hash) {
    return sections[geometry.shardOf(hash)];
  }

  /** The time, within what an item can hold. */
  long now() {
    return Math.max(0, Math.min(Item.MAX_TIME, clock.millis()));
  }

  void count(int counter) {
    counters.add(counters.stripe(), counter, 1);
  }

  /**
   * Runs a wait for the flash tier's background work, which a waiting callback must not hold up.
   */
  void awaitFlash(Runnable wait) {
    if (removals == null) {
      wait.run();
    } else {
      removals.without(wait);
    }
  }
}
