package io.spillcache.internal.hybrid.read;

import io.spillcache.RemovedItem;
import io.spillcache.internal.hybrid.callback.ItemCopy;
import io.spillcache.internal.hybrid.section.Section;
import io.spillcache.internal.nvm.FlashRead;
import io.spillcache.internal.nvm.FlashTier;
import io.spillcache.internal.nvm.ItemParts;
import io.spillcache.internal.nvm.Ref;
import io.spillcache.internal.ram.End;
import io.spillcache.internal.ram.Room;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * One flash read, and the lookups that share it. It ends on the thread that finished the read,
 * unless making room for the item has to wait; then the filler thread takes over.
 */
final class Fill extends FlashRead {
  /** What came of a waiter's look at the record. */
  private enum Answer {
    GIVEN,
    /** The item's place has changed, so the same waiter needs another look. */
    ITEM_MOVED,
    /** The item is to go into RAM first. */
    PROMOTE
  }

  final Long position;

  private final Fills fills;
  private final Section section;
  private final FlashTier flash;
  private final long ref;

  // Under the section's lock.
  private @Nullable Lookup firstWaiter;
  private @Nullable Lookup lastWaiter;

  private @Nullable ItemParts record;
  private boolean mayWait;
  private boolean fitsInRam = true;
  private @Nullable Throwable failure;

  Fill(Fills fills, Section section, long ref) {
    super(fills.recovery, ref);
    this.fills = fills;
    this.section = section;
    this.ref = ref;
    flash = fills.flash();
    position = Ref.position(ref);
  }

  void add(Lookup lookup) {
    if (lastWaiter == null) {
      firstWaiter = lookup;
    } else {
      lastWaiter.nextWaiter = lookup;
    }
    lastWaiter = lookup;
  }

  private void removeFirst(Lookup first) {
    firstWaiter = first.nextWaiter;
    lastWaiter = firstWaiter == null ? null : lastWaiter;
    first.nextWaiter = null;
  }

  /** Never throws. */
  void start(boolean callerWaits) {
    // The read may end on this thread, in buffers that closing would release.
    if (fills.lifecycle.tryVisit()) {
      flash.read(this, callerWaits);
      fills.lifecycle.endVisit();
    } // Or else closing fails the waiters.
  }

  @Override
  protected void perform() {
    if (outcome() == null) {
      start(false);
      return;
    }
    try {
      if (outcome() == Outcome.THROWN && failure == null) {
        recovery().survived(thrown());
        failure = thrown();
      }
      if (failure == null && !conclude()) {
        mayWait = true;
        fills.scheduler.filler().execute(this);
        return;
      }
    } catch (Throwable thrown) {
      failure = thrown;
      if (!fills.lifecycle.isClosed()) {
        recovery().survived(thrown);
      }
    }
    if (failure != null) {
      section.enterEvenIfClosed();
      failWaiters(failure);
      section.leave(false);
    }
    release();
  }

  /** Tells whether every waiter has its answer. */
  private boolean conclude() {
    if (!mayWait) {
      record = outcome() == Outcome.READ ? item(ref) : null;
    }
    if (record != null && record.expiry != 0) {
      var unused = fills.clock.millis();
    }
    if (mayWait && record != null) {
      fitsInRam =
          fills.rooms.make(section, fills.promoter.poolOf(record), false, this::answerWaiters);
      if (fitsInRam) {
        return true;
      }
    }
    section.enter();
    try {
      return answerWaiters() == Room.MADE;
    } finally {
      section.leave(false);
    }
  }

  /** Inside the section. */
  void failWaiters(Throwable cause) {
    fills.finished(section, this);
    for (Lookup lookup = firstWaiter; lookup != null; lookup = firstWaiter) {
      removeFirst(lookup);
      fail(lookup, cause);
    }
  }

  private void fail(Lookup lookup, Throwable cause) {
    if (!lookup.isSettled()) {
      lookup.fail(cause);
    }
    section.afterwards(lookup);
  }

  /** Inside the section. The first waiter brings the item into RAM, where the others find it. */
  private Room answerWaiters() {
    for (Lookup lookup = firstWaiter; lookup != null; lookup = firstWaiter) {
      if (!lookup.isSettled() && hasMoved(lookup)) {
        removeFirst(lookup);
        lookAgain(lookup);
        continue;
      }
      Answer answer = lookup.isSettled() ? Answer.GIVEN : answer(lookup);
      if (answer == Answer.GIVEN) {
        removeFirst(lookup);
        section.afterwards(lookup);
      } else if (answer == Answer.PROMOTE) {
        Room room =
            fills.promoter.promote(
                section, lookup.hash, lookup.key, Objects.requireNonNull(record), ref);
        if (room != Room.MADE) {
          return room;
        }
      }
    }
    fills.finished(section, this);
    return Room.MADE;
  }

  /** Whether the item was filled, replaced, removed or moved since the read began. */
  private boolean hasMoved(Lookup lookup) {
    return !Ref.same(flash.lookup(lookup.hash), ref)
        || (lookup.want != Want.PROBE && section.shard.find(lookup.hash, lookup.key) != 0);
  }

  private void lookAgain(Lookup lookup) {
    try {
      Fill next = fills.route(lookup, false);
      if (next != null) {
        section.afterwards(next);
      }
    } catch (Throwable thrown) {
      fail(lookup, thrown);
      throw thrown;
    }
  }

  private Answer answer(Lookup lookup) {
    ItemParts item = record;
    if (item == null) {
      return answerUnread(lookup);
    }
    boolean expired = item.expiredAt(fills.clock.latest());
    if (expired || fills.groups.isDead(item, position)) {
      if (flash.discard(lookup.hash, ref)) {
        section.tally.expirations += expired ? 1 : 0;
        section.announce(item, expired ? End.EXPIRED : End.REMOVED, RemovedItem.Tier.NVM);
      }
    } else if (lookup.want == Want.PROBE) {
      lookup.copy = new ItemCopy(item);
      lookup.ref = ref;
    } else if (item.hasKey(lookup.key)) {
      return fitsInRam && fills.promoter.fits(item)
          ? Answer.PROMOTE
          : answerWithoutRam(lookup, item);
    }
    return Answer.GIVEN;
  }

  /**
   * A device's error may pass, so the entry stays for a reader. Anybody else acts on the miss, and
   * must not meet the item again.
   */
  private Answer answerUnread(Lookup lookup) {
    if (outcome() == Outcome.READ) {
      if (!flash.discardDamaged(lookup.hash, ref)) {
        return Answer.ITEM_MOVED;
      }
    } else if ((lookup.want == Want.WRITE || lookup.want == Want.PROBE)
        && !flash.evict(lookup.hash, ref)) {
      return Answer.ITEM_MOVED;
    }
    lookup.ref = ref;
    return Answer.GIVEN;
  }

  private Answer answerWithoutRam(Lookup lookup, ItemParts item) {
    if (lookup.want == Want.COPY) {
      lookup.value = item.value();
    } else if (lookup.want == Want.WRITE) {
      if (!flash.discard(lookup.hash, ref)) {
        return Answer.ITEM_MOVED;
      }
      flash.health().evictions.incrementAndGet();
      section.announce(item, End.EVICTED, RemovedItem.Tier.NVM);
    }
    return Answer.GIVEN;
  }
}
