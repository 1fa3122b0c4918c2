package io.spillcache.internal.core;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;

/**
 * A lock for short critical sections, and not reentrant. It is one word, so taking it moves one
 * cache line and allocates nothing.
 *
 * <p>It also sees to it that nobody finds what it guards half changed. The holder brackets each
 * series of stores with {@link #beginChange} and {@link #endChange}, and uses no {@code finally}
 * for that. A change that is still open when the lock is given up was cut short by a throw, and the
 * repair runs then. If the repair throws too, it runs again for the next holder.
 */
public final class SpinningLock {
  private static final VarHandle TURNS;

  static {
    try {
      TURNS = MethodHandles.lookup().findVarHandle(SpinningLock.class, "turns", int.class);
    } catch (ReflectiveOperationException impossible) {
      throw new LinkageError("SpinningLock.turns", impossible);
    }
  }

  private final Runnable repair;

  /** Odd while the lock is held. */
  private volatile int turns;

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
  public void lock() {
    for (int round = 0; !tryLock(); round++) {
      Backoff.pauseHolding(round);
    }
    ensureWhole();
  }

  /** Takes the lock, for a thread that holds none. */
  public void lockFirst() {
    for (int round = 0; !tryLock(); round++) {
      Backoff.pause(round);
    }
    ensureWhole();
  }

  private boolean tryLock() {
    int seen = turns;
    return (seen & 1) == 0 && TURNS.compareAndSet(this, seen, seen + 1);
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

  public void unlock() {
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
    TURNS.setRelease(this, turns + 1);
  }

  private void repair() {
    repair.run();
    openChanges = 0;
  }

  /** Changes may nest. */
  public void beginChange() {
    openChanges++;
  }

  public void endChange() {
    openChanges--;
  }

  /** Begins to read without the lock. What is read counts only if {@link #wasFreeSince}. */
  public int stamp() {
    return turns;
  }

  /** Whether nobody has held the lock from the stamp until after the reads so far. */
  public boolean wasFreeSince(int stamp) {
    VarHandle.acquireFence();
    return (stamp & 1) == 0 && turns == stamp;
  }
}
