package io.spillcache.internal.hybrid;

import io.spillcache.internal.core.Invariant;
import io.spillcache.internal.nvm.FlashTier;
import io.spillcache.internal.ram.Item;

/** The self-check of a whole cache at rest. */
final class Audit {
  private Audit() {}

  static void run(Parts parts) {
    long pins = parts.ram.check();
    Invariant.holds(
        pins <= parts.counters.sum(Parts.HANDLES), "there are more pins than open handles", pins);
    FlashTier flash = parts.flash;
    if (flash == null) {
      return;
    }
    flash.index().check();
    long inBoth = 0;
    long hash = 0;
    do {
      Section section = parts.section(hash);
      section.enter();
      try {
        for (int item : section.shard.itemsAround(hash)) {
          long copy = Item.note(section.memory, item);
          inBoth += copy > 0 && flash.hasCopy(section.shard.hashOf(item), copy) ? 1 : 0;
        }
        hash = parts.ram.lastHashAround(hash) + 1;
      } finally {
        section.leave();
      }
    } while (hash != 0);
    Invariant.equal(inBoth, flash.index().entriesInRam(), "items in both tiers");
  }
}
