package io.spillcache.internal.hybrid.section;

import io.spillcache.DropReason;
import io.spillcache.RemovedItem;
import io.spillcache.internal.api.RamItems;
import io.spillcache.internal.core.Memory;
import io.spillcache.internal.core.Recovery;
import io.spillcache.internal.hybrid.callback.Callbacks;
import io.spillcache.internal.hybrid.callback.ItemCopy;
import io.spillcache.internal.hybrid.state.Clears;
import io.spillcache.internal.nvm.FlashTier;
import io.spillcache.internal.nvm.ItemParts;
import io.spillcache.internal.nvm.Spill;
import io.spillcache.internal.ram.End;
import io.spillcache.internal.ram.Item;
import io.spillcache.internal.ram.ItemListener;
import io.spillcache.internal.ram.Room;
import org.jspecify.annotations.Nullable;

/**
 * Decides, inside a section, what becomes of each item that leaves RAM: flash, or its end. It runs
 * in the middle of the shard's changes, so a full Java heap must not make it throw.
 */
final class Exits implements ItemListener {
  /** What must happen outside the section before a postponed eviction can go on. */
  enum Obstacle {
    /** Leaving the section is enough. */
    CALLBACKS_DUE,
    /** Flash has no room until it has made a step after {@link #stepsSeen}. */
    FLASH_FULL,
    /** The user's own admission policy must be asked the {@link #question}. */
    ADMISSION_UNKNOWN
  }

  /** A victim, as the user's admission policy sees it. */
  @SuppressWarnings("ArrayRecordComponent")
  record Question(int item, long hash, byte[] key, int size, int pool) {}

  Obstacle obstacle = Obstacle.CALLBACKS_DUE;
  long stepsSeen;

  private final Section section;
  private final Memory memory;
  private final @Nullable FlashTier flash;
  private final Clears clears;
  private final Callbacks callbacks;
  private final Recovery recovery;
  private final boolean usersAdmission;
  private final ItemParts described;

  private int questionedItem;
  private int answeredItem;
  private boolean answer;

  Exits(Section section, Sections.Shared shared) {
    this.section = section;
    memory = section.memory;
    flash = shared.flash();
    clears = shared.clears();
    callbacks = shared.callbacks();
    recovery = shared.recovery();
    usersAdmission = shared.usersAdmission();
    described = ItemParts.forSpilling(memory);
  }

  @Override
  public boolean dropDead() {
    return section.deadSweep.makeRoom();
  }

  @Override
  public @Nullable End evicting(int item, long hash, boolean wasRead) {
    End end;
    if (section.hasManyNotices()) {
      end = postpone(Obstacle.CALLBACKS_DUE);
    } else if (flash == null) {
      end = section.retire(item, hash, End.EVICTED);
    } else {
      end = spill(flash, item, hash, wasRead);
    }
    section.tally.ramEvictions += end == null ? 0 : 1;
    return end;
  }

  /** The item is on flash, and can be read there, before it leaves the RAM index. */
  private @Nullable End spill(FlashTier flash, int item, long hash, boolean wasRead) {
    if (!section.isLive(item)) {
      End end = section.retire(item, hash, End.REMOVED);
      return drop(end == End.EXPIRED ? DropReason.EXPIRED : DropReason.CLEARED, end);
    }
    long copy = Item.note(memory, item);
    if (copy > 0 && flash.markEvicted(hash, copy)) {
      section.tally.cleanEvictions++;
      return End.NONE;
    }
    if (clears.isRunning()) {
      return drop(DropReason.CLEARED, End.REMOVED);
    }
    if (usersAdmission && item != answeredItem) {
      questionedItem = item;
      return postpone(Obstacle.ADMISSION_UNKNOWN);
    }
    if (usersAdmission && !answer) {
      return drop(DropReason.ADMISSION, End.EVICTED);
    }
    try {
      describe(item);
    } catch (OutOfMemoryError longChain) {
      recovery.lost(longChain);
      return drop(DropReason.TOO_LARGE, End.EVICTED);
    }
    stepsSeen = flash.room().steps();
    Spill spill = flash.spiller().spill(hash, described, wasRead);
    forgetDescribed();
    if (spill == Spill.WRITTEN) {
      section.tally.spills++;
      return End.NONE;
    }
    return spill == Spill.NO_ROOM && !flash.room().isStuck()
        ? postpone(Obstacle.FLASH_FULL)
        : drop(reasonFor(spill), End.EVICTED);
  }

  private static DropReason reasonFor(Spill refusal) {
    return switch (refusal) {
      case NO_ROOM -> DropReason.DEVICE_BUSY;
      case NOT_ADMITTED -> DropReason.ADMISSION;
      case OVER_BUDGET -> DropReason.WRITE_BUDGET;
      case TOO_LARGE -> DropReason.TOO_LARGE;
      case OUT_OF_SERVICE -> DropReason.DEVICE_FAILED;
      case INDEX_FULL -> DropReason.INDEX_FULL;
      case WRITTEN -> throw new IllegalArgumentException("the item was written");
    };
  }

  private End drop(DropReason reason, End end) {
    section.tally.dropped(reason);
    return end;
  }

  private @Nullable End postpone(Obstacle why) {
    obstacle = why;
    return null;
  }

  /** After {@link Obstacle#ADMISSION_UNKNOWN}, in the same visit. */
  Question question() {
    describe(questionedItem);
    int size = described.valueLength + described.childBytes();
    forgetDescribed();
    return new Question(
        questionedItem,
        section.shard.hashOf(questionedItem),
        described.key(),
        size,
        described.pool);
  }

  /** Evicts the item that was asked about, if it is still there. */
  Room evictAnswered(Question question, boolean admitted) {
    if (section.shard.find(question.hash, question.key) != question.item) {
      return Room.NONE;
    }
    answeredItem = question.item;
    answer = admitted;
    try {
      return section.shard.evict(question.item);
    } finally {
      answeredItem = 0;
    }
  }

  @Override
  public void ended(int item, End end) {
    if (end == End.EVICTED) {
      section.tally.evictions++;
    } else if (end == End.EXPIRED) {
      section.tally.expirations++;
    }
    if (callbacks.areWanted()
        && callbacks.areWanted(memory, item + Item.HEADER_BYTES, Item.keyLength(memory, item))) {
      try {
        describe(item);
        section.announce(described, end, RemovedItem.Tier.RAM);
      } catch (OutOfMemoryError longChain) {
        callbacks.lost(longChain);
      }
      forgetDescribed();
    }
  }

  /** Its handle may still change it, and its end will be announced, so flash must not keep it. */
  @Override
  public void stranded(int item) {
    section.dropFlashCopy(item, section.shard.hashOf(item));
  }

  /** A copy on flash is dropped before its item changes, so those that are left are right. */
  @Override
  public void emptied(int items) {
    int keptOnFlash = flash == null ? 0 : flash.releaseCopies(section.firstHash, section.lastHash);
    recovery.repaired(Math.max(0, items - keptOnFlash));
  }

  ItemCopy copyOf(int item) {
    try {
      describe(item);
      return new ItemCopy(described);
    } finally {
      forgetDescribed();
    }
  }

  private void describe(int item) {
    RamItems.describe(section.values, item, described);
  }

  /** Or an overflow value would stay on the Java heap. */
  private void forgetDescribed() {
    described.valueArray = null;
    described.clearChildren();
  }
}
