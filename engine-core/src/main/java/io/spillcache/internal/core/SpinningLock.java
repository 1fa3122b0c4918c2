package io.spillcache.internal.core;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;

/**
 * A lock for short critical sections, and not reentrant. Taking it moves one cache line, once, and
 * allocates nothing.
 *
 * <p>It also sees to it that nobody finds what it guards half changed. The holder brackets each
 * series of stores with {@link #beginChange} and {@link #endChange}, and uses no {@code finally}
 * for that. A change that is still open when the lock is given up was cut short by a throw, and the
 * repair runs then. If the repair throws too, it runs again for the next holder.
 */
public class SpinningLock extends LinePadding {
  private static final VarHandle HELD;

  static {
    try {
      HELD = MethodHandles.lookup().findVarHandle(SpinningLock.class, "held", boolean.class);
    } catch (ReflectiveOperationException impossible) {
      throw new LinkageError("SpinningLock.held", impossible);
    }
  }

  private final Runnable repair;

  private volatile boolean held;

  /** How often it has been given up. */
  private int turns;

  private int openChanges;

  /** A lock for changes in which nothing can throw. */
  public SpinningLock() {
    this(() -> {});
  }

  /** {@code repair} allocates nothing, and may be cut short and run again. */
  public SpinningLock(Runnable repair) {
    this.repair = repair;
  }

  /** Takes the lock, for a thread that may hold others. */
  public final void lock() {
    for (int round = 0; !tryLock(round); round++) {
      Backoff.pauseHolding(round);
    }
    ensureWhole();
  }

  /** Takes the lock, for a thread that holds none. */
  public final void lockFirst() {
    for (int round = 0; !tryLock(round); round++) {
      Backoff.pause(round);
    }
    ensureWhole();
  }

  /** The first try does not look: that would fetch the line twice, to read and then to write. */
  private boolean tryLock(int round) {
    return (round == 0 || !held) && HELD.compareAndSet(this, false, true);
  }

  private void ensureWhole() {
    if (openChanges != 0) {
      try {
        repair();
      } finally {
        if (openChanges != 0) {
          release();
        }
      }
    }
  }

  public final void unlock() {
    try {
      if (openChanges != 0) {
        repair();
      }
    } finally {
      release();
    }
  }

  /** In one place, since the JVM allocates when it first runs such a call. */
  private void release() {
    VarHandle.releaseFence();
    turns++;
    HELD.setRelease(this, false);
  }

  private void repair() {
    repair.run();
    openChanges = 0;
  }

  /** Changes may nest. */
  public final void beginChange() {
    openChanges++;
  }

  public final void endChange() {
    openChanges--;
  }

  /** Begins to read without the lock. What is read counts only if {@link #wasFreeSince}. */
  public final int stamp() {
    int stamp = turns;
    VarHandle.acquireFence();
    return stamp;
  }

  /** Whether nobody has held the lock from the stamp until after the reads so far. */
  public final boolean wasFreeSince(int stamp) {
    VarHandle.acquireFence();
    return !held && turns == stamp;
  }
}
