package io.spillcache.internal.nvm;

import io.spillcache.internal.core.Scheduler;
import io.spillcache.internal.core.Signal;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Lets writers wait for background work, but only once for work that has stopped: after one has
 * waited in vain, nobody waits until the next step.
 */
public final class Backpressure {
  private final AtomicLong steps = new AtomicLong();

  private final Signal signal;
  private final long maxWaitNanos;
  private final Runnable onGivingUp;
  private volatile long gaveUpAt = -1;
  private volatile boolean closed;

  Backpressure(Scheduler scheduler, long maxWaitNanos, Runnable onGivingUp) {
    this.onGivingUp = onGivingUp;

    this.maxWaitNanos = maxWaitNanos;
    signal = new Signal(scheduler);
  }

  /** The steps so far. Read it before the attempt that may have to wait. */
  public long steps() {
    return steps.get();
  }

  /** Whether waiting is pointless for now. */
  public boolean isStuck() {
    return gaveUpAt == steps.get() || closed;
  }

  /**
   * Waits for a step after {@code seen}, for what is left of the longest wait.
   *
   * @param waited what the caller's earlier waits returned, or 0
   */
  public long awaitStep(long seen, long waited) {
    long used = signal.awaitPatiently(() -> steps.get() != seen || closed, maxWaitNanos, waited);
    if (used >= 0) {
      return used;
    }
    onGivingUp.run();
    gaveUpAt = seen;
    return maxWaitNanos;
  }

  void giveUp() {
    gaveUpAt = steps.get();
  }

  void step() {
    steps.incrementAndGet();
    signal.fire();
  }

  void close() {
    closed = true;
    signal.fire();
  }
}
