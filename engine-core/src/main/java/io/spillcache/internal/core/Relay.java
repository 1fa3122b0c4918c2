package io.spillcache.internal.core;

import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;

/**
 * Passes short tasks to a pool without waking a thread for each, which would cost the I/O thread as
 * much as the read. Runners drain a queue, and one lingers when it is empty. Tasks may block, so
 * while all the runners are busy a watcher looks on. If the queue lags it gives each task to the
 * pool, where later ones go too until all of those have ended.
 *
 * <p>A submitter adds and then reads the roles; a thread gives up its role and then looks at the
 * queue. So no task is left behind.
 */
final class Relay implements Executor {
  private static final long LINGER_NANOS = 15_000;
  private static final long WATCH_NANOS = 1_000_000;

  private final Queue<Runnable> queue = new ConcurrentLinkedQueue<>();
  private final AtomicInteger runners = new AtomicInteger();
  private final AtomicBoolean lingering = new AtomicBoolean();
  private final AtomicBoolean watching = new AtomicBoolean();
  private final AtomicInteger bypassing = new AtomicInteger();
  private final Executor pool;
  private final int maxRunners;
  private final Consumer<Throwable> onThrow;
  private final Runnable runner = this::run;
  private final Runnable watcher = this::watch;
  private volatile BooleanSupplier chore = () -> false;

  /** {@code pool} has more threads than {@code maxRunners}, and refuses nothing. */
  Relay(Executor pool, int maxRunners, Consumer<Throwable> onThrow) {
    this.onThrow = onThrow;
    this.pool = pool;
    this.maxRunners = maxRunners;
  }

  /** Sets what the lingering runner does meanwhile. It must not block. */
  void whenIdle(BooleanSupplier chore) {
    this.chore = chore;
  }

  /** Throws only if it has not taken the task. */
  @Override
  public void execute(Runnable task) {
    if (bypassing.get() == 0 || !bypass(task)) {
      queue.add(task);
      recruit();
    }
  }

  /** Finds a thread for the queue if it needs one. The tick calls it too, in case that failed. */
  void recruit() {
    if (lingering.get() || queue.isEmpty()) {
      return;
    }
    int running = runners.get();
    if (running < maxRunners && runners.compareAndSet(running, running + 1)) {
      if (!toPool(runner)) {
        runners.decrementAndGet();
      }
    } else if (!watching.get() && watching.compareAndSet(false, true) && !toPool(watcher)) {
      watching.set(false);
    }
  }

  /** Whether the task will run. A pool that throws may have queued it all the same. */
  private boolean toPool(Runnable task) {
    AtomicBoolean taken = null;
    try {
      AtomicBoolean once = new AtomicBoolean();
      taken = once;
      pool.execute(
          () -> {
            if (once.compareAndSet(false, true)) {
              runSafely(task);
            }
          });
      return true;
    } catch (Throwable thrown) {
      onThrow.accept(thrown);
      return taken != null && !taken.compareAndSet(false, true);
    }
  }

  /** A pool's thread that dies takes the tasks that it has queued with it. */
  private void runSafely(Runnable task) {
    try {
      task.run();
    } catch (Throwable thrown) {
      onThrow.accept(thrown);
    }
  }

  private void run() {
    try {
      do {
        for (Runnable task = queue.poll(); task != null; task = queue.poll()) {
          recruit();
          runSafely(task);
        }
      } while (linger());
    } finally {
      runners.decrementAndGet();
      recruit();
    }
  }

  /** Whether a task came soon. Yielding here would cost a whole time slice on a busy machine. */
  private boolean linger() {
    if (!lingering.compareAndSet(false, true)) {
      return false;
    }
    try {
      long start = System.nanoTime();
      while (queue.isEmpty() && System.nanoTime() - start < LINGER_NANOS) {
        if (!chore.getAsBoolean()) {
          Thread.onSpinWait();
        }
      }
    } finally {
      lingering.set(false);
    }
    return !queue.isEmpty();
  }

  private void watch() {
    AtomicBoolean reached;
    try {
      AtomicBoolean marker = new AtomicBoolean();
      reached = marker;
      queue.add(() -> marker.set(true));
      Thread.interrupted(); // or what a task left behind would cut the wait short
      LockSupport.parkNanos(WATCH_NANOS);
    } finally {
      watching.set(false);
    }
    if (!reached.get()) {
      for (Runnable task = queue.poll(); task != null; task = queue.poll()) {
        if (!bypass(task)) {
          runSafely(task);
        }
      }
    }
    recruit();
  }

  /** Tells whether the pool has taken the task. */
  private boolean bypass(Runnable task) {
    boolean taken = false;
    bypassing.incrementAndGet();
    try {
      taken =
          toPool(
              () -> {
                runSafely(task);
                bypassing.decrementAndGet();
              });
    } catch (OutOfMemoryError full) {
      onThrow.accept(full);
    }
    if (!taken) {
      bypassing.decrementAndGet();
    }
    return taken;
  }
}
