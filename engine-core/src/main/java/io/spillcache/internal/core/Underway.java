package io.spillcache.internal.core;

import java.util.ArrayDeque;
import java.util.List;
import java.util.function.BooleanSupplier;

/**
 * Counts work that has begun, so that one can wait for it without waiting for what begins later.
 */
public final class Underway {
  /** The work that began between two calls of {@link #finished()}. */
  public final class Batch {
    private final long number;
    private int unfinished;

    private Batch(long number) {
      this.number = number;
    }

    /** Ends one piece of work. */
    public void end() {
      synchronized (Underway.this) {
        unfinished--;
        prune();
      }
    }
  }

  private final ArrayDeque<Batch> batches = new ArrayDeque<>(List.of(new Batch(0)));

  public synchronized Batch begin() {
    Batch batch = batches.getLast();
    batch.unfinished++;
    return batch;
  }

  /** Comes true when all that has begun so far has ended. */
  public synchronized BooleanSupplier finished() {
    long next = batches.getLast().number + 1;
    batches.add(new Batch(next));
    prune();
    return () -> oldest() >= next;
  }

  private synchronized long oldest() {
    return batches.getFirst().number;
  }

  private void prune() {
    while (batches.size() > 1 && batches.getFirst().unfinished == 0) {
      batches.removeFirst();
    }
  }
}
