package io.spillcache.internal.hybrid;

import io.spillcache.RemoveContext;
import io.spillcache.RemovedItem;
import io.spillcache.internal.hybrid.Lookup.Want;
import io.spillcache.internal.nvm.FlashRead;
import io.spillcache.internal.nvm.FlashTier;
import io.spillcache.internal.nvm.ItemParts;
import io.spillcache.internal.nvm.Ref;
import io.spillcache.internal.ram.Chains;
import io.spillcache.internal.ram.Item;
import io.spillcache.internal.ram.Shard;
import java.util.ArrayDeque;
import org.jspecify.annotations.Nullable;

/**
 * One flash read, the lookups that share it, and the item's way back into RAM. It ends on the
 * thread that finished the read, unless making room has to wait; then the filler thread takes over.
 */
final class Fill extends FlashRead {
  private static final int DONE = 1;

  /** The item's place has changed, so the same waiter needs another look. */
  private static final int AGAIN = 2;

  private final Section section;
  private final Parts parts;
  private final FlashTier flash;
  private final long ref;
  private final ArrayDeque<Lookup> waiters = new ArrayDeque<>(2);
  private boolean wasRead;
  private @Nullable ItemParts record;
  private boolean fitsInRam = true;

  private Fill(Section section, FlashTier flash, long ref) {
    super(ref);
    this.section = section;
    this.flash = flash;
    this.ref = ref;
    parts = section.parts;
  }

  /**
   * Inside the section: answers a lookup from RAM or as a miss, or has it wait for a read.
   *
   * @return a new fill, which the caller must {@link #start} once it has left the section
   */
  static @Nullable Fill route(Lookup lookup, boolean refusable) {
    Section section = lookup.section;
    FlashTier flash = section.parts.flash;
    int item = lookup.want == Want.PROBE ? 0 : section.findLive(lookup.hash, lookup.key);
    long entry = item != 0 || flash == null ? 0 : flash.lookup(lookup.hash);
    if (flash == null || entry == 0) {
      if (item != 0) {
        lookup.take(item);
        if (!lookup.wentToNvm) {
          section.shard.touch(item, lookup.hash);
        }
      }
      section.afterwards(lookup::publish);
      return null;
    }
    lookup.goToFlash(entry, refusable);
    Fill fill = section.fills.get(Ref.position(entry));
    boolean first = fill == null;
    if (fill == null) {
      fill = new Fill(section, flash, entry);
      section.fills.put(Ref.position(entry), fill);
    }
    fill.waiters.add(lookup);
    return first ? fill : null;
  }

  void start(boolean callerWaits) {
    // The read may end on this thread, in buffers that closing would release.
    if (!parts.lifecycle.tryVisit()) {
      return; // Closing fails the waiters.
    }
    try {
      flash.read(this, callerWaits);
    } finally {
      parts.lifecycle.endVisit();
    }
  }

  @Override
  protected void finished(Outcome outcome) {
    wasRead = outcome == Outcome.READ;
    record = wasRead ? item(ref) : null;
    conclude(false);
  }

  private void conclude(boolean mayWait) {
    try {
      if (mayWait && section.persevere(pool(), false, this::answerWaiters) == Shard.NO_ROOM) {
        fitsInRam = false;
      }
      int result;
      section.enter();
      try {
        result = answerWaiters();
      } finally {
        section.leave(false);
      }
      if (result != DONE) {
        parts.scheduler.filler().execute(() -> conclude(true));
        return;
      }
    } catch (RuntimeException | Error failure) {
      section.shard.lock();
      try {
        failWaiters(failure);
      } finally {
        section.leave(false);
      }
    }
    if (wasRead) {
      release();
    }
  }

  /** Inside the section. */
  void failWaiters(Throwable failure) {
    section.fills.remove(Ref.position(ref), this);
    for (Lookup lookup = waiters.poll(); lookup != null; lookup = waiters.poll()) {
      if (!lookup.isSettled()) {
        lookup.fail(failure);
      }
      section.afterwards(lookup::publish);
    }
  }

