package io.spillcache.internal.bench.store;

import io.spillcache.CacheStats;
import io.spillcache.HybridCache;
import io.spillcache.ReadHandle;
import io.spillcache.internal.bench.work.Items;
import org.jspecify.annotations.Nullable;

/** Spillcache, through its public API. */
public record SpillcacheStore(HybridCache cache) implements Store {
  @Override
  public byte @Nullable [] get(byte[] key, byte[] into) {
    return cache.get(key, into) == into.length ? into : null;
  }

  @Override
  public void getAll(byte[][] keys, byte[][] into, int[] lengths, byte[] @Nullable [] found) {
    cache.getAll(keys, into, lengths);
    for (int i = 0; i < keys.length; i++) {
      found[i] = lengths[i] == into[i].length ? into[i] : null;
    }
  }

  @Override
  public long sum(byte[] key) {
    try (ReadHandle item = cache.find(key)) {
      return item.isPresent() ? Items.sum(item.memory()) : 0;
    }
  }

  @Override
  public void put(byte[] key, byte[] value) {
    if (!cache.put(key, value)) {
      throw new IllegalStateException("Spillcache refused a write");
    }
  }

  @Override
  public long items() {
    return cache.stats().items();
  }

  @Override
  public long usedBytes() {
    CacheStats stats = cache.stats();
    return stats.ramItemBytes() + stats.ramIndexBytes();
  }

  @Override
  public long fullBytes() {
    return cache.config().ramSize();
  }

  @Override
  public void settle() {
    cache.flush();
  }

  @Override
  public void close() {
    cache.close();
  }
}
