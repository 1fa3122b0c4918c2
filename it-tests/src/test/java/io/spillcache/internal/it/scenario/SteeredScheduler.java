package io.spillcache.internal.it.scenario;

import io.spillcache.internal.core.Scheduler;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Consumer;

/** The real threads, under a time that moves only when the test says so. */
final class SteeredScheduler implements Scheduler {
  private final LongAdder callbackTasks = new LongAdder();
  private final Scheduler real;
  private final AtomicLong now = new AtomicLong();
  private final AtomicLong skippedNanos = new AtomicLong();
  private final CompletableFuture<Boolean> timedWait = new CompletableFuture<>();
  private volatile boolean skipping;
  private volatile boolean ticking = true;
  private volatile Runnable tick = () -> {};

  SteeredScheduler(Scheduler real) {
    this.real = real;
  }

  /** From now on each wait with a limit runs out at once, and time moves on by that limit. */
  void skipWaits(boolean skip) {
    skipping = skip;
  }

  /** How long the skipped waits would have taken. */
  Duration waited() {
    return Duration.ofNanos(skippedNanos.get());
  }

  /** Waits until some thread has begun a wait with a limit, as a writer does for room. */
  void awaitTimedWait() {
    timedWait.join();
  }

  void advance(Duration time) {
    now.addAndGet(time.toNanos());
  }

  /** Leaves housekeeping to {@link #tick()}. */
  void stopTicks() {
    ticking = false;
    drain();
  }

  /** Runs one round of housekeeping, and waits for it. */
  void tick() {
    CompletableFuture.runAsync(tick, maintenance()).join();
  }

  @Override
  public void onThrow(Consumer<Throwable> listener) {
    real.onThrow(listener);
  }

  /** Waits for what the filler and the maintenance thread have been given so far. */
  void drain() {
    CompletableFuture.runAsync(() -> {}, filler()).join();
    CompletableFuture.runAsync(() -> {}, maintenance()).join();
  }

  @Override
  public Executor workers() {
    return real.workers();
  }

  @Override
  public Executor callbacks() {
    return task -> {
      callbackTasks.increment();
      real.callbacks().execute(task);
    };
  }

  long callbackTasks() {
    return callbackTasks.sum();
  }

  @Override
  public boolean isWorker() {
    return real.isWorker();
  }

  @Override
  public Executor filler() {
    return real.filler();
  }

  @Override
  public Executor maintenance() {
    return real.maintenance();
  }

  @Override
  public void everyTick(Runnable task) {
    tick = task;
    real.everyTick(
        () -> {
          if (ticking) {
            task.run();
          }
        });
  }

  @Override
  public long nanoTime() {
    return now.get();
  }

  @Override
  public boolean await(CompletableFuture<?> future, long nanos) {
    if (nanos != FOREVER) {
      timedWait.complete(true);
    }
    if (!skipping || nanos == FOREVER || future.isDone()) {
      return real.await(future, nanos);
    }
    skippedNanos.addAndGet(nanos);
    now.addAndGet(nanos);
    return false;
  }

  @Override
  public boolean mayWaitInKernel() {
    return real.mayWaitInKernel();
  }

  @Override
  public void close() {
    real.close();
  }
}
