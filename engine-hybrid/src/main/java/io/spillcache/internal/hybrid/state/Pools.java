package io.spillcache.internal.hybrid.state;

import io.spillcache.Pool;
import io.spillcache.internal.persist.PoolRecord;
import io.spillcache.internal.persist.Storage;
import io.spillcache.internal.ram.Item;
import io.spillcache.internal.ram.RamGeometry;
import io.spillcache.internal.ram.RamTier;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.locks.ReentrantLock;

/** The pools' names and budgets. Pool 0 is the default one. */
public final class Pools {
  private final ReentrantLock lock = new ReentrantLock();
  private final Lifecycle lifecycle;
  private final RamGeometry geometry;
  private final int maxValueSize;
  private final Storage storage;

  /** The pools from an earlier run that {@link #add} has not been called for yet. */
  private final Set<String> inherited = new HashSet<>();

  /**
   * The numbers of those that were not resized or asked for either, which give way to the others.
   */
  private final BitSet unclaimed = new BitSet();

  /** The named pools: pool {@code n} is element {@code n - 1}. */
  private volatile List<PoolRecord> named = List.of();

  private volatile long[] limits = {Long.MAX_VALUE};

  public Pools(Storage storage, Lifecycle lifecycle) {
    this.lifecycle = lifecycle;
    geometry = storage.ram().geometry();
    maxValueSize = geometry.maxValueSize();
    this.storage = storage;
    List<PoolRecord> kept = new ArrayList<>(storage.pools());
    kept.forEach(pool -> inherited.add(pool.name()));
    unclaimed.set(1, kept.size() + 1);
    // A start that failed may have stored the new size already.
    if (total(kept) > (storage.ramShrank() ? geometry.usableBytes() : geometry.ramSize())) {
      shrink(kept, unclaimed);
      storage.savePools(kept);
    }
    apply(kept);
  }

  /** Returns the pool's number. It evicts nothing. */
  public int add(String name, long bytes) {
    if (Objects.requireNonNull(name, "name is null").isBlank() || name.length() > 255) {
      throw new IllegalArgumentException(
          "pool name \"" + name + "\" must have 1 to 255 characters, not all blank");
    }
    lock.lock();
    try {
      int pool = find(name);
      if (pool >= 0 && !inherited.contains(name)) {
        throw new IllegalArgumentException(
            "pool \"" + name + "\" exists already, and names must differ");
      } else if (pool < 0 && count() == RamTier.MAX_POOLS && unclaimed.isEmpty()) {
        throw new IllegalArgumentException(
            "pool \""
                + name
                + "\" is one too many: a cache has at most "
                + RamTier.MAX_POOLS
                + ", the default one included");
      }
      if (pool < 0) {
        // With no number free, the last unclaimed pool gives up its own.
        pool = count() < RamTier.MAX_POOLS ? count() : unclaimed.length() - 1;
      }
      String former = exists(pool) ? nameOf(pool) : name;
      set(pool, new PoolRecord(name, bytes));
      inherited.remove(former);
      return pool;
    } finally {
      lock.unlock();
    }
  }

  /** It evicts nothing. */
  public void resize(int pool, long bytes) {
    if (pool == 0) {
      throw new IllegalArgumentException(
          "the default pool cannot be resized: it has what the others leave");
    }
    lock.lock();
    try {
      set(pool, new PoolRecord(nameOf(pool), bytes));
    } finally {
      lock.unlock();
    }
  }

  private void set(int pool, PoolRecord changed) {
    lifecycle.checkOpen();
    List<PoolRecord> next = new ArrayList<>(named);
    if (exists(pool)) {
      next.set(pool - 1, changed);
    } else {
      next.add(changed);
    }
    BitSet yielding = (BitSet) unclaimed.clone();
    yielding.clear(pool);
    long left = geometry.ramSize() - (total(next) - changed.bytes() - total(next, yielding));
    if (changed.bytes() <= 0 || changed.bytes() > left) {
      throw new IllegalArgumentException(
          "pool \""
              + changed.name()
              + "\" would have "
              + changed.bytes()
              + " bytes, but must have from 1 to the "
              + Math.max(0, left)
              + " that the other pools leave of ramSize "
              + geometry.ramSize());
    }
    if (total(next) > Math.max(total(named), geometry.usableBytes())) {
      shrink(next, yielding);
    }
    storage.savePools(next);
    apply(next);
    unclaimed.clear(pool);
  }

