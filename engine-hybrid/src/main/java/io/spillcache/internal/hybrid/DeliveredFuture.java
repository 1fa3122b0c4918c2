package io.spillcache.internal.hybrid;

import io.spillcache.internal.core.Scheduler;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A user's future of flash work, or a stage that depends on it. It completes on the executor, to
 * which a worker hands it, since an executor may run tasks in place.
 *
 * <p>A continuation that waits for such a future may hold the very thread that would complete it.
 * So a thread that is one of those, and is about to wait, completes the future itself.
 */
class DeliveredFuture<T> extends CompletableFuture<T> {
  private static final ThreadLocal<Boolean> DELIVERING = ThreadLocal.withInitial(() -> false);

  private record Work(
      Scheduler scheduler,
      CompletableFuture<?> finished,
      AtomicReference<@Nullable Runnable> completion) {
    void complete() {
      Runnable once = completion.getAndSet(null);
      boolean outer = DELIVERING.get();
      DELIVERING.set(true);
      try {
        if (once != null) {
          once.run();
        }
      } finally {
        DELIVERING.set(outer);
      }
    }
  }

  private @Nullable Work work;

  DeliveredFuture() {}

  /** A dependent stage. */
  DeliveredFuture(DeliveredFuture<?> source) {
    work = source.work;
  }

  /**
   * Has {@code completion} complete this future once {@code finished} has: here if it already has,
   * and else on {@code executor}, or on a worker if that is null. Call before the user has it.
   *
   * @param rejected is told if the executor refuses
   */
  final void deliver(
      Scheduler scheduler,
      CompletableFuture<?> finished,
      @Nullable Executor executor,
      Runnable completion,
      Consumer<Throwable> rejected) {
    if (finished.isDone()) {
      completion.run();
      return;
    }
    Work pending = new Work(scheduler, finished, new AtomicReference<>(completion));
    work = pending;
    Runnable handOver =
        () -> {
          try {
            Objects.<Executor>requireNonNullElse(executor, Runnable::run)
                .execute(pending::complete);
          } catch (RuntimeException refusal) {
            rejected.accept(refusal);
          }
        };
    var unused = finished.thenRun(() -> scheduler.workers().execute(handOver));
  }

  @Override
  public <U> CompletableFuture<U> newIncompleteFuture() {
    return new DeliveredFuture<>(this);
  }

  @Override
  public final T join() {
    help(Scheduler.FOREVER);
    return super.join();
  }

  @Override
  public final T get() throws InterruptedException, ExecutionException {
    help(Scheduler.FOREVER);
    return super.get();
  }

  @Override
  public final T get(long timeout, TimeUnit unit)
      throws InterruptedException, ExecutionException, TimeoutException {
    long start = System.nanoTime();
    help(unit.toNanos(timeout));
    return super.get(
        Math.max(0, unit.toNanos(timeout)) - (System.nanoTime() - start), TimeUnit.NANOSECONDS);
  }

  private void help(long nanos) {
    Work pending = work;
    if (pending != null
        && !isDone()
        && (DELIVERING.get() || pending.scheduler.isWorker())
        && pending.scheduler.await(pending.finished, nanos)) {
      pending.complete();
    }
  }
}
