package io.spillcache.internal.hybrid.handle;

import io.spillcache.internal.core.Scheduler;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/**
 * A user's future of flash work, or a stage that depends on it.
 *
 * <p>A continuation that waits for such a future may hold the very thread that would complete it.
 * So a thread that is one of those, and is about to wait, completes the future itself.
 */
public class DeliveredFuture<T> extends CompletableFuture<T> {
  @Nullable Delivery delivery;

  public DeliveredFuture() {}

  /** A dependent stage. */
  DeliveredFuture(DeliveredFuture<?> source) {
    delivery = source.delivery;
  }

  @Override
  public <U> CompletableFuture<U> newIncompleteFuture() {
    return new DeliveredFuture<>(this);
  }

  /** Comes before a caller is given the value. */
  T shown(T value) {
    return value;
  }

  @Override
  public final T join() {
    help(Scheduler.FOREVER);
    return shown(super.join());
  }

  @Override
  public final T get() throws InterruptedException, ExecutionException {
    help(Scheduler.FOREVER);
    return shown(super.get());
  }

  @Override
  public final T get(long timeout, TimeUnit unit)
      throws InterruptedException, ExecutionException, TimeoutException {
    long start = System.nanoTime();
    help(unit.toNanos(timeout));
    return shown(
        super.get(
            Math.max(0, unit.toNanos(timeout)) - (System.nanoTime() - start),
            TimeUnit.NANOSECONDS));
  }

  private void help(long nanos) {
    Delivery pending = delivery;
    if (pending != null && !isDone()) {
      pending.help(nanos);
    }
  }
}
