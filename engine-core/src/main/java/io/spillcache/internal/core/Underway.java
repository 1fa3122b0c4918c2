package io.spillcache.internal.core;

import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Counts work that has begun, so that one can wait for it without waiting for what begins later.
 * Beginning and ending allocate nothing.
 */
public final class Underway {
  /** The work that began between two calls of {@link #finished()}. */
  public final class Batch {
    private int unfinished;
    private @Nullable Batch later;
    private volatile boolean over;

    private Batch() {}

    /** Ends one piece of work. */
    public void end() {
      lock.lock();
      unfinished--;
      prune();
      lock.unlock();
    }
  }

  private final SpinningLock lock = new SpinningLock();
  private Batch oldest = new Batch();
  private Batch newest = oldest;

  public Batch begin() {
    lock.lock();
    Batch batch = newest;
    batch.unfinished++;
    lock.unlock();
    return batch;
  }

  /** Comes true when all that has begun so far has ended. */
  public BooleanSupplier finished() {
    Batch next = new Batch();
    lock.lock();
    Batch current = newest;
    current.later = next;
    newest = next;
    prune();
    lock.unlock();
    return () -> current.over;
  }

  private void prune() {
    while (oldest.later != null && oldest.unfinished == 0) {
      oldest.over = true;
      oldest = oldest.later;
    }
  }
}
