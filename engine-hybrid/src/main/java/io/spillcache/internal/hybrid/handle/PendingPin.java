package io.spillcache.internal.hybrid.handle;

import io.spillcache.internal.core.Recovery;
import io.spillcache.internal.core.Scheduler;

/**
 * A lookup that may give a handle its item. It counts as an open handle until it is known not to.
 */
public abstract class PendingPin extends Pending {
  protected PendingPin(Scheduler scheduler, Recovery recovery) {
    super(scheduler, recovery);
  }

  /** The pinned item, or 0, once it is done. */
  protected abstract int item();

  protected abstract boolean wentToNvm();

  /**
   * Ends the lookup at once. Returns the item if it has pinned one, which the caller must unpin.
   */
  protected abstract int giveUp();
}
