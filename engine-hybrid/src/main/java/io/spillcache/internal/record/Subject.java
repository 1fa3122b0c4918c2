package io.spillcache.internal.record;

import io.spillcache.Admission;
import io.spillcache.CacheConfig;
import io.spillcache.NvmConfig;
import io.spillcache.internal.api.BuiltInAdmission;
import java.math.BigDecimal;

/**
 * What a recording says of the cache that it was taken from.
 *
 * @param nvmBytes 0 for RAM only
 * @param admission as the command line spells it, or {@link #CUSTOM}
 * @param writeBudget bytes a day, or 0 for none
 * @param itemsHeld the items in the cache when the recording began
 */
public record Subject(
    double keyShare,
    long ramBytes,
    long nvmBytes,
    String admission,
    long writeBudget,
    long itemsHeld) {
  /** Stands for a policy of the user's own. */
  public static final String CUSTOM = "custom";

  /** The smallest share of the keys that can be recorded. */
  public static final double MIN_SHARE = 1e-6;

  public Subject {
    if (!(keyShare >= MIN_SHARE && keyShare <= 1)) {
      throw new IllegalArgumentException(
          "keyShare is " + keyShare + ", but must be from 0.000001 to 1");
    }
  }

  public static Subject of(CacheConfig config, double keyShare, long itemsHeld) {
    NvmConfig nvm = config.nvm().orElse(null);
    return nvm == null
        ? new Subject(keyShare, config.ramSize(), 0, "all", 0, itemsHeld)
        : new Subject(
            keyShare,
            config.ramSize(),
            nvm.bytes(),
            name(nvm.admission()),
            nvm.writeBudget().orElse(0),
            itemsHeld);
  }

  private static String name(Admission admission) {
    if (!(admission instanceof BuiltInAdmission builtIn)) {
      return CUSTOM;
    }
    return builtIn.probability() < 1
        ? BigDecimal.valueOf(builtIn.probability()).toPlainString()
        : builtIn.ruleName();
  }

  /**
   * A key is in a sample of {@code keyShare} if its id, without the lowest bit, is at most this.
   */
  public static long threshold(double keyShare) {
    return (long) (keyShare * 0x1p63);
  }
}
