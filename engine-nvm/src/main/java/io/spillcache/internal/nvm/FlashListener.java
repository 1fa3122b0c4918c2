package io.spillcache.internal.nvm;

/** Hears of items whose last copy was on flash. A tier without one never reads them back. */
public interface FlashListener {
  /**
   * An item has ended. {@code item} is valid only during the call, which must not block.
   *
   * @param removed whether it was removed or replaced, and did not give way to another
   */
  void ended(ItemParts item, boolean removed);

  /** Whether items should wait on flash for now. {@link FlashTier#wake} says when that is over. */
  boolean isBacklogged();
}
