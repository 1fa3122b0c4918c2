package io.spillcache.internal.cli.sim;

import io.spillcache.internal.cli.text.Text;

/**
 * What a cache would do after the warm-up, scaled up to the whole trace.
 *
 * @param nvmItems the most entries that the flash index holds
 * @param hitRatioError the standard error that sampling adds to the hit ratio
 * @param ramItemsInSample the items in the scaled-down RAM tier, if it filled, or else -1
 */
public record Prediction(
    long reads,
    long nvmHits,
    long misses,
    double byteHitRatio,
    long nvmBytesWritten,
    long nvmReads,
    long nvmItems,
    long tooLarge,
    long nvmTooLarge,
    double hitRatioError,
    long ramItemsInSample) {
  /** Entries of 8 bytes in tables that are nine tenths full, and the pages' bookkeeping. */
  private static final double INDEX_BYTES_PER_ITEM = 9.2;

  public long ramHits() {
    return reads - nvmHits - misses;
  }

  public double hitRatio() {
    return Text.ratio(reads - misses, reads);
  }

  public long nvmIndexBytes() {
    return Math.round(nvmItems * INDEX_BYTES_PER_ITEM);
  }
}
