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
  private final Scheduler scheduler;
  private final Signal signal;
  private final long maxWaitNanos;
  private final Runnable onGivingUp;
  private volatile long gaveUpAt = -1;
  private volatile boolean closed;

  Backpressure(Scheduler scheduler, long maxWaitNanos, Runnable onGivingUp) {
    this.onGivingUp = onGivingUp;
    this.scheduler = scheduler;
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

  /** Waits for a step after {@code seen}, until the longest wait has passed from {@code since}. */
  public void awaitStep(long seen, long since) {
    long left = maxWaitNanos - (scheduler.nanoTime() - since);
    if (left <= 0 || !signal.await(() -> steps.get() != seen || closed, left)) {
      onGivingUp.run();
      gaveUpAt = seen;
    }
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
