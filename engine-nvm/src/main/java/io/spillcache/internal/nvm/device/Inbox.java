package io.spillcache.internal.nvm.device;

import java.util.concurrent.atomic.AtomicReferenceFieldUpdater;
import org.jspecify.annotations.Nullable;

/** Where any thread leaves work for one taker at a time, with no lock and no allocation. */
final class Inbox<T extends Link<T>> {
  private static final Object EMPTY = new Object();
  private static final Object CLOSED = new Object();

  /** Not a VarHandle, each use of which allocates the first time that it runs. */
  @SuppressWarnings("rawtypes")
  private static final AtomicReferenceFieldUpdater<Inbox, Object> NEWEST =
      AtomicReferenceFieldUpdater.newUpdater(Inbox.class, Object.class, "newest");

  /** A mark, or the top of a stack. */
  private volatile Object newest = EMPTY;

  /** Adds the item, unless the inbox is closed. */
  boolean offer(T item) {
    for (Object seen = newest; seen != CLOSED; seen = newest) {
      item.next = itemOrNull(seen);
      if (NEWEST.compareAndSet(this, seen, item)) {
        return true;
      }
    }
    return false;
  }

  boolean isEmpty() {
    return itemOrNull(newest) == null;
  }

  /** Moves all items to the chain, oldest first. */
  void moveTo(Chain<T> chain) {
    if (!isEmpty()) {
      unstack(NEWEST.getAndSet(this, EMPTY), chain);
    }
  }

  /** As {@link #moveTo}, and refuses later items. */
  void closeInto(Chain<T> chain) {
    unstack(NEWEST.getAndSet(this, CLOSED), chain);
  }

  private void unstack(Object top, Chain<T> chain) {
    T oldest = null;
    for (T item = itemOrNull(top); item != null; ) {
      T older = item.next;
      item.next = oldest;
      oldest = item;
      item = older;
    }
    while (oldest != null) {
      T newer = oldest.next;
      chain.add(oldest);
      oldest = newer;
    }
  }

  @SuppressWarnings("unchecked")
  private @Nullable T itemOrNull(Object top) {
    return top == EMPTY || top == CLOSED ? null : (T) top;
  }
}
