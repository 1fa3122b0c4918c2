package io.spillcache.internal.hybrid.callback;

import io.spillcache.RemovedItem;
import io.spillcache.internal.core.CacheClock;
import io.spillcache.internal.hybrid.state.Groups;
import io.spillcache.internal.nvm.FlashListener;
import io.spillcache.internal.nvm.ItemParts;
import io.spillcache.internal.ram.End;
import org.jspecify.annotations.Nullable;

/** Answers the flash tier's questions about items, and announces those that end there. */
public final class FlashEndings implements FlashListener {
  private final Callbacks callbacks;
  private final Groups groups;
  private final CacheClock clock;

  public FlashEndings(Callbacks callbacks, Groups groups, CacheClock clock) {
    this.callbacks = callbacks;
    this.groups = groups;
    this.clock = clock;
  }

  @Override
  public boolean wants(byte @Nullable [] key) {
    return key == null ? callbacks.areWanted() : callbacks.areWanted(key);
  }

  @Override
  public void ended(ItemParts item, long position, Cause cause) {
    End end = End.EVICTED;
    if (item.expiredAt(clock.latest())) {
      end = End.EXPIRED;
    } else if (cause == Cause.REMOVED || groups.isDead(item, position)) {
      end = End.REMOVED;
    } else if (cause == Cause.REPLACED) {
      end = End.REPLACED;
    }
    Notice notice = callbacks.notice(item, end, RemovedItem.Tier.NVM);
    if (notice != null) {
      callbacks.deliver(notice, false);
    }
  }

  @Override
  public boolean isBacklogged() {
    return callbacks.areBacklogged();
  }

  @Override
  public boolean isDead(ItemParts item, long position) {
    return groups.isDead(item, position);
  }

  @Override
  public long groupOf(ItemParts item) {
    return Groups.idOf(item.memory, item.keyOffset, item.keyLength);
  }

  @Override
  public long endOfGroup(long group) {
    return groups.logFrom(group);
  }
}
