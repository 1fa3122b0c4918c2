package io.spillcache.internal.hybrid.write;

import io.spillcache.Pool;
import io.spillcache.PoolStats;
import io.spillcache.WriteHandle;
import io.spillcache.internal.api.ObjectSupport;
import io.spillcache.internal.core.Headroom;
import io.spillcache.internal.hybrid.state.Lifecycle;
import io.spillcache.internal.hybrid.state.Pools;
import io.spillcache.internal.ram.RamTier;
import java.time.Duration;

/** One pool, as users see it. */
public record PoolView(
    ObjectSupport engine,
    int number,
    Pools pools,
    PoolChanges changes,
    Writes writes,
    RamTier ram,
    Lifecycle lifecycle)
    implements Pool, ObjectSupport.Part {
  private record Figures(long usedBytes, long items, long evictions) implements PoolStats {}

  @Override
  public String name() {
    return pools.nameOf(number);
  }

  @Override
  public long size() {
    return pools.sizeOf(number);
  }

  @Override
  public void resize(long bytes) {
    changes.resize(number, bytes);
  }

  @Override
  public PoolStats stats() {
    Headroom.toBegin();
    lifecycle.checkOpen();
    return new Figures(ram.usedBytes(number), ram.items(number), ram.evictions(number));
  }

  @Override
  public WriteHandle allocate(byte[] key, int size) {
    return writes.allocate(number, key, size, null, false);
  }

  @Override
  public WriteHandle allocate(byte[] key, int size, Duration ttl) {
    return writes.allocate(number, key, size, ttl, true);
  }

  @Override
  public boolean put(byte[] key, byte[] value) {
    return writes.put(number, key, value, null, false);
  }

  @Override
  public boolean put(byte[] key, byte[] value, Duration ttl) {
    return writes.put(number, key, value, ttl, true);
  }

  @Override
  public String toString() {
    return "Pool[" + name() + ", " + size() + " bytes]";
  }
}
