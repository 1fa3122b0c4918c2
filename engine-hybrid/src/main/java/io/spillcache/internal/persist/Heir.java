package io.spillcache.internal.persist;

import io.spillcache.internal.nvm.ItemParts;

/** The running cache, as a {@link Carry} sees it. An item is valid during the call alone. */
public interface Heir {
  /** Takes an item of the old RAM tier, which may have expired or ended with its group. */
  void takeIntoRam(ItemParts item, int heat);

  /** Hears of an item of the old flash tier that is not carried over. */
  void leftBehind(ItemParts item, boolean endedWithGroup);
}
