package io.spillcache.internal.hybrid.life;

import io.spillcache.internal.core.Invariant;
import io.spillcache.internal.hybrid.section.Section;
import io.spillcache.internal.hybrid.section.Sections;
import io.spillcache.internal.nvm.FlashTier;
import io.spillcache.internal.ram.Item;
import io.spillcache.internal.ram.RamTier;

/** The self-check of a whole cache at rest. */
public final class Audit {
  private Audit() {}

  public static void run(RamTier ram, Sections sections, Sections.Shared cache) {
    long pins = ram.check();
    Invariant.holds(
        pins <= cache.lifecycle().openHandles(), "there are more pins than open handles", pins);
    FlashTier flash = cache.flash();
    if (flash == null) {
      return;
    }
    flash.index().check();
    long inBoth = 0;
    long hash = 0;
    do {
      Section section = sections.of(hash);
      section.enter();
      try {
        for (int item : section.shard.itemsAround(hash)) {
          long copy = Item.note(section.memory, item);
          inBoth += copy > 0 && flash.hasCopy(section.shard.hashOf(item), copy) ? 1 : 0;
        }
        hash = section.shard.lastHashAround(hash) + 1;
      } finally {
        section.leave();
      }
    } while (hash != 0);
    Invariant.equal(inBoth, flash.index().entriesInRam(), "items in both tiers");
  }
}
