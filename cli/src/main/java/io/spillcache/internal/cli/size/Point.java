package io.spillcache.internal.cli.size;

import io.spillcache.internal.cli.sim.Prediction;
import io.spillcache.internal.cli.sim.Setup;
import io.spillcache.internal.cli.text.Sizes;
import io.spillcache.internal.cli.text.Text;
import org.jspecify.annotations.Nullable;

/**
 * One cache and its predicted figures: an element of "points" in the JSON, and a row of the CSV.
 * The rates are null for a trace that spans no time.
 *
 * @param hitRatioError the standard error from sampling
 * @param tooLarge writes and fills whose key or value this cache cannot hold
 * @param nvmTooLarge RAM evictions that are dropped for being too large for this flash tier
 */
public record Point(
    long ramBytes,
    long nvmBytes,
    String admission,
    long writeBudget,
    double hitRatio,
    double ramHitRatio,
    double nvmHitRatio,
    double byteHitRatio,
    double hitRatioError,
    long ramHits,
    long nvmHits,
    long misses,
    long tooLarge,
    long nvmTooLarge,
    long nvmBytesWritten,
    @Nullable Double dwpd,
    @Nullable Double nvmReadsPerSecond,
    long nvmIndexBytes,
    double cost) {
  private static final double DAY_SECONDS = 86_400;

  static Point of(
      Setup setup, String admission, Prediction p, double seconds, Question.Prices prices) {
    double driveWrites = Text.ratio(p.nvmBytesWritten(), setup.nvmBytes());
    return new Point(
        setup.ramBytes(),
        setup.nvmBytes(),
        admission,
        setup.writeBudget(),
        p.hitRatio(),
        Text.ratio(p.ramHits(), p.reads()),
        Text.ratio(p.nvmHits(), p.reads()),
        p.byteHitRatio(),
        p.hitRatioError(),
        p.ramHits(),
        p.nvmHits(),
        p.misses(),
        p.tooLarge(),
        p.nvmTooLarge(),
        p.nvmBytesWritten(),
        seconds == 0 ? null : driveWrites * DAY_SECONDS / seconds,
        seconds == 0 ? null : p.nvmReads() / seconds,
        p.nvmIndexBytes(),
        prices.of(setup.ramBytes(), p.nvmIndexBytes(), setup.nvmBytes()));
  }

  /** Whether the point is not known to wear flash faster than {@code limit}. */
  boolean endures(@Nullable Double limit) {
    return limit == null || dwpd == null || dwpd <= limit;
  }

  /** Such as "64 MiB RAM and 4 GiB flash". */
  String label() {
    String ram = Sizes.format(ramBytes) + " RAM";
    if (nvmBytes == 0) {
      return ram + " and no flash";
    }
    return ram
        + " and "
        + Sizes.format(nvmBytes)
        + " flash"
        + (admission.equals("all") ? "" : " (admission " + admission + ")");
  }
}