  /** Inside the section. The first waiter brings the item into RAM, where the others find it. */
  private int answerWaiters() {
    while (!waiters.isEmpty()) {
      Lookup lookup = waiters.getFirst();
      if (lookup.isSettled()) {
        section.afterwards(lookup::publish);
      } else if (!Ref.same(flash.lookup(lookup.hash), ref)
          || (lookup.want != Want.PROBE && section.shard.find(lookup.hash, lookup.key) != 0)) {
        // The item was filled, replaced, removed or moved since the read began: look again.
        Fill next = route(lookup, false);
        if (next != null) {
          section.afterwards(() -> next.start(false));
        }
      } else {
        int result = answerFromRecord(lookup);
        if (result <= 0) {
          return result;
        } else if (result == AGAIN) {
          continue;
        }
        section.afterwards(lookup::publish);
      }
      waiters.removeFirst();
    }
    section.fills.remove(Ref.position(ref), this);
    return DONE;
  }

  /** {@link #DONE}, {@link #AGAIN}, or a shard's code. */
  private int answerFromRecord(Lookup lookup) {
    ItemParts item = record;
    if (item == null) {
      // A device's error may pass, so the entry stays for a reader. Anybody else acts on the miss,
      // and must not meet the item again.
      if (wasRead) {
        if (!flash.discard(lookup.hash, ref)) {
          return AGAIN;
        }
        flash.health().unreadable.increment();
      } else if ((lookup.want == Want.WRITE || lookup.want == Want.PROBE)
          && !flash.evict(lookup.hash, ref)) {
        return AGAIN;
      }
      lookup.ref = ref;
    } else if (item.expiredAt(parts.now())) {
      if (flash.discard(lookup.hash, ref)) {
        section.tally.expirations++;
        section.announce(item, RemoveContext.EXPIRY, RemovedItem.Tier.NVM);
      }
    } else if (lookup.want == Want.PROBE) {
      lookup.copy = new ItemCopy(item);
      lookup.ref = ref;
    } else if (item.hasKey(lookup.key)) {
      if (fitsInRam
          && item.valueLength <= parts.maxValueSize
          && item.childBytes() <= 2L * parts.maxValueSize) {
        return promote(lookup.hash, lookup.key, item);
      }
      if (lookup.want == Want.COPY) {
        lookup.value = item.value();
      } else if (lookup.want == Want.WRITE) {
        if (!flash.discard(lookup.hash, ref)) {
          return AGAIN;
        }
        flash.health().evictions.increment();
        section.announce(item, RemoveContext.EVICTION, RemovedItem.Tier.NVM);
      }
    }
    return DONE;
  }

  private int pool() {
    return record != null && parts.pools.exists(record.pool) ? record.pool : 0;
  }

  private int promote(long hash, byte[] key, ItemParts from) {
    Shard shard = section.shard;
    if (!parts.pools.fits(pool(), key.length, from.valueLength + from.childBytes())) {
      fitsInRam = false;
      return AGAIN;
    }
    shard.preloadStore(hash, pool());
    int slot = shard.makeSlot(hash, pool());
    int item =
        slot <= 0
            ? slot
            : shard.allocate(pool(), key, from.valueLength, true, from.created, from.expiry);
    if (item <= 0) {
      return item;
    }
    try {
      section.memory.copyFrom(
          Item.valueOffset(section.memory, item),
          from.memory,
          from.valueOffset(),
          from.valueLength);
      for (int i = from.childCount() - 1; i >= 0; i--) {
        int child = shard.allocateChild(item, from.childLength(i));
        if (child <= 0) {
          return child;
        }
        section.memory.copyFrom(
            Item.valueOffset(section.memory, child),
            from.memory,
            from.childOffset(i),
            from.childLength(i));
        Chains.push(section.memory, item, child);
        shard.release(child);
      }
      // Reclaim takes no section's lock, and making room may have spilled a colliding key.
      if (flash.markInRam(hash, ref)) {
        Item.setNote(section.memory, item, ref);
        shard.link(item, hash, true);
      }
      return AGAIN;
    } finally {
      shard.release(item);
    }
  }
}
