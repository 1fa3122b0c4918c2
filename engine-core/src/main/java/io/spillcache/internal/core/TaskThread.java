package io.spillcache.internal.core;

import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One daemon thread that runs tasks in order, and a tick between them. Nothing ends it but {@link
 * #close}, and giving it a task takes no lock: the JDK's executors promise neither.
 */
final class TaskThread implements Executor {
  private static final long TICK_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

  private final Queue<Runnable> tasks = new ConcurrentLinkedQueue<>();
  private final AtomicBoolean started = new AtomicBoolean();
  private final String name;
  private final Consumer<Throwable> onThrow;
  private final @Nullable ClassLoader loader = Thread.currentThread().getContextClassLoader();
  private volatile @Nullable Thread thread;
  private volatile @Nullable Runnable tick;
  private volatile boolean closed;

  TaskThread(String name, Consumer<Throwable> onThrow) {
    this.name = name;
    this.onThrow = onThrow;
  }

  void everyTick(Runnable task) {
    tick = task;
    ensureStarted();
    LockSupport.unpark(thread);
  }

  /** Throws only if it has not taken the task. Once closed, it runs the task here. */
  @Override
  public void execute(Runnable task) {
    if (!closed) {
      ensureStarted();
    }
    tasks.add(task);
    LockSupport.unpark(thread);
    if (closed && tasks.remove(task)) {
      task.run();
    }
  }

  private void ensureStarted() {
    if (!started.get() && started.compareAndSet(false, true)) {
      try {
        Thread fresh = new Thread(this::serve, name);
        fresh.setDaemon(true);
        fresh.setContextClassLoader(loader);
        thread = fresh;
        fresh.start();
      } catch (Throwable refused) {
        started.set(false);
        throw refused;
      }
    }
  }

  private void serve() {
    long nextTick = System.nanoTime() + TICK_NANOS;
    while (!closed || !tasks.isEmpty()) {
      try {
        Runnable periodic = closed ? null : tick;
        if (periodic != null && System.nanoTime() - nextTick >= 0) {
          nextTick = System.nanoTime() + TICK_NANOS;
          periodic.run();
        }
        Runnable task = tasks.poll();
        if (task != null) {
          task.run();
        } else if (!closed) {
          Thread.interrupted(); // or the wait would end at once
          LockSupport.parkNanos(periodic == null ? Long.MAX_VALUE : nextTick - System.nanoTime());
        }
      } catch (Throwable thrown) {
        onThrow.accept(thrown);
      }
    }
  }

  /** Ends the thread once it has run what it was given. */
  void close() {
    closed = true;
    LockSupport.unpark(thread);
  }
}
