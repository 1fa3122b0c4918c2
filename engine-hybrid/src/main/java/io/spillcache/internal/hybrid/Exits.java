package io.spillcache.internal.hybrid;

import io.spillcache.Admission;
import io.spillcache.DropReason;
import io.spillcache.NvmConfig;
import io.spillcache.RemoveContext;
import io.spillcache.RemovedItem;
import io.spillcache.internal.api.BuiltInAdmission;
import io.spillcache.internal.core.Memory;
import io.spillcache.internal.nvm.FlashTier;
import io.spillcache.internal.nvm.ItemParts;
import io.spillcache.internal.ram.End;
import io.spillcache.internal.ram.Item;
import io.spillcache.internal.ram.ItemListener;
import io.spillcache.internal.ram.Shard;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Decides, inside a section, what becomes of each item that leaves RAM: flash, or its end. */
final class Exits implements ItemListener {
  /** What must be done outside the section before a postponed eviction can go on. */
  sealed interface Errand {}

  /** Flash has no room yet. */
  record AwaitRoom(long stepsSeen) implements Errand {}

  /** The user's own admission policy must judge the victim. */
  @SuppressWarnings("ArrayRecordComponent")
  record AskAdmission(int item, long hash, byte[] key, int size, int pool) implements Errand {}

  /** Leaving the section is enough. */
  record RunCallbacks() implements Errand {}

  private final Section section;
  private final Parts parts;
  private final Memory memory;
  private final ItemParts described;
  private final @Nullable Admission usersAdmission;
  private Errand errand = new RunCallbacks();
  private int answeredItem;
  private boolean answer;

  Exits(Section section) {
    this.section = section;
    parts = section.parts;
    memory = section.memory;
    described = new ItemParts(memory);
    usersAdmission =
        parts
            .config
            .nvm()
            .map(NvmConfig::admission)
            .filter(policy -> !(policy instanceof BuiltInAdmission))
            .orElse(null);
  }

  /** Why the last eviction was postponed. */
  Errand errand() {
    return errand;
  }

  @Override
  public @Nullable End evicting(int item, long hash, boolean wasRead) {
    End end;
    if (section.hasManyNotices()) {
      end = postpone(new RunCallbacks());
    } else if (parts.flash == null) {
      end = section.hasExpired(item) ? End.EXPIRED : End.EVICTED;
    } else {
      end = spill(parts.flash, item, hash, wasRead);
    }
    section.tally.ramEvictions += end == null ? 0 : 1;
    return end;
  }

  /** The item is on flash, and can be read there, before it leaves the RAM index. */
  private @Nullable End spill(FlashTier flash, int item, long hash, boolean wasRead) {
    if (section.hasExpired(item)) {
      section.dropFlashCopy(item, hash);
      return drop(DropReason.EXPIRED);
    }
    long copy = Item.note(memory, item);
    if (copy > 0 && flash.markEvicted(hash, copy)) {
      section.tally.cleanEvictions++;
      return End.NONE;
    }
    if (parts.clearing.get() > 0) {
      return drop(DropReason.CLEARED);
    }
    ItemParts victim = describe(item);
    if (usersAdmission != null && item != answeredItem) {
      return postpone(
          new AskAdmission(
              item, hash, victim.key(), victim.valueLength + victim.childBytes(), victim.pool));
    }
    if (usersAdmission != null && !answer) {
      return drop(DropReason.ADMISSION);
    }
    long steps = flash.room().steps();
    return switch (flash.spiller().spill(hash, victim, wasRead)) {
      case WRITTEN -> {
        section.tally.spills++;
        yield End.NONE;
      }
      case NO_ROOM ->
          flash.room().isStuck() ? drop(DropReason.DEVICE_BUSY) : postpone(new AwaitRoom(steps));
      case NOT_ADMITTED -> drop(DropReason.ADMISSION);
      case OVER_BUDGET -> drop(DropReason.WRITE_BUDGET);
      case TOO_LARGE -> drop(DropReason.TOO_LARGE);
      case OUT_OF_SERVICE -> drop(DropReason.DEVICE_FAILED);
      case INDEX_FULL -> drop(DropReason.INDEX_FULL);
    };
  }

  private End drop(DropReason reason) {
    section.tally.drops.merge(reason, 1L, Long::sum);
    return switch (reason) {
      case EXPIRED -> End.EXPIRED;
      case CLEARED -> End.REMOVED;
      default -> End.EVICTED;
    };
  }

  private @Nullable End postpone(Errand why) {
    errand = why;
    return null;
  }

  /** Runs the user's policy. Call from outside the section. */
  boolean ask(AskAdmission question) {
    try {
      return Objects.requireNonNull(usersAdmission)
          .admit(question.key.clone(), question.size, parts.pools.nameOf(question.pool));
    } catch (RuntimeException | Error failure) {
      parts.userErrors.warn(
          "The admission policy of cache " + parts.config.name() + " threw", failure);
      return false;
    }
  }

  /** Evicts the item that was asked about, if it is still there. */
  int evictAnswered(AskAdmission question, boolean admitted) {
    if (section.shard.find(question.hash, question.key) != question.item) {
      return Shard.NO_ROOM;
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
    if (parts.removals != null) {
      RemoveContext context =
          switch (end) {
            case EVICTED -> RemoveContext.EVICTION;
            case EXPIRED -> RemoveContext.EXPIRY;
            case REMOVED, NONE -> RemoveContext.REMOVAL;
          };
      section.announce(describe(item), context, RemovedItem.Tier.RAM);
    }
  }

  /** Valid until the next call. */
  ItemParts describe(int item) {
    described.keyOffset = item + Item.HEADER_BYTES;
    described.keyLength = Item.keyLength(memory, item);
    described.valueLength = Item.valueLength(memory, item);
    described.pool = Item.pool(memory, item);
    described.created = Item.created(memory, item);
    described.expiry = Item.expiry(memory, item);
    described.clearChildren();
    for (int child = Item.chain(memory, item); child != 0; child = Item.next(memory, child)) {
      described.addChild(Item.valueOffset(memory, child), Item.valueLength(memory, child));
    }
    return described;
  }
}
