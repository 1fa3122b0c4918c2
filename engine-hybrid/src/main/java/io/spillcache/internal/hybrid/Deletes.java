package io.spillcache.internal.hybrid;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.spillcache.ReadHandle;
import io.spillcache.internal.nvm.FlashTier;
import io.spillcache.internal.nvm.Ref;
import io.spillcache.internal.ram.Item;
import java.util.Objects;

/** Removing one item from both tiers, by its key or by a handle. */
final class Deletes {
  private final Parts parts;
  private final Lookups lookups;

  Deletes(Parts parts, Lookups lookups) {
    this.parts = parts;
    this.lookups = lookups;
  }

  @CanIgnoreReturnValue
  boolean remove(byte[] key) {
    long hash = parts.hash(key);
    Section section = parts.section(hash);
    boolean removed;
    section.enter();
    try {
      int item = section.shard.find(hash, key);
      removed = item != 0 ? section.remove(item, hash) : invalidateFlash(hash, key);
    } finally {
      section.leave();
    }
    keepPace(0);
    return removed;
  }

  boolean remove(ReadHandle handle) {
    if (handle instanceof CopyHandle copy && copy.belongsTo(parts)) {
      return removeCopied(copy.item(), copy.ref());
    }
    Handle argument = Handle.of(parts, handle, "item");
    if (!argument.isPresent()) {
      return false;
    }
    try (Handle held = argument.retainItem()) {
      Section section = held.section;
      int item = held.item();
      section.enter();
      try {
        return Item.isLinked(section.memory, item)
            && section.remove(item, section.shard.hashOf(item));
      } finally {
        section.leave();
      }
    }
  }

  /**
   * Removes the item that iteration copied from a record. If it has moved since, it is known by its
   * creation time and its value.
   */
  private boolean removeCopied(ItemCopy copy, long ref) {
    byte[] key = copy.key();
    long hash = parts.hash(key);
    Section section = parts.section(hash);
    for (long known = ref; ; ) {
      section.enter();
      try {
        int item = section.shard.find(hash, key);
        if (item != 0) {
          return copy.isSameItemAs(new ItemCopy(section.exits.describe(item)))
              && section.remove(item, hash);
        }
        long entry = Objects.requireNonNull(parts.flash).lookup(hash);
        if (entry == 0 || Ref.same(entry, known)) {
          return invalidateFlash(hash, key);
        }
      } finally {
        section.leave();
      }
      Lookup probe = lookups.probe(hash, true).await();
      if (probe.copy != null && !probe.copy.isSameItemAs(copy)) {
        return false;
      }
      known = probe.ref;
    }
  }

  /** For a key that is not in RAM, inside its section. */
  @CanIgnoreReturnValue
  boolean invalidateFlash(long hash, byte[] key) {
    return parts.flash != null && parts.flash.invalidate(hash, key);
  }

  /** Slows a writer that ends flash items faster than they can be read and called back. */
  void keepPace(int written) {
    FlashTier flash = parts.flash;
    if (parts.removals != null) {
      parts.removals.helpWriting(written);
    }
    if (flash != null && flash.isCrowded()) {
      parts.awaitFlash(flash::awaitDepartures);
    }
  }
}
