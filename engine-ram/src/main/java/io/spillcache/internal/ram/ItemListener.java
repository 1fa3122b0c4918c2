package io.spillcache.internal.ram;

import org.jspecify.annotations.Nullable;

/**
 * Hears, under a shard's lock, of the items that leave it. It must not block, and only {@link
 * #dropDead} may change the shard.
 */
public interface ItemListener {
  /**
   * An unpinned item is about to be evicted, and nobody can pin it meanwhile.
   *
   * @param wasRead whether the key was hit while in RAM
   * @return how the item ends, or null to keep it and postpone the operation that wants its room
   */
  @Nullable End evicting(int item, long hash, boolean wasRead);

  /** An item has ended, nobody can reach it, and its memory is about to be reused. */
  void ended(int item, End end);

  /**
   * Room is needed. Unlinks some items that are of no use, if it knows of any, and tells whether to
   * look for a hole again before a live item is evicted.
   */
  default boolean dropDead() {
    return false;
  }

  /** A repair takes a pinned item out of the cache. It ends when its last pin goes. */
  default void stranded(int item) {}

  /** A repair has dropped so many unpinned items, of which {@link #ended} will not hear. */
  default void emptied(int items) {}
}
