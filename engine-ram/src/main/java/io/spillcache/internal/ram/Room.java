package io.spillcache.internal.ram;

/** What came of a step that needs room in a shard. */
public enum Room {
  MADE,
  /** All that could make room is pinned. */
  NONE,
  /** The listener put an eviction off. Do what it wants outside the lock, and try again. */
  POSTPONED,
  /** The pool is at its budget, and must give up items in other shards. */
  OVER_BUDGET,
  /** No hole can be made, and an {@linkplain Values overflow value} of any shard must go. */
  OVERFLOW_FULL
}
