package io.spillcache.internal.hybrid;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.spillcache.RemoveContext;
import io.spillcache.RemovedItem;
import io.spillcache.internal.core.Memory;
import io.spillcache.internal.nvm.ItemParts;
import io.spillcache.internal.ram.End;
import io.spillcache.internal.ram.Item;
import io.spillcache.internal.ram.Reader;
import io.spillcache.internal.ram.Shard;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.IntSupplier;
import org.jspecify.annotations.Nullable;

/**
 * The critical section for the keys of one shard, in both tiers. Nothing in it waits or runs users'
 * code: what must, is put off until the section is left.
 */
final class Section {
  private static final int MAX_NOTICE_BYTES = 1 << 20;

  final Parts parts;
  final Shard shard;
  final Memory memory;
  final Reader reader;
  final Exits exits;
  final Tally tally = new Tally();

  /** The flash reads under way, by log position. */
  final Map<Long, Fill> fills = new HashMap<>();

  private @Nullable List<Runnable> afterwards;
  private @Nullable List<Removals.Notice> notices;
  private long noticeBytes;

  Section(Parts parts, Shard shard) {
    this.parts = parts;
    this.shard = shard;
    memory = shard.memory();
    reader = shard.reader();
    exits = new Exits(this);
    shard.listen(exits);
  }

  /** Enters, unless the cache is closed. */
  void enter() {
    shard.lock();
    if (parts.lifecycle.isClosed()) {
      shard.unlock();
      throw parts.lifecycle.closedError();
    }
  }

  /** Leaves, and runs on this thread the remove callbacks that the visit has caused. */
  void leave() {
    leave(true);
  }

  /** Leaves. An engine thread, or one that may be, hands the remove callbacks to the workers. */
  void leave(boolean callerRunsCallbacks) {
    List<Runnable> tasks = afterwards;
    List<Removals.Notice> due = notices;
    if (tasks == null && due == null) {
      shard.unlock();
      return;
    }
    afterwards = null;
    notices = null;
    noticeBytes = 0;
    shard.unlock();
    if (tasks != null) {
      tasks.forEach(Runnable::run);
    }
    if (due != null) {
      Objects.requireNonNull(parts.removals).deliver(due, callerRunsCallbacks);
    }
  }

  /** Runs engine code once the section is left. */
  void afterwards(Runnable task) {
    if (afterwards == null) {
      afterwards = new ArrayList<>(2);
    }
    afterwards.add(task);
  }

  /** Has the remove callback told of an item, if there is one, once the section is left. */
  void announce(ItemParts item, RemoveContext context, RemovedItem.Tier tier) {
    Removals.Notice notice =
        parts.removals == null
            ? null
            : parts.removals.notice(item, context, tier, this::afterwards);
    if (notice != null) {
      if (notices == null) {
        notices = new ArrayList<>(2);
      }
      notices.add(notice);
      noticeBytes += notice.bytes();
    }
  }

  /** Whether the callbacks should run before more items are copied for them. */
  boolean hasManyNotices() {
    return noticeBytes > MAX_NOTICE_BYTES;
  }

  /**
   * Runs a step that may evict, in the section, until it no longer needs something done outside: a
   * wait for flash, a user's admission policy, callbacks, or an eviction in another shard.
   *
   * @return the step's positive result, or {@link Shard#NO_ROOM}
   */
  int persevere(int pool, boolean callerRunsCallbacks, IntSupplier step) {
    long firstWait = 0;
    boolean waited = false;
    while (true) {
      int result;
      Exits.Errand errand;
      enter();
      try {
        result = step.getAsInt();
        errand = exits.errand();
      } finally {
        leave(callerRunsCallbacks);
      }
      if (result >= Shard.NO_ROOM) {
        return result;
      } else if (result == Shard.OVER_BUDGET) {
        if (!parts.pools.evictOne(pool, callerRunsCallbacks)) {
          return Shard.NO_ROOM;
        }
      } else if (errand instanceof Exits.AwaitRoom room) {
        long since = waited ? firstWait : parts.scheduler.nanoTime();
        firstWait = since;
        waited = true;
        parts.awaitFlash(
            () -> Objects.requireNonNull(parts.flash).room().awaitStep(room.stepsSeen(), since));
      } else if (errand instanceof Exits.AskAdmission question) {
        boolean admitted = exits.ask(question);
        var unused =
            persevere(pool, callerRunsCallbacks, () -> exits.evictAnswered(question, admitted));
      }
    }
  }

  /** A key's item, or 0. One that has expired ends here. */
  int findLive(long hash, byte[] key) {
    int item = shard.find(hash, key);
    if (item != 0 && hasExpired(item)) {
      remove(item, hash);
      return 0;
    }
    return item;
  }

  boolean hasExpired(int item) {
    long expiry = Item.expiry(memory, item);
    return expiry != 0 && expiry <= parts.now();
  }

  /**
   * Drops the flash copy of an item that is about to be removed or replaced, and says how it ends.
   */
  End retire(int item, long hash) {
    End end = hasExpired(item) ? End.EXPIRED : End.REMOVED;
    dropFlashCopy(item, hash);
    return end;
  }

  /** Takes a linked item out of both tiers, and tells whether it was still alive. */
  @CanIgnoreReturnValue
  boolean remove(int item, long hash) {
    End end = retire(item, hash);
    shard.unlink(item, hash, end);
    return end == End.REMOVED;
  }

  /** Comes before any change to a linked item. One that came from flash notes its record. */
  void dropFlashCopy(int item, long hash) {
    if (parts.flash != null && Item.note(memory, item) > 0) {
      parts.flash.dropCopy(hash, Item.note(memory, item));
      Item.setNote(memory, item, 0);
    }
  }

  /** Drops a pin on a child. Call from outside the section; it works after the cache has closed. */
  void unpinChild(int child) {
    if (shard.unpin(child)) {
      shard.lock();
      try {
        shard.dispose(child);
      } finally {
        shard.unlock();
      }
    }
  }

  /** Drops a handle's pin on its item, and uncounts the handle before any callback runs. */
  void closeHandleOn(int item) {
    if (!shard.unpin(item)) {
      parts.lifecycle.closeHandle();
      return;
    }
    shard.lock();
    try {
      shard.dispose(item);
    } finally {
      parts.lifecycle.closeHandle();
      leave();
    }
  }
}
