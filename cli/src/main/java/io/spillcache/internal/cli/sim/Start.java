package io.spillcache.internal.cli.sim;

import io.spillcache.internal.cli.trace.Recorded;
import io.spillcache.internal.cli.trace.Request;
import io.spillcache.internal.cli.trace.Request.Outcome;
import io.spillcache.internal.ram.Item;
import io.spillcache.internal.record.Subject;

/**
 * What a recorded cache held when the recording began. A key whose first request hit was in it. A
 * cache that is too small for all that it held is taken to have a random part, which errs low: it
 * would have kept the hotter keys.
 *
 * @param ramBytes what its RAM held
 * @param bytes what it held in all
 */
public record Start(long ramBytes, long bytes) {
  public static final Start EMPTY = new Start(0, 0);

  /**
   * The chances that one cache has a key at the start.
   *
   * @param ofRamInRam that a key of the recorded RAM is in this RAM
   * @param ofFlashInRam that a key of the recorded flash is in this RAM
   * @param ofAll that a key is in either tier
   */
  record Held(double ofRamInRam, double ofFlashInRam, double ofAll) {
    /** What becomes of a first request that the simulation knows nothing of. */
    Outcome outcome(Outcome recorded, long hash) {
      if (recorded != Outcome.RAM_HIT && recorded != Outcome.FLASH_HIT) {
        return Outcome.MISS;
      }
      double draw = (Request.mix(hash) >>> 11) * 0x1p-53;
      if (draw < (recorded == Outcome.RAM_HIT ? ofRamInRam : ofFlashInRam)) {
        return Outcome.RAM_HIT;
      }
      return draw < ofAll ? Outcome.FLASH_HIT : Outcome.MISS;
    }
  }

  public static Start of(Sample sample) {
    Recorded recorded = sample.recorded();
    if (recorded == null || sample.keys() == 0) {
      return EMPTY;
    }
    Subject cache = recorded.cache();
    double each = sample.footprint(Item.HEADER_BYTES) * sample.rate() / sample.keys();
    long bytes =
        (long)
            Math.min(
                each * (double) cache.itemsHeld(), (double) (cache.ramBytes() + cache.nvmBytes()));
    return new Start(Math.min(bytes, cache.ramBytes()), bytes);
  }

  Held heldBy(Setup setup) {
    if (bytes == 0) {
      return new Held(0, 0, 0);
    }
    double ram = (double) setup.ramBytes();
    return new Held(
        ram / (double) ramBytes,
        Math.max(0, ram - (double) ramBytes) / (double) Math.max(1, bytes - ramBytes),
        (ram + (double) setup.nvmBytes()) / (double) bytes);
  }
}
