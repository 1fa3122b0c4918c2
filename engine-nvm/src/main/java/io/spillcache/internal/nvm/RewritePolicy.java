package io.spillcache.internal.nvm;

/**
 * Which items reclaim writes again: those that were hit on flash and are not in RAM, up to a share
 * of each region. A rewritten item must be hit again to earn another round. Sizing runs it too.
 */
public final class RewritePolicy {
  private final long bytesPerRegion;
  private long left;

  public RewritePolicy(LogGeometry geometry) {
    this(geometry.reserveBytes());
  }

  /** A policy with another cap, for measuring what rewrites are worth. */
  public RewritePolicy(long bytesPerRegion) {
    this.bytesPerRegion = bytesPerRegion;
  }

  /** The oldest region is about to be reclaimed. */
  public void beginRegion() {
    left = bytesPerRegion;
  }

  /** Whether an item is worth reading back. One that is in RAM is written when it is evicted. */
  public boolean wants(boolean wasHit, boolean inRam) {
    return wasHit && !inRam && left > 0;
  }

  /** Takes a wanted item's bytes from the region's share, if they are left. */
  public boolean take(int recordBytes) {
    left -= recordBytes;
    return left >= 0;
  }
}
