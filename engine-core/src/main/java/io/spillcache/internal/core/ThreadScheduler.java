package io.spillcache.internal.core;

import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executor;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.ForkJoinWorkerThread;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;

/** The scheduler of a real cache. Its threads are daemons, and start when they are first needed. */
public final class ThreadScheduler implements Scheduler {
  private static final int MAX_WORKERS = 512;

  private final ForkJoinPool workerPool;
  private final ForkJoinPool callbackPool;
  private final TaskThread filler;
  private final TaskThread maintenance;
  private final Relay workers;
  private final Relay callbacks;
  private volatile Consumer<Throwable> onThrow = thrown -> {};

  public ThreadScheduler(String name) {
    int cores = Math.min(MAX_WORKERS / 2, Math.max(2, Runtime.getRuntime().availableProcessors()));
    workerPool = growingPool(name + "-worker", cores);
    callbackPool = growingPool(name + "-callback", cores);
    Consumer<Throwable> report = thrown -> onThrow.accept(thrown);
    filler = new TaskThread(name + "-filler", report);
    maintenance = new TaskThread(name + "-maintenance", report);
    // One processor is left to the I/O thread.
    workers = new Relay(orCaller(workerPool), cores - 1, report);
    callbacks = new Relay(orCaller(callbackPool), cores - 1, report);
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

  private static Executor orCaller(Executor executor) {
    return task -> {
      try {
        executor.execute(task);
      } catch (RejectedExecutionException closed) {
        task.run();
      }
    };
  }

  @Override
  public void onThrow(Consumer<Throwable> listener) {
    onThrow = listener;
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
    maintenance.everyTick(
        () -> {
          workers.recruit();
          callbacks.recruit();
          task.run();
        });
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
    return !Backoff.isVirtual();
  }

  @Override
  public void close() {
    maintenance.close();
    filler.close();
    workerPool.shutdown();
    callbackPool.shutdown();
  }
}
