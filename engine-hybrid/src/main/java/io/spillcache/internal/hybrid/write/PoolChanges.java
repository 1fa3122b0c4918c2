package io.spillcache.internal.hybrid.write;

import io.spillcache.internal.core.CacheClock;
import io.spillcache.internal.core.Headroom;
import io.spillcache.internal.hybrid.section.RoomMaker;
import io.spillcache.internal.hybrid.state.Pools;

/** Adding and resizing pools, which evicts what no longer fits. */
public final class PoolChanges {
  private final Pools pools;
  private final RoomMaker rooms;
  private final CacheClock clock;

  public PoolChanges(Pools pools, RoomMaker rooms, CacheClock clock) {
    this.pools = pools;
    this.rooms = rooms;
    this.clock = clock;
  }

  /** Returns the pool's number. */
  public int add(String name, long bytes) {
    Headroom.toBegin();
    int pool = pools.add(name, bytes);
    trim();
    return pool;
  }

  void resize(int pool, long bytes) {
    Headroom.toBegin();
    pools.resize(pool, bytes);
    trim();
  }

  /** Bounded by each pool's excess at the start, whatever is written meanwhile. */
  private void trim() {
    var unused = clock.millis();
    for (int pool = 0; pool < pools.count(); pool++) {
      rooms.evictFromPool(pool, pools.excess(pool), true);
    }
  }
}
