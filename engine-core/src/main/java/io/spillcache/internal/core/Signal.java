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

  /**
   * As {@link #await}, counting only the time in which the process ran and the condition was false.
   * A pause, or a virtual thread's wait for a carrier, costs a sixteenth of {@code patience}.
   *
   * @param waited what earlier waits have used up
   * @return what is used up now, or -1 if that is all and the condition is still false
   */
  public long awaitPatiently(BooleanSupplier condition, long patience, long waited) {
    for (long used = waited; used < patience; ) {
      long slice = Math.min(patience / 16 + 1, patience - used);
      long start = scheduler.nanoTime();
      if (await(condition, slice)) {
        return used + Math.min(slice, scheduler.nanoTime() - start);
      }
      used += slice;
    }
    return -1;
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
