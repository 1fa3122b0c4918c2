package io.spillcache.internal.core;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.lang.ref.WeakReference;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;

/**
 * A few counters for the hot path. Each thread owns a stripe of them where it can, and then counts
 * with plain stores: an atomic addition would keep the processor from overlapping lookups.
 */
public final class Counters {
  private static final VarHandle CELL = MethodHandles.arrayElementVarHandle(long[].class);
  private static final int STRIPES = 64;
  private static final int STRIDE = 16;
  private static final int FIRST_SHARED = (STRIPES + 1) * STRIDE;

  private final AtomicReferenceArray<@Nullable WeakReference<Thread>> owners =
      new AtomicReferenceArray<>(STRIPES);
  private final long[] cells = new long[FIRST_SHARED + STRIPES * STRIDE];

  /** The calling thread's stripe, for it alone to use. */
  public int stripe() {
    Thread thread = Thread.currentThread();
    int slot = (int) thread.getId() & (STRIPES - 1);
    WeakReference<Thread> owner = owners.getPlain(slot);
    return (owner != null && owner.refersTo(thread)) || claim(slot, thread)
        ? (slot + 1) * STRIDE
        : FIRST_SHARED + slot * STRIDE;
  }

  private boolean claim(int slot, Thread thread) {
    WeakReference<Thread> owner = owners.get(slot);
    Thread holder = owner == null ? null : owner.get();
    // The state is the cheap test; isAlive() orders the dead thread's stores before ours.
    boolean free =
        holder == null || (holder.getState() == Thread.State.TERMINATED && !holder.isAlive());
    try {
      return free && owners.compareAndSet(slot, owner, new WeakReference<>(thread));
    } catch (OutOfMemoryError full) {
      return false; // Counting must never fail.
    }
  }

  /** Adds to one of 8 counters, with release order. */
  public void add(int stripe, int counter, long delta) {
    if (stripe < FIRST_SHARED) {
      CELL.setRelease(cells, stripe + counter, cells[stripe + counter] + delta);
    } else {
      addFenced(stripe, counter, delta);
    }
  }

  /** Adds before any later volatile read. */
  public void addFenced(int stripe, int counter, long delta) {
    long unused = (long) CELL.getAndAdd(cells, stripe + counter, delta);
  }

  public long sum(int counter) {
    long sum = 0;
    for (int cell = counter; cell < cells.length; cell += STRIDE) {
      sum += (long) CELL.getVolatile(cells, cell);
    }
    return sum;
  }
}
