package io.spillcache.internal.nvm;

import org.jspecify.annotations.Nullable;

/**
 * What the flash tier must ask, and tell, the cache above it. No method blocks or throws, and all
 * but {@link #ended} may be called under a lock.
 */
public interface FlashListener {
  /** Why an item's last copy left flash, as far as the tier knows. */
  enum Cause {
    EVICTED,
    REMOVED,
    REPLACED
  }

  /** Whether an item that ends must be read back for {@link #ended}. Its key may be unknown. */
  boolean wants(byte @Nullable [] key);

  /** An item has ended. {@code item} is valid only during the call. */
  void ended(ItemParts item, long position, Cause cause);

  /** Whether items should wait on flash for now. {@link FlashTier#wake} says when that is over. */
  boolean isBacklogged();

  /** Whether the item in a record was ended along with its group. */
  boolean isDead(ItemParts item, long position);

  /** A number for an item's group, or 0 if it has none. */
  long groupOf(ItemParts item);

  /** The position below which a group's records are dead. */
  long endOfGroup(long group);
}
