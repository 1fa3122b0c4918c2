package io.spillcache.internal.persist;

import io.spillcache.CacheAttachException.Reason;
import io.spillcache.StartMode;
import io.spillcache.internal.core.PrivateFiles;
import io.spillcache.internal.nvm.FlashHome;
import io.spillcache.internal.nvm.FlashTier;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/**
 * The tiers of a clean shutdown that {@code open} cannot use where they lie, and so copies item by
 * item. The start first commits a cache in which they are empty, and the items then arrive as any
 * writes do. So a kill meanwhile loses those still to come, and is otherwise like any other.
 */
record Carry(@Nullable RamCarry ram, @Nullable FlashCarry flash) {
  static final Carry NOTHING = new Carry(null, null);

  /** Changes nothing that is stored. {@code spareMemory} is as for {@link RamCarry#take}. */
  static Carry prepare(Holdings held, Survey survey, Verdict verdict, long spareMemory)
      throws IOException {
    Metadata stored = survey.stored();
    if (stored == null || stored.saved() == null || !survey.knowsGroupEnds()) {
      return NOTHING;
    }
    boolean changed =
        verdict.mode() == StartMode.COLD && verdict.reason() == Reason.CONFIG_MISMATCH;
    FlashCarry flash = changed ? FlashCarry.find(held, survey) : null;
    SharedFile ram =
        RamCarry.find(survey.store(), stored, PrivateFiles.currentUser(), survey.bootId());
    return new Carry(ram == null ? null : RamCarry.take(held, survey, ram, spareMemory), flash);
  }

  boolean isEmpty() {
    return ram == null && flash == null;
  }

  /** What the start keeps in all, given what it keeps in place. */
  StartMode modeWith(StartMode inPlace) {
    return ram != null ? StartMode.WARM : flash != null ? StartMode.NVM_ONLY : inPlace;
  }

  /** The end of the sentence that says why a start is not routine. */
  String inWords() {
    String tiers = ram == null ? "flash tier" : flash == null ? "RAM tier" : "RAM and flash tiers";
    return isEmpty() ? "" : "; it carries over what fits of its " + tiers;
  }

  /** Flash comes first, so that what RAM cannot hold is the newest there. */
  void handOver(@Nullable FlashHome home, @Nullable FlashTier tier, Heir heir) throws IOException {
    if (flash != null && home != null && tier != null) {
      try (flash) {
        flash.handOver(tier, ram != null, heir);
      }
      home.trim();
    }
    if (ram != null) {
      try (ram) {
        ram.handOver(heir);
      }
    }
  }
}
