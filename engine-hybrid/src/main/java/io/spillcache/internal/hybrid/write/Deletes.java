package io.spillcache.internal.hybrid.write;

import io.spillcache.ReadHandle;
import io.spillcache.internal.core.CacheClock;
import io.spillcache.internal.core.Headroom;
import io.spillcache.internal.hybrid.callback.ItemCopy;
import io.spillcache.internal.hybrid.callback.Pace;
import io.spillcache.internal.hybrid.handle.CopyHandle;
import io.spillcache.internal.hybrid.handle.Handle;
import io.spillcache.internal.hybrid.handle.Handles;
import io.spillcache.internal.hybrid.read.Fills;
import io.spillcache.internal.hybrid.read.Probed;
import io.spillcache.internal.hybrid.section.Section;
import io.spillcache.internal.hybrid.section.Sections;
import io.spillcache.internal.nvm.Ref;
import io.spillcache.internal.ram.Item;

/** Removing one item from both tiers, by its key or by a handle. */
public final class Deletes {
  private final Sections sections;
  private final Publisher publisher;
  private final Handles handles;
  private final Fills fills;
  private final Pace pace;
  private final CacheClock clock;

  public Deletes(
      Sections sections,
      Publisher publisher,
      Handles handles,
      Fills fills,
      Pace pace,
      CacheClock clock) {
    this.sections = sections;
    this.publisher = publisher;
    this.handles = handles;
    this.fills = fills;
    this.pace = pace;
    this.clock = clock;
  }

  public boolean remove(byte[] key) {
    Headroom.toBegin();
    long hash = sections.hash(key);
    Section section = sections.of(hash);
    boolean removed;
    try {
      var unused = clock.millis();
    } finally {
      // The time only tells how the item ends. It must go even if the user's clock throws.
      section.enter();
      try {
        removed = publisher.remove(section, hash, key);
      } finally {
        section.leave();
      }
    }
    pace.keep(0);
    return removed;
  }

  public boolean remove(ReadHandle handle) {
    Headroom.toBegin();
    if (handle instanceof CopyHandle copy && copy.belongsTo(handles)) {
      return removeCopied(copy.item(), copy.ref());
    }
    Handle argument = handles.own(handle, "item");
    if (!argument.isPresent()) {
      return false;
    }
    var unused = clock.millis();
    try (Handle held = argument.retainItem()) {
      Section section = held.section;
      int item = held.item();
      byte[] key = held.key();
      section.enter();
      try {
        return Item.isLinked(section.memory, item)
            && publisher.remove(section, section.shard.hashOf(item), key, item);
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
    byte[] key = copy.sharedKey();
    long hash = sections.hash(key);
    Section section = sections.of(hash);
    for (long known = ref; ; ) {
      var unused = clock.millis();
      section.enter();
      try {
        int item = section.shard.find(hash, key);
        if (item != 0) {
          return copy.isSameItemAs(section.copyOf(item))
              && publisher.remove(section, hash, key, item);
        }
        long entry = section.findOnFlash(hash);
        if (entry == 0 || Ref.same(entry, known)) {
          return entry != 0 && publisher.remove(section, hash, key);
        }
      } finally {
        section.leave();
      }
      Probed probed = fills.probe(hash);
      if (probed.item() != null && !probed.item().isSameItemAs(copy)) {
        return false;
      }
      known = probed.ref();
    }
  }
}
