package io.spillcache.internal.core;

import org.jspecify.annotations.Nullable;

/**
 * Work that others wait for. It exists before it is needed, so passing it on allocates nothing. If
 * it throws, {@link Recovery} runs it again at the next tick, until it gets through.
 */
public abstract class Duty implements Runnable {
  /** A queue of duties, each of which is in one queue at most. Not thread-safe. */
  public static final class Queue {
    private @Nullable Duty first;
    private @Nullable Duty last;

    /** Adds a duty, unless it is waiting in a queue already. */
    public void add(Duty duty) {
      if (duty.queued) {
        return;
      }
      duty.queued = true;
      if (last == null) {
        first = duty;
      } else {
        last.next = duty;
      }
      last = duty;
    }

    /** Empties the queue, and returns what to give to {@link #runAll}. */
    public @Nullable Duty takeAll() {
      Duty taken = first;
      if (taken != null) {
        first = null;
        last = null;
      }
      return taken;
    }

    public static void runAll(@Nullable Duty taken) {
      for (Duty duty = taken; duty != null; ) {
        Duty following = duty.next;
        duty.next = null;
        duty.queued = false;
        duty.run();
        duty = following;
      }
    }
  }

  private final Recovery recovery;
  private @Nullable Duty next;
  private volatile boolean queued;

  protected Duty(Recovery recovery) {
    this.recovery = recovery;
  }

  /** Goes on from wherever an earlier try was cut short. It neither waits nor runs users' code. */
  protected abstract void perform();

  /** Never throws. */
  @Override
  public final void run() {
    try {
      perform();
    } catch (Throwable thrown) {
      recovery.retry(this, thrown);
    }
  }

  protected final Recovery recovery() {
    return recovery;
  }
}
