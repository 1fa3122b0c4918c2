package io.spillcache.internal.ram;

import io.spillcache.internal.core.Memory;

/**
 * The children of items. A child lies in its parent's shard, and whoever pins one pins the parent
 * too, so a chain moves and ends only while its parent is unpinned. All under the shard's lock.
 */
public final class Chains {
  /** What a child counts beside its value in a chain's size: its header and its usual padding. */
  public static final int CHILD_OVERHEAD = Item.HEADER_BYTES + 8;

  private Chains() {}

  /** The size of an item's children together. */
  public static int size(Memory memory, int parent) {
    int newest = Item.chain(memory, parent);
    return newest == 0 ? 0 : (int) Item.expiry(memory, newest);
  }

  /** An item's children, newest first. */
  public static int[] children(Memory memory, int parent) {
    int count = 0;
    for (int child = Item.chain(memory, parent); child != 0; child = Item.next(memory, child)) {
      count++;
    }
    int[] children = new int[count];
    for (int i = 0; i < count; i++) {
      children[i] = i == 0 ? Item.chain(memory, parent) : Item.next(memory, children[i - 1]);
    }
    return children;
  }

  /** Puts an unlinked child at the front of the chain of the parent that it was allocated for. */
  public static void push(Shard shard, int parent, int child) {
    Memory memory = shard.memory;
    int older = Item.chain(memory, parent);
    Item.setExpiry(
        memory, child, (long) size(memory, parent) + shard.values.length(child) + CHILD_OVERHEAD);
    Item.setPrevious(memory, child, 0);
    Item.setNext(memory, child, older);
    if (older != 0) {
      Item.setPrevious(memory, older, child);
    }
    Item.setChain(memory, parent, child);
    memory.getAndAddInt(child + Item.STATE, Item.LINKED);
  }

  /** Unlinks the newest child and returns it with a pin, or returns 0. */
  public static int pop(Memory memory, int parent) {
    int child = Item.chain(memory, parent);
    if (child != 0) {
      int older = Item.next(memory, child);
      Item.setChain(memory, parent, older);
      if (older != 0) {
        Item.setPrevious(memory, older, 0);
      }
      memory.getAndAddInt(child + Item.STATE, 1 - Item.LINKED);
    }
    return child;
  }

  /** Points the children of an item at its new place. */
  static void parentMoved(Memory memory, int parent) {
    for (int child = Item.chain(memory, parent); child != 0; child = Item.next(memory, child)) {
      Item.setChain(memory, child, parent);
    }
  }

  /** Points the neighbours of a child at its new place. */
  static void childMoved(Memory memory, int child) {
    int newer = Item.previous(memory, child);
    int older = Item.next(memory, child);
    if (newer == 0) {
      Item.setChain(memory, Item.chain(memory, child), child);
    } else {
      Item.setNext(memory, newer, child);
    }
    if (older != 0) {
      Item.setPrevious(memory, older, child);
    }
  }
}
