package io.spillcache.internal.ram;

import io.spillcache.internal.core.KeyHasher;
import io.spillcache.internal.core.MemorySource;
import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;
import java.time.InstantSource;
import java.util.Arrays;
import java.util.function.ToLongFunction;

/** The shards together: their start, their pools' limits and their totals. */
public final class RamTier {
  public static final int MAX_POOLS = 64;

  private final RamGeometry geometry;
  private final Shard[] shards;
  private final Budgets budgets = new Budgets();

  /** Maps the shards. Call {@link #format} or {@link #restore} next. */
  public RamTier(RamGeometry geometry, MemorySource source, KeyHasher hasher, InstantSource clock)
      throws IOException {
    this.geometry = geometry;
    shards = new Shard[geometry.shards()];
    for (int i = 0; i < shards.length; i++) {
      shards[i] =
          new Shard(source.allocate(geometry.shardBytes()), geometry, hasher, clock, budgets);
    }
  }

  /** Makes an empty tier of zeroed memory. */
  public void format() {
    for (Shard shard : shards) {
      shard.heap.format();
      shard.index.format(shard.evictor.allocatePage(0));
    }
  }

  /** Writes what the shards keep on the Java heap. Nothing may be pinned or running. */
  public void save(DataOutput out) throws IOException {
    for (Shard shard : shards) {
      shard.heap.save(out);
      shard.index.save(out);
      out.writeLong(shard.ghost.size());
      out.writeInt(shard.evictor.frontier);
      out.writeInt(shard.expiringItems);
      out.writeInt(shard.pools.size());
      for (ShardPool pool : shard.pools) {
        pool.queues.save(out);
        out.writeLong(pool.blockBytes);
        out.writeLong(pool.chargedBytes);
      }
    }
  }

  /** Resumes the memory as it lies, from what {@link #save} wrote. */
  public void restore(DataInput in) throws IOException {
    for (Shard shard : shards) {
      shard.heap.restore(in);
      shard.index.restore(in);
      shard.ghost.resize(in.readLong());
      shard.evictor.frontier = in.readInt();
      shard.expiringItems = in.readInt();
      shard.growPools(Math.min(MAX_POOLS, in.readInt()));
      for (ShardPool pool : shard.pools) {
        pool.queues.restore(in);
        pool.blockBytes = in.readLong();
        pool.chargedBytes = in.readLong();
      }
    }
  }

  public RamGeometry geometry() {
    return geometry;
  }

  public Shard shard(int number) {
    return shards[number];
  }

  /** Sets every pool's limit, by pool number, adding pools as needed. It evicts nothing. */
  public void setLimits(long[] limits) {
    Arrays.stream(shards).forEach(Shard::lock);
    try {
      long[] used = new long[limits.length];
      for (Shard shard : shards) {
        shard.growPools(limits.length);
        Arrays.setAll(used, pool -> used[pool] + shard.pools.get(pool).chargedBytes);
      }
      budgets.set(limits, used);
    } finally {
      Arrays.stream(shards).forEach(Shard::unlock);
    }
  }

  /** The last hash, taken as unsigned, that shares an index page with this one. Needs its lock. */
  public long lastHashAround(long hash) {
    int number = geometry.shardOf(hash);
    RamIndex index = shards[number].index;
    long inside = hash >>> 32;
    for (long step = 1L << 31; step > 0; step >>>= 1) {
      long probe = (inside + step) << 32;
      if (inside + step < 1L << 32
          && geometry.shardOf(probe) == number
          && index.pageOf(probe) == index.pageOf(hash)) {
        inside += step;
      }
    }
    return inside << 32 | 0xffffffffL;
  }

  public long items() {
    return sum(Shard::items);
  }

  /** When the youngest item was created, or 0. It walks the heaps, so nothing may be running. */
  public long latestCreation() {
    long latest = 0;
    for (Shard shard : shards) {
      for (int at = shard.heap.start; at < shard.heap.end; at += Block.bytes(shard.memory, at)) {
        if (Block.kind(shard.memory, at) == Block.ITEM) {
          latest = Math.max(latest, Item.created(shard.memory, at));
        }
      }
    }
    return latest;
  }

  public long itemBytes() {
    return sum(shard -> shard.pools.stream().mapToLong(pool -> pool.blockBytes).sum());
  }

  public long indexBytes() {
    return sum(shard -> shard.heap.start + (long) shard.index.pages() * RamIndex.BLOCK_BYTES);
  }

  public long items(int pool) {
    return sum(shard -> shard.pools.get(pool).queues.count());
  }

  public long evictions(int pool) {
    return sum(shard -> shard.pools.get(pool).evictions);
  }

  /** What a pool's budget is charged in one shard. */
  public long usedBytes(int pool, int shard) {
    return locked(shards[shard], held -> held.pools.get(pool).chargedBytes);
  }

  public long usedBytes(int pool) {
    return sum(shard -> shard.pools.get(pool).chargedBytes);
  }

  private long sum(ToLongFunction<Shard> figure) {
    return Arrays.stream(shards).mapToLong(shard -> locked(shard, figure)).sum();
  }

  private static long locked(Shard shard, ToLongFunction<Shard> figure) {
    shard.lock();
    try {
      return figure.applyAsLong(shard);
    } finally {
      shard.unlock();
    }
  }

  /**
   * Checks that heap, index, chains and queues agree, and returns the number of pins. For tests.
   */
  public long check() {
    return sum(ShardCheck::run);
  }
}
