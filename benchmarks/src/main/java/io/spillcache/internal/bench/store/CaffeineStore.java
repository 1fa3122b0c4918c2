package io.spillcache.internal.bench.store;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import io.spillcache.internal.bench.work.Items;
import java.lang.management.ManagementFactory;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/**
 * Caffeine, bounded by count, which is cheaper than by weight, with a presized table and no
 * statistics or expiry. It runs with its maintenance on the common pool and on the calling thread,
 * since either may win when every core is busy.
 *
 * <p>A write copies the value, as it does in every other store; a read copies it, reads it in
 * place, or shares it, as an application with immutable objects would.
 */
final class CaffeineStore implements Store {
  private final long emptyHeap = liveHeap();
  private final Cache<Key, byte[]> cache;
  private final boolean copies;

  CaffeineStore(Sizing sizing, Executor maintenance, boolean copies) {
    this.copies = copies;
    Caffeine<Object, Object> builder =
        Caffeine.newBuilder().maximumSize(sizing.items()).executor(maintenance);
    cache = (sizing.presized() ? builder.initialCapacity(sizing.items()) : builder).build();
  }

  @Override
  public byte @Nullable [] get(byte[] key, byte[] into) {
    byte[] value = cache.getIfPresent(Key.of(key));
    if (value == null || !copies) {
      return value;
    }
    System.arraycopy(value, 0, into, 0, value.length);
    return into;
  }

  @Override
  public long sum(byte[] key) {
    byte[] value = cache.getIfPresent(Key.of(key));
    return value == null ? 0 : Items.sum(value);
  }

  @Override
  public void put(byte[] key, byte[] value) {
    cache.put(Key.of(key), value.clone());
  }

  @Override
  public long items() {
    cache.cleanUp();
    return cache.estimatedSize();
  }

  /** Live objects alone: the room that the collector needs beyond them is not counted. */
  @Override
  public long usedBytes() {
    return liveHeap() - emptyHeap;
  }

  private static long liveHeap() {
    System.gc();
    return ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed();
  }

  @Override
  public void settle() {
    cache.cleanUp();
  }

  @Override
  public void close() {
    cache.invalidateAll();
  }
}
