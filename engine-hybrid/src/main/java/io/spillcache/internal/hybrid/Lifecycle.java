package io.spillcache.internal.hybrid;

import static io.spillcache.internal.hybrid.Parts.HANDLES;
import static io.spillcache.internal.hybrid.Parts.VISITORS;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.spillcache.internal.core.Counters;
import java.lang.invoke.VarHandle;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * Whether the cache is open, and who may still touch its memory without a lock. Such a thread first
 * counts itself and then reads the state; the closer first writes the state and then sums. So one
 * of the two sees the other.
 */
final class Lifecycle {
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

  Lifecycle(String name, Counters counters, Runnable releaseMemory) {
    this.name = name;
    this.counters = counters;
    this.releaseMemory = releaseMemory;
  }

  boolean isClosed() {
    return state == State.CLOSED;
  }

  void checkOpen() {
    if (isClosed()) {
      throw closedError();
    }
  }

  IllegalStateException closedError() {
    return new IllegalStateException("cache " + name + " is closed");
  }

  /** Counts a handle before it pins anything, and returns the thread's stripe of the counters. */
  @CanIgnoreReturnValue
  int openHandle() {
    return enter(HANDLES);
  }

  void closeHandle() {
    leave(HANDLES);
  }

  /** Keeps the memory from being released during a call that holds no handle and no lock. */
  void beginVisit() {
    enter(VISITORS);
  }

  /** As {@link #beginVisit}, but false if the cache is closed. */
  boolean tryVisit() {
    try {
      beginVisit();
      return true;
    } catch (IllegalStateException closed) {
      return false;
    }
  }

  void endVisit() {
    leave(VISITORS);
  }

  @CanIgnoreReturnValue
  private int enter(int counter) {
    checkOpen(); // Or a stream of refused calls could keep the closer from ever counting 0.
    int stripe = counters.stripe();
    counters.addFenced(stripe, counter, 1);
    if (state != State.OPEN) {
      awaitVerdict(stripe, counter);
    }
    return stripe;
  }

  private void awaitVerdict(int stripe, int counter) {
    leave(counter);
    synchronized (this) {
      checkOpen();
      counters.addFenced(stripe, counter, 1);
    }
  }

  private void leave(int counter) {
    counters.add(counters.stripe(), counter, -1);
    if (isClosed()) {
      VarHandle.fullFence();
      releaseIfUnused();
    }
  }

  long openHandles() {
    return Math.max(0, counters.sum(HANDLES));
  }

  /** Closes unless a handle is open, and tells whether it did. */
  synchronized boolean closeIfIdle() {
    state = State.DECIDING;
    state = openHandles() == 0 ? State.CLOSED : State.OPEN;
    return isClosed();
  }

  synchronized void close() {
    state = State.CLOSED;
  }

  /** Releases the memory now, or when the last handle closes: until then its bytes stay right. */
  void release() {
    releasable.set(true);
    releaseIfUnused();
  }

  private void releaseIfUnused() {
    if (releasable.get()
        && counters.sum(HANDLES) == 0
        && counters.sum(VISITORS) == 0
        && releasable.getAndSet(false)) {
      releaseMemory.run();
    }
  }
}
