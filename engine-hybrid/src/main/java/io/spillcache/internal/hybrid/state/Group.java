package io.spillcache.internal.hybrid.state;

import io.spillcache.internal.api.KeyGroup;
import io.spillcache.internal.persist.GroupEnd;

/**
 * The keys that begin with one prefix. Ending the group only moves its two floors: an item is dead
 * if it was created before the one, or if its record lies below the other. The second is for
 * records whose creation time is ahead of the clock, as after a kill or a step back.
 */
public final class Group {
  static final KeyGroup.Listener[] NO_LISTENERS = {};

  final byte[] prefix;
  final long id;
  volatile long bornFrom;
  volatile long logFrom;
  volatile KeyGroup.Listener[] listeners = NO_LISTENERS;

  /** Whether dead items may be left. Under the lock of {@link Groups}. */
  boolean unswept;

  Group(byte[] prefix, long id) {
    this.prefix = prefix;
    this.id = id;
  }

  GroupEnd end(boolean swept) {
    return new GroupEnd(prefix, bornFrom, logFrom, swept);
  }
}
