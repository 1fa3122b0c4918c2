package io.spillcache.infinispan;

import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.infinispan.commons.util.IntSet;
import org.infinispan.commons.util.IntSets;
import org.infinispan.distribution.ch.ConsistentHash;
import org.infinispan.remoting.transport.Address;
import org.infinispan.topology.CacheTopology;
import org.infinispan.topology.ClusterCacheStatus;
import org.jspecify.annotations.Nullable;

/**
 * Follows a clustered cache's topology, so that no segment holds what the cluster has moved on
 * from. A segment that this node gains starts empty, and what an earlier run left is kept only if
 * the first topology is the one that Infinispan restored.
 */
final class Ownership {
  /** The keys that users have changed in a segment that state transfer is filling. */
  private static final class Arrival {
    final Set<Long> changed = new HashSet<>();
    boolean cleared;
  }

  private final Segments segments;
  private final Map<Integer, Arrival> arrivals = new ConcurrentHashMap<>();
  private volatile @Nullable IntSet owned;

  Ownership(Segments segments) {
    this.segments = segments;
  }

  /** Whether a topology has said what the store may serve. */
  boolean isKnown() {
    return owned != null;
  }

  /** Is called for each topology, before any command uses it. */
  synchronized void update(CacheTopology topology, Address self) {
    IntSet current = segmentsOf(topology.getCurrentCH(), self);
    IntSet arriving = segmentsOf(topology.getPendingCH(), self);
    arriving.removeAll(current);
    IntSet now = IntSets.mutableCopyFrom(current);
    now.addAll(arriving);

    IntSet before = owned;
    IntSet stale =
        IntSets.mutableCopyFrom(before == null ? IntSets.immutableRangeSet(segments.count()) : now);
    if (before != null) {
      stale.removeAll(before);
    } else if (topology.getRebalanceId() == ClusterCacheStatus.INITIAL_REBALANCE_ID) {
      // Only a rebalance gives a latecomer segments. The flag that marks a restored topology
      // does not reach the nodes that waited for it.
      stale.removeAll(current);
    }
    segments.drop(stale);

    arrivals.keySet().retainAll(arriving);
    for (int segment : arriving) {
      arrivals.putIfAbsent(segment, new Arrival());
    }
    owned = now;
  }

  private static IntSet segmentsOf(@Nullable ConsistentHash hash, Address self) {
    return hash == null || !hash.getMembers().contains(self)
        ? IntSets.mutableEmptySet()
        : IntSets.mutableCopyFrom(hash.getSegmentsForOwner(self));
  }

  /**
   * Makes a change, unless it is state that a user's change has overtaken:
   *
   * <ol>
   *   <li>The old owner reads a value, to send it.
   *   <li>A user replaces or removes it, on this node too.
   *   <li>The value arrives. Infinispan keeps it out of memory, but still gives it to the store.
   * </ol>
   */
  void change(int segment, long hash, boolean isState, Runnable change) {
    Arrival arrival = arrivals.get(segment);
    if (arrival == null) {
      change.run();
      return;
    }
    synchronized (arrival) {
      if (!isState) {
        arrival.changed.add(hash);
      } else if (arrival.cleared || arrival.changed.contains(hash)) {
        return;
      }
      change.run();
    }
  }

  /** A clear overtakes all the state that is on its way. */
  void clearing() {
    for (Arrival arrival : arrivals.values()) {
      synchronized (arrival) {
        arrival.cleared = true;
      }
    }
  }
}
