package io.spillcache.internal.nvm;

import static io.spillcache.internal.nvm.TrialLog.LAP;

import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;

/** Counts the hits of a {@link Trial}'s two logs, and makes of them the share to admit. */
final class TrialScore {
  /** Enough for a loop, or a new kind of item, to get a foothold. */
  static final double LEAST_SHARE = 1 / 32.0;

  /**
   * Everything is admitted when the strict log is behind by this share of the lookups that RAM
   * missed. The loss is about the lag times the share refused, so at most a quarter of this.
   */
  private static final double LAG_TO_ADMIT_ALL = 0.03;

  // The worse of the two counts: the short one meets a change soon, and the long one keeps a quiet
  // spell between two changes from passing for the rule.
  private static final double[] KEPT_PER_TICK = {keptOver(3), keptOver(20)};

  private final double[] lags = new double[KEPT_PER_TICK.length];
  private final double[] lookups = new double[KEPT_PER_TICK.length];
  private double share = 1;
  private long ticksApart;

  // Since the last tick.
  private long newLookups;
  private long newEvictions;
  private long openHits;
  private long strictHits;

  // Until the logs have been apart for a lap.
  private double earlyLookups;
  private double earlyHits;

  /** What a count keeps at each tick, to reach back about so many laps. */
  static double keptOver(int laps) {
    return 1 - 1.0 / (laps * LAP);
  }

  /** The share to admit of the items that are not favoured. */
  double share() {
    return share;
  }

  void evicted() {
    newEvictions++;
  }

  void lookedUp(boolean openHit, boolean strictHit) {
    newLookups++;
    openHits += openHit ? 1 : 0;
    strictHits += strictHit ? 1 : 0;
  }

  /** The open log has moved on a tick. The two logs differ once the strict one is full. */
  void tick(boolean apart) {
    ticksApart += apart ? 1 : 0;
    // One absent key that is asked for all the time would outweigh the rest of a sample.
    long counted = Math.min(newLookups, 2 * (newEvictions + openHits));
    double lag = 0;
    if (ticksApart <= LAP) {
      // What refusing costs shows up to a lap later. Until then any hit may be at stake.
      earlyLookups += (double) counted;
      earlyHits += (double) openHits;
      lag = apart ? earlyHits / (earlyLookups + 1) : 1;
    }
    for (int i = 0; apart && i < lags.length; i++) {
      lags[i] = lags[i] * KEPT_PER_TICK[i] + (double) (openHits - strictHits);
      lookups[i] = lookups[i] * KEPT_PER_TICK[i] + (double) counted;
      lag = Math.max(lag, lags[i] / (lookups[i] + 1));
    }
    share = Math.min(1, Math.max(LEAST_SHARE, lag / LAG_TO_ADMIT_ALL));
    newLookups = 0;
    newEvictions = 0;
    openHits = 0;
    strictHits = 0;
  }

  void save(DataOutput out) throws IOException {
    out.writeDouble(share);
    out.writeLong(ticksApart);
    out.writeDouble(earlyLookups);
    out.writeDouble(earlyHits);
    for (int i = 0; i < lags.length; i++) {
      out.writeDouble(lags[i]);
      out.writeDouble(lookups[i]);
    }
  }

  void restore(DataInput in) throws IOException {
    share = in.readDouble();
    ticksApart = in.readLong();
    earlyLookups = in.readDouble();
    earlyHits = in.readDouble();
    for (int i = 0; i < lags.length; i++) {
      lags[i] = in.readDouble();
      lookups[i] = in.readDouble();
    }
  }
}
