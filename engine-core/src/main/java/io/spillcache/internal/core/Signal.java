package io.spillcache.internal.core;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** Tells waiting threads that something changed, so that they look at their condition again. */
public final class Signal {
  private final AtomicReference<@Nullable CompletableFuture<Boolean>> next =
      new AtomicReference<>();
  private final Scheduler scheduler;

  public Signal(Scheduler scheduler) {
    this.scheduler = scheduler;
  }

  /** Call after the change, which must be a volatile write or made under a lock. */
  public void fire() {
    if (next.get() != null) {
      CompletableFuture<Boolean> waiting = next.getAndSet(null);
      if (waiting != null) {
        waiting.complete(true);
      }
    }
  }

  /** Waits for the condition for at most {@code nanos}, and tells whether it came true. */
  @CanIgnoreReturnValue
  public boolean await(BooleanSupplier condition, long nanos) {
    long start = scheduler.nanoTime();
    while (!condition.getAsBoolean()) {
      CompletableFuture<Boolean> change =
          Objects.requireNonNull(
              next.updateAndGet(old -> old != null ? old : new CompletableFuture<>()));
      if (condition.getAsBoolean()) {
        break;
      }
      long left = nanos == Scheduler.FOREVER ? nanos : nanos - (scheduler.nanoTime() - start);
      if (left <= 0 || !scheduler.await(change, left)) {
        return condition.getAsBoolean();
      }
    }
    return true;
  }
}
