package io.spillcache.internal.hybrid.handle;

import io.spillcache.internal.core.Duty;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * Completes a user's future once its work has finished. That happens on the executor, to which a
 * worker hands it, since an executor may run tasks in place.
 */
public final class Delivery extends Duty {
  private static final ThreadLocal<@Nullable Boolean> DELIVERING = new ThreadLocal<>();

  private final Pending work;
  private final DeliveredFuture<?> future;
  private final @Nullable Executor executor;
  private final Runnable succeed;
  private final AtomicBoolean claimed = new AtomicBoolean();
  private volatile @Nullable Throwable refusal;

  private Delivery(
      Pending work, DeliveredFuture<?> future, @Nullable Executor executor, Runnable succeed) {
    super(work.recovery);
    this.work = work;
    this.future = future;
    this.executor = executor;
    this.succeed = succeed;
  }

  /**
   * Has a future completed: here if its work has finished, and else on {@code executor}, or on a
   * worker if that is null. Call before the user has the future.
   *
   * @param succeed completes it with the result, and may be run again
   */
  public static void arrange(
      Pending work, DeliveredFuture<?> future, @Nullable Executor executor, Runnable succeed) {
    Delivery delivery = new Delivery(work, future, executor, succeed);
    if (work.isDone()) {
      delivery.settle();
    } else {
      future.delivery = delivery;
      work.then(delivery);
    }
  }

  @Override
  protected void perform() {
    work.scheduler.workers().execute(this::handOver);
  }

  private void handOver() {
    if (executor != null && refusal == null) {
      try {
        executor.execute(this::complete);
        return;
      } catch (Throwable refused) {
        refusal = refused;
      }
    }
    complete();
  }

  private void complete() {
    if (!claimed.compareAndSet(false, true)) {
      return;
    }
    try {
      Boolean outer = DELIVERING.get();
      DELIVERING.set(true);
      try {
        settle();
      } finally {
        DELIVERING.set(outer);
      }
    } catch (Throwable thrown) {
      claimed.set(false);
      recovery().retry(this, thrown);
    }
  }

  private void settle() {
    work.handedOver();
    Throwable failure = refusal != null ? refusal : work.failure();
    if (failure == null) {
      succeed.run();
    } else if (!work.wasGivenUp()) { // That is done by ending the future, which is then under way.
      future.completeExceptionally(failure);
    }
  }

  /** Completes the future here, if this thread may be the one that it is waiting for. */
  void help(long nanos) {
    if ((DELIVERING.get() != null || work.scheduler.isWorker()) && work.await(nanos)) {
      complete();
    }
  }
}
