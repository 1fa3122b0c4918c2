package io.spillcache.internal.nvm.device;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import org.jspecify.annotations.Nullable;

/** A first-in, first-out queue for one thread at a time, which allocates nothing. */
final class Chain<T extends Link<T>> {
  private @Nullable T first;
  private @Nullable T last;

  boolean isEmpty() {
    return first == null;
  }

  void add(T item) {
    item.next = null;
    if (last == null) {
      first = item;
    } else {
      last.next = item;
    }
    last = item;
  }

  @Nullable T peek() {
    return first;
  }

  @CanIgnoreReturnValue
  @Nullable T poll() {
    T item = first;
    if (item != null) {
      first = item.next;
      item.next = null;
      if (first == null) {
        last = null;
      }
    }
    return item;
  }
}
