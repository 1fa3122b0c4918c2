package io.spillcache.internal.nvm;

/**
 * Which items reclaim writes again. Sizing runs it too.
 *
 * <p>As a rule they are those that were hit on flash and are not in RAM, up to a share of each
 * region, and a rewritten item must be hit again to earn another round. While the log has much dead
 * space, every live item is kept. That is paid for with the space that reclaim frees, so beyond a
 * first credit of half the log it writes at most one byte for each byte that is spilled.
 */
public final class RewritePolicy {
  private static final double MAX_LIVE_SHARE = 0.5;

  /** So much in ended groups is worth going round for, however much else is alive. */
  private static final double MIN_ENDED_SHARE = 0.125;

  private final long bytesPerRegion;
  private final long maxCredit;
  private long credit;
  private long left;
  private boolean muchIsDead;
  private boolean keepsAll;

  public RewritePolicy(LogGeometry geometry) {
    bytesPerRegion = geometry.reserveBytes();
    maxCredit = geometry.span() / 2;
    credit = maxCredit;
  }

  /** Hears what shares of the log are alive, and belong to groups that have ended. */
  public void surveyed(double liveShare, double endedShare) {
    muchIsDead = liveShare < MAX_LIVE_SHARE || endedShare > MIN_ENDED_SHARE;
  }

  /** The room that spills must leave to rewrites. */
  public long reserveBytes(LogGeometry geometry) {
    return muchIsDead ? 2 * geometry.regionBytes() : geometry.reserveBytes();
  }

  /**
   * Reclaim begins when less than this is free. A run of live regions frees nothing, so spills need
   * room to go on in while reclaim gets past one.
   */
  public long slackBytes(LogGeometry geometry) {
    long least = reserveBytes(geometry) + geometry.regionBytes();
    return muchIsDead ? Math.max(least, geometry.bytes() / 8) : least;
  }

  /**
   * The oldest region is about to be reclaimed.
   *
   * @param pressed whether writers have given up waiting for room
   */
  public void beginRegion(long regionBytes, boolean pressed) {
    keepsAll = muchIsDead && !pressed && credit >= regionBytes;
    credit = Math.min(maxCredit, credit + regionBytes);
    left = keepsAll ? Long.MAX_VALUE : bytesPerRegion;
  }

  /** Whether an item is worth reading back. One that is in RAM is written when it is evicted. */
  public boolean wants(boolean wasHit, boolean inRam) {
    return (wasHit || keepsAll) && !inRam && left > 0;
  }

  /** Takes a wanted item's bytes from the region's share, if they are left. */
  public boolean take(int recordBytes) {
    left -= recordBytes;
    // Once for the write, and once for the space that was counted as freed.
    credit -= left >= 0 ? 2L * recordBytes : 0;
    return left >= 0;
  }
}