  /**
   * Scales some pools down to half of what the others leave. The other half is for the default
   * pool, which a cold start would have left room to write to.
   */
  private void shrink(List<PoolRecord> pools, BitSet which) {
    long had = total(pools, which);
    long room = (geometry.usableBytes() - (total(pools) - had)) / 2;
    for (int pool : which.stream().toArray()) {
      PoolRecord old = pools.get(pool - 1);
      long bytes = (long) ((double) old.bytes() / had * room);
      pools.set(pool - 1, new PoolRecord(old.name(), Math.max(1, bytes)));
    }
  }

  private static long total(List<PoolRecord> pools) {
    return pools.stream().mapToLong(PoolRecord::bytes).sum();
  }

  private static long total(List<PoolRecord> pools, BitSet which) {
    return which.stream().mapToLong(pool -> pools.get(pool - 1).bytes()).sum();
  }

  /** The pools share what the shards can really hold, which is a little less than the RAM size. */
  private void apply(List<PoolRecord> pools) {
    if (pools.isEmpty()) {
      return;
    }
    long usable = geometry.usableBytes();
    long asked = total(pools);
    double scale = Math.min(1, (double) usable / asked);
    long[] next = new long[pools.size() + 1];
    Arrays.setAll(
        next,
        pool ->
            pool == 0 ? Math.max(0, usable - asked) : (long) (pools.get(pool - 1).bytes() * scale));
    List<PoolRecord> copy = List.copyOf(pools);
    storage.ram().setLimits(next);
    limits = next;
    named = copy;
  }

  /** Says that the application uses a pool, whose budget then stays as it is. */
  public void claim(int pool) {
    lock.lock();
    try {
      unclaimed.clear(pool);
    } finally {
      lock.unlock();
    }
  }

  /**
   * What a pool should give up. One from an earlier run may be added again, and until then gives up
   * only what others need.
   */
  public long excess(int pool) {
    lock.lock();
    try {
      return unclaimed.get(pool) ? 0 : storage.ram().usedBytes(pool) - limits[pool];
    } finally {
      lock.unlock();
    }
  }

  public boolean fits(int pool, int keyLength, int size) {
    return Item.blockBytes(keyLength, size, false) + RamGeometry.INDEX_BYTES_PER_ITEM
        <= limits[pool];
  }

  /** Refuses a value that is too large for the cache or for its pool. */
  public void checkFits(int pool, int keyLength, int size) {
    if (size < 0 || size > maxValueSize) {
      lifecycle.checkOpen();
      throw new IllegalArgumentException(
          "value is "
              + size
              + " bytes, but must be from 0 to "
              + maxValueSize
              + " with a ramSize of "
              + geometry.ramSize());
    }
    if (!fits(pool, keyLength, size)) {
      throw new IllegalArgumentException(
          "value is "
              + size
              + " bytes, but with its key and header must fit the "
              + limits[pool]
              + " bytes of pool \""
              + nameOf(pool)
              + "\"");
    }
  }

  public int count() {
    return named.size() + 1;
  }

  public boolean exists(int pool) {
    return pool < count();
  }

  /** A pool's number, or -1. */
  public int find(String name) {
    for (int pool = 0; pool < count(); pool++) {
      if (nameOf(pool).equals(name)) {
        return pool;
      }
    }
    return -1;
  }

  public String nameOf(int pool) {
    return pool == 0 ? Pool.DEFAULT : named.get(pool - 1).name();
  }

  public long sizeOf(int pool) {
    return pool == 0 ? Math.min(limits[0], geometry.ramSize()) : named.get(pool - 1).bytes();
  }
}
