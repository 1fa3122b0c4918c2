package io.spillcache.internal.hybrid.section;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.spillcache.RemovedItem;
import io.spillcache.internal.core.CacheClock;
import io.spillcache.internal.core.Duty;
import io.spillcache.internal.core.Memory;
import io.spillcache.internal.core.SpinningLock;
import io.spillcache.internal.hybrid.callback.Callbacks;
import io.spillcache.internal.hybrid.callback.ItemCopy;
import io.spillcache.internal.hybrid.callback.Notice;
import io.spillcache.internal.hybrid.state.Groups;
import io.spillcache.internal.hybrid.state.Lifecycle;
import io.spillcache.internal.nvm.FlashListener;
import io.spillcache.internal.nvm.FlashTier;
import io.spillcache.internal.nvm.ItemParts;
import io.spillcache.internal.ram.End;
import io.spillcache.internal.ram.Item;
import io.spillcache.internal.ram.RamGeometry;
import io.spillcache.internal.ram.Reader;
import io.spillcache.internal.ram.Shard;
import io.spillcache.internal.ram.Values;
import java.util.Objects;
import java.util.function.IntPredicate;
import org.jspecify.annotations.Nullable;

/**
 * The critical section for the keys of one shard, in both tiers. What must wait or run users' code
 * is put off until it is left. That includes the user's clock: inside, the time is the latest that
 * anybody has read, so read it before entering.
 */
public final class Section {
  private static final int MAX_NOTICE_BYTES = 1 << 20;

  public final int number;
  public final Shard shard;
  public final Memory memory;
  public final Reader reader;
  public final Values values;
  public final Tally tally = new Tally();
  public final Watches watches = new Watches();
  public final DeadSweep deadSweep;

  /** The section's hashes, inclusive and unsigned. */
  public final long firstHash;

  public final long lastHash;

  final Exits exits;

  private final SpinningLock lock;
  private final Lifecycle lifecycle;
  private final CacheClock clock;
  private final @Nullable FlashTier flash;
  private final Groups groups;
  private final Callbacks callbacks;
  private final Duty.Queue afterwards = new Duty.Queue();
  private final Notice.Line notices = new Notice.Line();
  private long noticeBytes;

  Section(int number, Shard shard, RamGeometry geometry, Sections.Shared shared) {
    this.number = number;
    this.shard = shard;
    memory = shard.memory();
    reader = shard.reader();
    values = shard.values();
    lock = shard.lock();
    firstHash = geometry.firstHashOf(number);
    lastHash = geometry.lastHashOf(number);
    lifecycle = shared.lifecycle();
    clock = shared.clock();
    flash = shared.flash();
    groups = shared.groups();
    callbacks = shared.callbacks();
    deadSweep = new DeadSweep(this, groups);
    exits = new Exits(this, shared);
    shard.listen(exits);
  }

  /** Enters, unless the cache is closed. */
  public void enter() {
    lock.lockFirst();
    if (lifecycle.isClosed()) {
      lock.unlock();
      throw lifecycle.closedError();
    }
  }

  /** Enters, to give something back or to end the cache. */
  public void enterEvenIfClosed() {
    lock.lockFirst();
  }

  /** Leaves, and runs on this thread the callbacks that the visit has caused. */
  public void leave() {
    leave(true);
  }

  /** Leaves. An engine thread, or one that may be, hands the callbacks to the workers. */
  public void leave(boolean callerRunsCallbacks) {
    Duty duties = afterwards.takeAll();
    Notice due = notices.takeAll();
    if (due != null) {
      noticeBytes = 0;
    }
    try {
      lock.unlock();
    } finally {
      Duty.Queue.runAll(duties);
      if (due != null) {
        callbacks.deliver(due, callerRunsCallbacks);
      }
    }
  }

  /** Tells the policies, once, of a lookup that RAM could not answer. It takes no lock. */
  public void missedRam(long hash) {
    shard.missed(hash);
    if (flash != null) {
      flash.admission().lookedUp(hash);
    }
  }

  /** Whether neither tier has a key, for certain. It takes no lock, and needs none. */
  public boolean lacks(long hash, byte[] key) {
    if (flash == null) {
      return reader.lacks(hash, key);
    }
    // An item moves between the tiers only inside the section.
    int stamp = lock.stamp();
    return flash.lacks(hash) && reader.lacks(hash, key) && lock.wasFreeSince(stamp);
  }

  /** Runs a duty once the section is left. */
  public void afterwards(Duty duty) {
    afterwards.add(duty);
  }

