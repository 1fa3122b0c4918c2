package io.spillcache.internal.hybrid;

import io.spillcache.Pool;
import io.spillcache.PoolStats;
import io.spillcache.WriteHandle;
import java.time.Duration;

/** One pool, as users see it. */
record PoolView(Parts parts, Writes writes, int number) implements Pool {
  private record Figures(long usedBytes, long items, long evictions) implements PoolStats {}

  @Override
  public String name() {
    return parts.pools.nameOf(number);
  }

  @Override
  public long size() {
    return parts.pools.sizeOf(number);
  }

  @Override
  public void resize(long bytes) {
    parts.pools.resize(number, bytes);
  }

  @Override
  public PoolStats stats() {
    parts.lifecycle.checkOpen();
    return new Figures(
        parts.ram.usedBytes(number), parts.ram.items(number), parts.ram.evictions(number));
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
