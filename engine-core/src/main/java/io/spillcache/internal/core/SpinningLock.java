package io.spillcache.internal.core;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;

/**
 * A lock for short critical sections, and not reentrant. It is one word, so taking it moves one
 * cache line and allocates nothing. If spinning does not get it, one waiter polls, and the others
 * sleep in a queue behind that one.
 */
public final class SpinningLock {
  private static final VarHandle HELD;
  private static final int SPINS = 1000;
  private static final long NAP_NANOS = 10_000;

  static {
    try {
      HELD = MethodHandles.lookup().findVarHandle(SpinningLock.class, "held", boolean.class);
    } catch (ReflectiveOperationException impossible) {
      throw new LinkageError("SpinningLock.held", impossible);
    }
  }

  private final ReentrantLock poller = new ReentrantLock();
  private volatile boolean held;

  public void lock() {
    if (!HELD.compareAndSet(this, false, true) && !spin()) {
      poll();
    }
  }

  public void unlock() {
    held = false;
  }

  private boolean spin() {
    for (int i = 0; i < SPINS; i++) {
      Thread.onSpinWait();
      if (!held && HELD.compareAndSet(this, false, true)) {
        return true;
      }
    }
    return false;
  }

  private void poll() {
    boolean interrupted = false;
    poller.lock();
    try {
      while (!spin()) {
        interrupted |= Thread.interrupted();
        LockSupport.parkNanos(NAP_NANOS);
      }
    } finally {
      poller.unlock();
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }
}
