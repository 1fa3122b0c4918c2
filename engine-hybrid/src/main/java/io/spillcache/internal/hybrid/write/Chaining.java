package io.spillcache.internal.hybrid.write;

import io.spillcache.ReadHandle;
import io.spillcache.WriteHandle;
import io.spillcache.internal.hybrid.handle.Handle;
import io.spillcache.internal.hybrid.handle.Handles;
import io.spillcache.internal.hybrid.section.RoomMaker;
import io.spillcache.internal.hybrid.section.Section;
import io.spillcache.internal.hybrid.state.Pools;
import io.spillcache.internal.ram.Chains;
import io.spillcache.internal.ram.Item;

/**
 * Chained items. A parent with a write handle has no flash copy, so a change needs no invalidation.
 */
public final class Chaining {
  private final Handles handles;
  private final RoomMaker rooms;
  private final Pools pools;
  private final int maxChainSize;

  public Chaining(Handles handles, RoomMaker rooms, Pools pools, int maxChainSize) {
    this.handles = handles;
    this.rooms = rooms;
    this.pools = pools;
    this.maxChainSize = maxChainSize;
  }

  public WriteHandle allocate(ReadHandle parentHandle, int size) {
    try (Handle parent = handles.own(parentHandle, "parent").retainItem()) {
      Section section = parent.section;
      int item = parent.item();
      pools.checkFits(parent.pool(), 0, size);
      NewBlock child = new NewBlock(section, () -> section.shard.allocateChild(item, size));
      child.make(rooms, parent.pool());
      return parent.moveToChild(child.block);
    }
  }

  public void add(WriteHandle parentHandle, WriteHandle childHandle) {
    try (Handle parent = handles.own(parentHandle, "parent").retainItem();
        Handle held = handles.own(childHandle, "child").retainPresent()) {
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
        if (size > maxChainSize) {
          throw new IllegalArgumentException(
              "the chain would be "
                  + size
                  + " bytes with this child, but may be at most "
                  + maxChainSize);
        }
        Chains.push(section.shard, item, child);
      } finally {
        section.leave();
      }
    }
  }

  public WriteHandle pop(WriteHandle parentHandle) {
    try (Handle parent = handles.own(parentHandle, "parent").retainItem()) {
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
