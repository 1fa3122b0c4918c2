package io.spillcache.internal.hybrid.state;

import io.spillcache.internal.core.Backoff;
import io.spillcache.internal.core.Counters;
import java.lang.invoke.VarHandle;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * Whether the cache is open, and who may still touch its memory without a lock. Such a thread first
 * counts itself and then reads the state; the closer first writes the state and then sums. So one
 * of the two sees the other.
 */
public final class Lifecycle {
  private enum State {
    OPEN,
    /** A shutdown is counting the handles, and new ones wait for its verdict. */
    DECIDING,
    CLOSED
  }

  private final String name;
  private final Counters counters;
  private final Runnable releaseMemory;
  private final AtomicBoolean releasable = new AtomicBoolean();
  private volatile State state = State.OPEN;

  public Lifecycle(String name, Counts counts, Runnable releaseMemory) {
    this.name = name;
    counters = counts.counters;
    this.releaseMemory = releaseMemory;
  }

  public boolean isClosed() {
    return state == State.CLOSED;
  }

  public void checkOpen() {
    if (isClosed()) {
      throw closedError();
    }
  }

  public IllegalStateException closedError() {
    return new IllegalStateException("cache " + name + " is closed");
  }

  /** Counts a handle before it pins anything. */
  public void openHandle() {
    if (!tryEnter(Counts.HANDLES)) {
      throw closedError();
    }
  }

  public void closeHandle() {
    leave(Counts.HANDLES);
  }

  /** Keeps the memory from being released during a call that holds no handle and no lock. */
  public void beginVisit() {
    if (!tryVisit()) {
      throw closedError();
    }
  }

  /** As {@link #beginVisit}, but false if the cache is closed. */
  public boolean tryVisit() {
    return tryEnter(Counts.VISITORS);
  }

  /** Closes a handle and begins a visit, also in a cache that is closed. */
  public void turnHandleIntoVisit() {
    counters.addFenced(counters.stripe(), Counts.VISITORS, 1);
    closeHandle();
  }

  public void endVisit() {
    leave(Counts.VISITORS);
  }

  private boolean tryEnter(int counter) {
    // Tested first too, or a stream of refused calls could keep the closer from ever counting 0.
    for (int round = 0; !isClosed(); round++) {
      if (state == State.OPEN) {
        counters.addFenced(counters.stripe(), counter, 1);
        if (state == State.OPEN) {
          return true;
        }
        leave(counter);
      }
      Backoff.pause(round);
    }
    return false;
  }

  private void leave(int counter) {
    counters.add(counters.stripe(), counter, -1);
    if (isClosed()) {
      VarHandle.fullFence();
      releaseIfUnused();
    }
  }

  public long openHandles() {
    return Math.max(0, counters.sum(Counts.HANDLES));
  }

  /** Closes unless a handle is open, and tells whether it did. One thread closes at a time. */
  public boolean closeIfIdle() {
    state = State.DECIDING;
    state = openHandles() == 0 ? State.CLOSED : State.OPEN;
    return isClosed();
  }

  public void close() {
    state = State.CLOSED;
  }

  /** Releases the memory now, or when the last handle closes: until then its bytes stay right. */
  public void release() {
    releasable.set(true);
    releaseIfUnused();
  }

  private void releaseIfUnused() {
    if (releasable.get()
        && counters.sum(Counts.HANDLES) == 0
        && counters.sum(Counts.VISITORS) == 0
        && releasable.getAndSet(false)) {
      releaseMemory.run();
    }
  }
}
