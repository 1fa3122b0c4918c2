package io.spillcache.internal.codec;

import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;

/**
 * A few objects that are costly to make and serve one thread at a time. Thread locals would make
 * one for each virtual thread, and keep an application's classes after it is undeployed.
 */
public final class Spares<T> {
  private static final int SLOTS = 2 * Runtime.getRuntime().availableProcessors();

  private final AtomicReferenceArray<@Nullable T> slots = new AtomicReferenceArray<>(SLOTS);

  /** One that nobody else has, or null if there is none. */
  public @Nullable T take() {
    int first = firstSlot();
    for (int i = 0; i < SLOTS; i++) {
      int slot = (first + i) % SLOTS;
      T spare = slots.get(slot);
      if (spare != null && slots.compareAndSet(slot, spare, null)) {
        return spare;
      }
    }
    return null;
  }

  /** Keeps an object for the next taker, and tells whether there was room. */
  public boolean offer(T spare) {
    int first = firstSlot();
    for (int i = 0; i < SLOTS; i++) {
      int slot = (first + i) % SLOTS;
      if (slots.get(slot) == null && slots.compareAndSet(slot, null, spare)) {
        return true;
      }
    }
    return false;
  }

  private static int firstSlot() {
    return Math.floorMod(System.identityHashCode(Thread.currentThread()), SLOTS);
  }
}
