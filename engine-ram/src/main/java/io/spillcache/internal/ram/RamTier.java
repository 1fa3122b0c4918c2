package io.spillcache.internal.ram;

import io.spillcache.internal.core.KeyHasher;
import io.spillcache.internal.core.MemorySource;
import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.ToLongFunction;

/** The shards together: their start, their pools' limits and their totals. */
public final class RamTier {
  public static final int MAX_POOLS = 64;

  private final RamGeometry geometry;
  private final Shard[] shards;
  private final Values.Limit overflowLimit;
  private final Budgets budgets = new Budgets();

  /** Maps the shards. Call {@link #format} or {@link #restore} next. */
  public RamTier(RamGeometry geometry, MemorySource source, KeyHasher hasher, InstantSource clock)
      throws IOException {
    this.geometry = geometry;
    shards = new Shard[geometry.shards()];
    overflowLimit = new Values.Limit(geometry.ramSize());
    for (int i = 0; i < shards.length; i++) {
      shards[i] =
          new Shard(
              source.allocate(geometry.shardBytes()),
              geometry,
              hasher,
              clock,
              budgets,
              overflowLimit);
    }
  }

  /** Makes an empty tier of zeroed memory. */
  public void format() {
    for (Shard shard : shards) {
      shard.heap.format();
      var unused = shard.evictor.allocatePage(0);
      shard.index.format(shard.allocated());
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

  /** Writes what eviction has learned, which the first format lacks. */
  public void saveShares(DataOutput out) throws IOException {
    for (Shard shard : shards) {
      for (ShardPool pool : shard.pools) {
        pool.queues.saveShares(out);
      }
      shard.ghost.saveWatched(out, queuesOf(shard));
    }
  }

  public void restoreShares(DataInput in) throws IOException {
    for (Shard shard : shards) {
      for (ShardPool pool : shard.pools) {
        pool.queues.restoreShares(in);
      }
      shard.ghost.restoreWatched(in, queuesOf(shard));
    }
  }

  private static List<S3Fifo.Fifo> queuesOf(Shard shard) {
    List<S3Fifo.Fifo> queues = new ArrayList<>();
    shard.pools.forEach(pool -> queues.addAll(pool.queues.both()));
    return queues;
  }

  public RamGeometry geometry() {
    return geometry;
  }

  public Shard shard(int number) {
    return shards[number];
  }

  /** Sets every pool's limit, by pool number, adding pools as needed. It evicts nothing. */
  public void setLimits(long[] limits) {
    whileAllLocked(
        () -> {
          long[] used = new long[limits.length];
          for (Shard shard : shards) {
            shard.growPools(limits.length);
            Arrays.setAll(used, pool -> used[pool] + shard.charged(pool));
          }
          budgets.set(limits, used);
        });
  }

  /** Runs a short step under every shard's lock. */
  public void whileAllLocked(Runnable step) {
    int locked = 0;
    try {
      for (; locked < shards.length; locked++) {
        shards[locked].lock().lock();
      }
      step.run();
    } finally {
      while (locked > 0) {
        shards[--locked].lock().unlock();
      }
    }
  }

  public long overflowBytes() {
    return sum(Shard::overflowBytes);
  }

  /** Whether a value of this length may overflow now. */
  public boolean mayOverflow(int length) {
    return overflowLimit.allows(length);
  }

  /** Whether evicting the overflow values that are not pinned would let in one of this length. */
  public boolean couldOverflow(int length) {
    long pinned = sum(shard -> shard.values.pinnedOverflowBytes());
    return overflowLimit.allows(pinned, length) || overflowBytes() - pinned >= length;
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
    return locked(shards[shard], held -> held.charged(pool));
  }

  /** What evicting a pool's items would give its budget, counted until each shard has enough. */
  public long unpinnedCharge(int pool, long enough) {
    return sum(shard -> shard.unpinnedCharge(pool, enough));
  }

  public long usedBytes(int pool) {
    return sum(shard -> shard.pools.get(pool).chargedBytes);
  }

  private long sum(ToLongFunction<Shard> figure) {
    return Arrays.stream(shards).mapToLong(shard -> locked(shard, figure)).sum();
  }

  private static long locked(Shard shard, ToLongFunction<Shard> figure) {
    shard.lock().lockFirst();
    try {
      return figure.applyAsLong(shard);
    } finally {
      shard.lock().unlock();
    }
  }

  /**
   * Checks that heap, index, chains and queues agree, and returns the number of pins. For tests.
   */
  public long check() {
    return sum(ShardCheck::run);
  }
}
