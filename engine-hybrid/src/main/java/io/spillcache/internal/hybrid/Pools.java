package io.spillcache.internal.hybrid;

import io.spillcache.Pool;
import io.spillcache.internal.persist.PoolRecord;
import io.spillcache.internal.persist.Storage;
import io.spillcache.internal.ram.Item;
import io.spillcache.internal.ram.RamGeometry;
import io.spillcache.internal.ram.RamTier;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;

/** The pools' names and budgets. Pool 0 is the default one. */
final class Pools {
  private final Parts parts;
  private final Storage storage;

  /** The pools from an earlier run that {@link #add} has not been called for yet. */
  private final Set<String> inherited = new HashSet<>();

  /** The named pools: pool {@code n} is element {@code n - 1}. */
  private volatile List<PoolRecord> named = List.of();

  private volatile long[] limits = {Long.MAX_VALUE};

  Pools(Parts parts, Storage storage) {
    this.parts = parts;
    this.storage = storage;
    apply(storage.pools());
    storage.pools().forEach(pool -> inherited.add(pool.name()));
  }

  /** Returns the pool's number. */
  int add(String name, long bytes) {
    if (Objects.requireNonNull(name, "name is null").isBlank() || name.length() > 255) {
      throw new IllegalArgumentException(
          "pool name \"" + name + "\" must have 1 to 255 characters, not all blank");
    }
    int pool;
    synchronized (this) {
      pool = find(name);
      if (pool >= 0 && !inherited.contains(name)) {
        throw new IllegalArgumentException(
            "pool \"" + name + "\" exists already, and names must differ");
      } else if (pool < 0 && count() == RamTier.MAX_POOLS) {
        throw new IllegalArgumentException(
            "pool \""
                + name
                + "\" is one too many: a cache has at most "
                + RamTier.MAX_POOLS
                + ", the default one included");
      }
      pool = pool < 0 ? count() : pool;
      set(pool, new PoolRecord(name, bytes));
      inherited.remove(name);
    }
    trim();
    return pool;
  }

  void resize(int pool, long bytes) {
    if (pool == 0) {
      throw new IllegalArgumentException(
          "the default pool cannot be resized: it has what the others leave");
    }
    set(pool, new PoolRecord(nameOf(pool), bytes));
    trim();
  }

  private synchronized void set(int pool, PoolRecord changed) {
    parts.lifecycle.checkOpen();
    List<PoolRecord> next = new ArrayList<>(named);
    long before = pool < count() ? next.remove(pool - 1).bytes() : 0;
    long left = parts.config.ramSize() - next.stream().mapToLong(PoolRecord::bytes).sum();
    // Shrinking is always allowed: a smaller ramSize may have left the pools too large.
    if (changed.bytes() <= 0 || changed.bytes() > Math.max(left, before)) {
      throw new IllegalArgumentException(
          "pool \""
              + changed.name()
              + "\" would have "
              + changed.bytes()
              + " bytes, but must have from 1 to the "
              + Math.max(0, left)
              + " that the other pools leave of ramSize "
              + parts.config.ramSize());
    }
    next.add(pool - 1, changed);
    storage.savePools(next);
    apply(next);
  }

  /** The pools share what the shards can really hold, which is a little less than the RAM size. */
  private void apply(List<PoolRecord> pools) {
    if (pools.isEmpty()) {
      return;
    }
    long usable = parts.geometry.usableBytes();
    long asked = pools.stream().mapToLong(PoolRecord::bytes).sum();
    double scale = Math.min(1, (double) usable / asked);
    long[] next = new long[pools.size() + 1];
    Arrays.setAll(
        next,
        pool ->
            pool == 0 ? Math.max(0, usable - asked) : (long) (pools.get(pool - 1).bytes() * scale));
    parts.ram.setLimits(next);
    limits = next;
    named = List.copyOf(pools);
  }

  private void trim() {
    for (int pool = 0; pool < count(); pool++) {
      // Bounded by the excess at the start, whatever is written meanwhile.
      long excess = parts.ram.usedBytes(pool) - limits[pool];
      for (long most = excess / Item.HEADER_BYTES + 1;
          most > 0 && parts.ram.usedBytes(pool) > limits[pool];
          most--) {
        if (!evictOne(pool, true)) {
          break;
        }
      }
    }
  }

  /** Evicts one of a pool's items, from the fullest shard that can, and tells whether any could. */
  boolean evictOne(int pool, boolean callerRunsCallbacks) {
    long[] used = new long[parts.sections.length];
    Arrays.setAll(used, shard -> parts.ram.usedBytes(pool, shard));
    while (true) {
      int fullest = 0;
      for (int shard = 1; shard < used.length; shard++) {
        fullest = used[shard] > used[fullest] ? shard : fullest;
      }
      if (used[fullest] == 0) {
        return false;
      }
      Section section = parts.sections[fullest];
      if (section.persevere(pool, callerRunsCallbacks, () -> section.shard.evictFrom(pool)) > 0) {
        return true;
      }
      used[fullest] = 0;
    }
  }

  boolean fits(int pool, int keyLength, int size) {
    return Item.blockBytes(keyLength, size, false) + RamGeometry.INDEX_BYTES_PER_ITEM
        <= limits[pool];
  }

  void checkFits(int pool, int keyLength, int size) {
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

  int count() {
    return named.size() + 1;
  }

  boolean exists(int pool) {
    return pool < count();
  }

  /** A pool's number, or -1. */
  int find(String name) {
    for (int pool = 0; pool < count(); pool++) {
      if (nameOf(pool).equals(name)) {
        return pool;
      }
    }
    return -1;
  }

  String nameOf(int pool) {
    return pool == 0 ? Pool.DEFAULT : named.get(pool - 1).name();
  }

  long sizeOf(int pool) {
    return pool == 0 ? Math.min(limits[0], parts.config.ramSize()) : named.get(pool - 1).bytes();
  }
}
