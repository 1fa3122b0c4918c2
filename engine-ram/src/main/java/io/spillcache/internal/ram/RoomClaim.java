package io.spillcache.internal.ram;

/**
 * What a write has achieved in its earlier visits to a shard. Other writers cannot take it away, so
 * each visit brings the write nearer to its end.
 */
public final class RoomClaim {
  /** The bytes that the write has evicted from its pool. They let it past the pool's budget. */
  public long evictedFromPool;

  /** The bytes that it must evict from its pool in other shards, after {@link Room#OVER_BUDGET}. */
  public long poolDebt;

  /** The overflow values' bytes that it has evicted. They let it past the limit on those. */
  public long evictedOverflow;

  /** The length of the value for which {@link Room#OVERFLOW_FULL} was said. */
  public int overflowWanted;

  // The sizes for which it was found that eviction can succeed, which takes long to find again.
  int checkedForHeap;
  int checkedForBudget;

  /** The free bytes that are kept for it while it is away. */
  int reserved;

  int postponedCompactions;

  /** Whether the shard keeps anything for the write, which it must be told to give up. */
  public boolean holdsRoom() {
    return reserved != 0;
  }

  void reset() {
    evictedFromPool = 0;
    checkedForHeap = 0;
    checkedForBudget = 0;
    reserved = 0;
    postponedCompactions = 0;
  }
}
