package io.spillcache.internal.core;

import java.lang.System.Logger.Level;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.ForkJoinWorkerThread;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.BooleanSupplier;

/** The scheduler of a real cache. Its threads are daemons, and start when they are first needed. */
public final class ThreadScheduler implements Scheduler {
  private static final int MAX_WORKERS = 512;

  private final ForkJoinPool workerPool;
  private final ForkJoinPool callbackPool;
  private final ExecutorService fillerThread;
  private final ScheduledThreadPoolExecutor maintenanceThread;
  private final Relay workers;
  private final Relay callbacks;
  private final Executor filler;
  private final Executor maintenance;

  public ThreadScheduler(String name) {
    int cores = Math.min(MAX_WORKERS / 2, Math.max(2, Runtime.getRuntime().availableProcessors()));
    workerPool = growingPool(name + "-worker", cores);
    callbackPool = growingPool(name + "-callback", cores);
    fillerThread = Executors.newSingleThreadExecutor(daemon(name + "-filler"));
    maintenanceThread = new ScheduledThreadPoolExecutor(1, daemon(name + "-maintenance"));
    // One processor is left to the I/O thread.
    workers = new Relay(orCaller(workerPool), cores - 1);
    callbacks = new Relay(orCaller(callbackPool), cores - 1);
    filler = orCaller(fillerThread);
    maintenance = orCaller(task -> maintenanceThread.execute(logging(task)));
  }

  /** It adds a thread for one that waits on a future, so its tasks may block on the cache. */
  private static ForkJoinPool growingPool(String name, int cores) {
    ClassLoader loader = Thread.currentThread().getContextClassLoader();
    return new ForkJoinPool(
        cores,
        pool -> {
          ForkJoinWorkerThread thread =
              ForkJoinPool.defaultForkJoinWorkerThreadFactory.newThread(pool);
          thread.setName(name);
          thread.setContextClassLoader(loader);
          return thread;
        },
        null,
        true,
        cores,
        MAX_WORKERS,
        1,
        saturated -> true,
        30,
        TimeUnit.SECONDS);
  }

  private static ThreadFactory daemon(String name) {
    return task -> {
      Thread thread = new Thread(task, name);
      thread.setDaemon(true);
      return thread;
    };
  }

  private static Executor orCaller(Executor executor) {
    return task -> {
      try {
        executor.execute(task);
      } catch (RejectedExecutionException closed) {
        task.run();
      }
    };
  }

  // A scheduled executor would swallow the failure, and cancel the task's later runs.
  private static Runnable logging(Runnable task) {
    return () -> {
      try {
        task.run();
      } catch (RuntimeException | Error failure) {
        System.getLogger("io.spillcache").log(Level.ERROR, "Cache maintenance failed", failure);
      }
    };
  }

  @Override
  public Executor workers() {
    return workers;
  }

  @Override
  public Executor callbacks() {
    return callbacks;
  }

  @Override
  public void whenIdle(BooleanSupplier chore) {
    workers.whenIdle(chore);
  }

  @Override
  public boolean isWorker() {
    return Thread.currentThread() instanceof ForkJoinWorkerThread thread
        && (thread.getPool().equals(workerPool) || thread.getPool().equals(callbackPool));
  }

  @Override
  public Executor filler() {
    return filler;
  }

  @Override
  public Executor maintenance() {
    return maintenance;
  }

  @Override
  public void everyTick(Runnable task) {
    var unused =
        maintenanceThread.scheduleWithFixedDelay(logging(task), 100, 100, TimeUnit.MILLISECONDS);
  }

  @Override
  public long nanoTime() {
    return System.nanoTime();
  }

  @Override
  public boolean await(CompletableFuture<?> future, long nanos) {
    if (future.isDone()) {
      return true;
    }
    long start = System.nanoTime();
    boolean interrupted = false;
    try {
      while (true) {
        try {
          if (nanos == FOREVER) {
            future.get();
          } else {
            future.get(nanos - (System.nanoTime() - start), TimeUnit.NANOSECONDS);
          }
          return true;
        } catch (InterruptedException again) {
          interrupted = true;
        } catch (ExecutionException | CancellationException | TimeoutException ended) {
          return future.isDone();
        }
      }
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }

  @Override
  public boolean mayWaitInKernel() {
    // Java 17 has no Thread.isVirtual().
    return !Thread.currentThread().getClass().getName().endsWith("VirtualThread");
  }

  @Override
  public void close() {
    maintenanceThread.shutdown();
    fillerThread.shutdown();
    workerPool.shutdown();
    callbackPool.shutdown();
  }
}
