package io.spillcache.internal.hybrid;

import io.spillcache.ReadHandle;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;

/**
 * The future of a pending handle, and each stage that depends on it. A stage that is ended from
 * outside is skipped when the handle arrives, and nobody would close the handle. So ending any
 * stage first ends the first one, which closes the handle unless it has been handed over.
 */
final class HandleFuture<T> extends DeliveredFuture<T> {
  private final HandleFuture<?> first;
  private final ReadHandle handle;
  private final AtomicBoolean decided;

  HandleFuture(ReadHandle handle) {
    this.handle = handle;
    first = this;
    decided = new AtomicBoolean();
  }

  private HandleFuture(HandleFuture<?> first) {
    super(first);
    this.first = first;
    handle = first.handle;
    decided = first.decided;
  }

  @Override
  public <U> CompletableFuture<U> newIncompleteFuture() {
    return new HandleFuture<>(first);
  }

  void handOver(T value) {
    if (decided.compareAndSet(false, true) && !super.complete(value)) {
      handle.close();
    }
  }

  @Override
  public boolean complete(T value) {
    return endEarly(() -> super.complete(value));
  }

  @Override
  public boolean completeExceptionally(Throwable failure) {
    return endEarly(() -> super.completeExceptionally(failure));
  }

  @Override
  public boolean cancel(boolean mayInterruptIfRunning) {
    return endEarly(() -> super.cancel(mayInterruptIfRunning));
  }

  /** The handle is closed before anybody can see that the stage has ended. */
  private boolean endEarly(BooleanSupplier end) {
    if (!decided.compareAndSet(false, true)) {
      // The handle is on its way into the first stage, from which only its owner may take it.
      return end.getAsBoolean();
    }
    handle.close();
    boolean ended = end.getAsBoolean();
    first.cancel(false);
    return ended;
  }
}
