package io.spillcache.internal.core;

import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/**
 * Passes short tasks to a pool without waking a thread for each, which would cost the I/O thread as
 * much as the read. Runners drain a queue, and one lingers when it is empty. While all the runners
 * are busy a watcher looks on, and becomes one more if the queue stands still: tasks may block.
 *
 * <p>A submitter adds and then reads the roles; a thread gives up its role and then looks at the
 * queue. So no task is left behind.
 */
final class Relay implements Executor {
  private static final long LINGER_NANOS = 50_000;
  private static final long WATCH_NANOS = 1_000_000;

  private final Queue<Runnable> queue = new ConcurrentLinkedQueue<>();
  private final AtomicInteger runners = new AtomicInteger();
  private final AtomicBoolean lingering = new AtomicBoolean();
  private final AtomicBoolean watching = new AtomicBoolean();
  private final Executor pool;
  private final int usualRunners;
  private volatile BooleanSupplier chore = () -> false;

  /** {@code pool} has more threads than {@code usualRunners}, and refuses nothing. */
  Relay(Executor pool, int usualRunners) {
    this.pool = pool;
    this.usualRunners = usualRunners;
  }

  /** Sets what the lingering runner does meanwhile. It must neither block nor throw. */
  void whenIdle(BooleanSupplier chore) {
    this.chore = chore;
  }

  @Override
  public void execute(Runnable task) {
    queue.add(task);
    recruit();
  }

  private void recruit() {
    if (lingering.get() || queue.isEmpty()) {
      return;
    }
    if (runners.get() < usualRunners) {
      runners.incrementAndGet();
      pool.execute(this::run);
    } else if (!watching.get() && watching.compareAndSet(false, true)) {
      pool.execute(this::watch);
    }
  }

  private void run() {
    try {
      do {
        for (Runnable task = queue.poll(); task != null; task = queue.poll()) {
          recruit();
          task.run();
        }
      } while (runners.get() <= usualRunners && linger());
    } finally {
      runners.decrementAndGet();
      recruit();
    }
  }

  /** Whether a task came soon. */
  @SuppressWarnings("ThreadPriorityCheck") // Its maker may need this very processor.
  private boolean linger() {
    if (!lingering.compareAndSet(false, true)) {
      return false;
    }
    long start = System.nanoTime();
    while (queue.isEmpty() && System.nanoTime() - start < LINGER_NANOS) {
      if (!chore.getAsBoolean()) {
        Thread.yield();
      }
    }
    lingering.set(false);
    return !queue.isEmpty();
  }

  @SuppressWarnings("ReferenceEquality")
  private void watch() {
    Runnable first;
    Runnable next = queue.peek();
    do {
      first = next;
      Thread.interrupted(); // or what a task left behind would make this spin
      LockSupport.parkNanos(WATCH_NANOS);
      next = queue.peek();
    } while (next != null && next != first);
    watching.set(false);
    if (next == null) {
      recruit();
    } else {
      runners.incrementAndGet();
      run();
    }
  }
}