  /** Has the callbacks told of an item once the section is left. */
  public void announce(ItemParts item, End end, RemovedItem.Tier tier) {
    add(callbacks.notice(item, end, tier));
  }

  /** Ends the item of a record that has expired or whose group has ended, if it is still there. */
  public void endDeadRecord(long hash, long ref, ItemCopy item) {
    if (Objects.requireNonNull(flash).discard(hash, ref)) {
      boolean expired = item.expiredAt(clock.latest());
      tally.expirations += expired ? 1 : 0;
      add(callbacks.notice(item, expired ? End.EXPIRED : End.REMOVED, RemovedItem.Tier.NVM));
    }
  }

  private void add(@Nullable Notice notice) {
    if (notice != null) {
      notices.add(notice);
      noticeBytes += notice.bytes();
    }
  }

  /** Whether the callbacks should run before more items are copied for them. */
  public boolean hasManyNotices() {
    return noticeBytes > MAX_NOTICE_BYTES;
  }

  /** A key's item, or 0. One that has expired, or whose group has ended, ends here. */
  public int findLive(long hash, byte[] key) {
    int item = shard.find(hash, key);
    if (item != 0 && !isLive(item)) {
      remove(item, hash);
      return 0;
    }
    return item;
  }

  /**
   * The record of the item with this hash that is on flash alone, or 0. It may be another key's.
   */
  public long findOnFlash(long hash) {
    return flash == null ? 0 : flash.lookup(hash);
  }

  public boolean isLive(int item) {
    return !hasExpired(item) && !isOfEndedGroup(item);
  }

  public boolean hasExpired(int item) {
    long expiry = Item.expiry(memory, item);
    return expiry != 0 && expiry <= clock.latest();
  }

  boolean isOfEndedGroup(int item) {
    return groups.ends() != 0
        && Item.created(memory, item)
            < groups.bornFrom(memory, item + Item.HEADER_BYTES, Item.keyLength(memory, item));
  }

  /** Drops the flash copy of an item that is about to go, and says how it ends. */
  public End retire(int item, long hash, End ifLive) {
    End end = hasExpired(item) ? End.EXPIRED : isOfEndedGroup(item) ? End.REMOVED : ifLive;
    dropFlashCopy(item, hash);
    return end;
  }

  /** Takes a linked item out of both tiers. */
  public void remove(int item, long hash) {
    shard.unlink(item, hash, retire(item, hash, End.REMOVED));
  }

  /**
   * Removes those items of a hash's index page that pass a test, and tells whether it finished the
   * page. If not, the callbacks must run before it goes on.
   */
  public boolean removeAround(long hash, int[] scratch, IntPredicate doomed) {
    for (int i = 0, count = shard.itemsAround(hash, scratch); i < count; i++) {
      if (hasManyNotices()) {
        return false;
      } else if (doomed.test(scratch[i])) {
        remove(scratch[i], shard.hashOf(scratch[i]));
      }
    }
    return true;
  }

  /** Ends what flash has for a key that is not in RAM, and tells whether it had anything. */
  @CanIgnoreReturnValue
  public boolean removeFromFlash(long hash, byte[] key, FlashListener.Cause cause) {
    return flash != null && flash.invalidate(hash, key, cause);
  }

  /** Comes before any change to a linked item. One that came from flash notes its record. */
  public void dropFlashCopy(int item, long hash) {
    if (flash != null && Item.note(memory, item) > 0) {
      flash.dropCopy(hash, Item.note(memory, item));
      Item.setNote(memory, item, 0);
    }
  }

  public ItemCopy copyOf(int item) {
    return exits.copyOf(item);
  }

  /** Drops a pin on a child. Call from outside the section; it works after the cache has closed. */
  public void unpinChild(int child) {
    if (!shard.tryUnpin(child)) {
      enterEvenIfClosed();
      try {
        shard.release(child);
      } finally {
        leave();
      }
    }
  }

  /** Drops a handle's pin on its item, and uncounts the handle before any callback runs. */
  public void closeHandleOn(int item) {
    if (shard.tryUnpin(item)) {
      lifecycle.closeHandle();
      return;
    }
    enterEvenIfClosed();
    // The memory must outlast a repair, which comes with the leaving.
    lifecycle.turnHandleIntoVisit();
    try {
      try {
        shard.release(item);
      } finally {
        leave();
      }
    } finally {
      lifecycle.endVisit();
    }
  }
}
