package io.spillcache.internal.hybrid;

import io.spillcache.ReadHandle;
import io.spillcache.WriteHandle;
import io.spillcache.internal.ram.Chains;
import io.spillcache.internal.ram.Item;

/**
 * Chained items. A parent with a write handle has no flash copy, so a change needs no invalidation.
 */
final class Chaining {
  private final Parts parts;
  private final Writes writes;

  Chaining(Parts parts, Writes writes) {
    this.parts = parts;
    this.writes = writes;
  }

  WriteHandle allocate(ReadHandle parentHandle, int size) {
    Handle parent = Handle.of(parts, parentHandle, "parent").retainItem();
    try (parent) {
      Section section = parent.section;
      int item = parent.item();
      writes.checkSize(parent.pool(), 0, size);
      int child =
          Writes.obtain(section, parent.pool(), () -> section.shard.allocateChild(item, size));
      if (child != 0) {
        section.memory.zero(Item.valueOffset(section.memory, child), size);
      }
      return parent.moveToChild(child);
    }
  }

  void add(WriteHandle parentHandle, WriteHandle childHandle) {
    try (Handle parent = Handle.of(parts, parentHandle, "parent").retainItem();
        Handle held = Handle.of(parts, childHandle, "child").retainPresent()) {
      Section section = parent.section;
      int item = parent.item();
      int child = held.child;
      if (child == 0 || !held.section.equals(section) || held.item() != item) {
        throw new IllegalArgumentException(
            "child must come from allocateChainedItem or popChainedItem for this same parent");
      }
      section.enter();
      try {
        if (Item.isLinked(section.memory, child)) {
          throw new IllegalStateException(
              "child is in the chain already, but may be added only once");
        }
        long size =
            (long) parent.size()
                + Chains.size(section.memory, item)
                + held.size()
                + Chains.CHILD_OVERHEAD;
        if (size > parts.maxChainSize) {
          throw new IllegalArgumentException(
              "the chain would be "
                  + size
                  + " bytes with this child, but may be at most "
                  + parts.maxChainSize);
        }
        Chains.push(section.memory, item, child);
      } finally {
        section.leave();
      }
    }
  }

  WriteHandle pop(WriteHandle parentHandle) {
    try (Handle parent = Handle.of(parts, parentHandle, "parent").retainItem()) {
      Section section = parent.section;
      int child;
      section.enter();
      try {
        child = Chains.pop(section.memory, parent.item());
      } finally {
        section.leave();
      }
      return parent.moveToChild(child);
    }
  }
}
