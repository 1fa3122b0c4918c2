package io.spillcache.internal.hybrid.handle;

import io.spillcache.ReadHandle;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Executor;
import java.util.function.BiConsumer;
import java.util.function.BiFunction;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Function;

/**
 * The future of a handle, and each stage that depends on it. A stage that is cancelled, timed out
 * or refused by its executor never runs, and nobody would close the handle. So every way in which
 * users' code can get the handle passes its {@link Custody}, which closes it if a stage ends before
 * that.
 */
final class HandleFuture<T> extends DeliveredFuture<T> {
  private final HandleFuture<?> first;
  private final Custody custody;

  HandleFuture(ReadHandle handle) {
    first = this;
    custody = new Custody(handle);
  }

  private HandleFuture(HandleFuture<?> first) {
    super(first);
    this.first = first;
    custody = first.custody;
  }

  @Override
  public <U> CompletableFuture<U> newIncompleteFuture() {
    return new HandleFuture<>(first);
  }

  /** Completes the first stage. If a dependent stage makes it throw, it may be called again. */
  void handOver(T handle) {
    if (custody.offer()
        && !super.complete(handle)
        && (isCompletedExceptionally() || !handle.equals(super.getNow(handle)))) {
      custody.revoke();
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
    // One that is on its way into the first stage is closed by the hand-over, if that loses.
    boolean revoked = first.equals(this) ? custody.withdraw() : !isDone() && custody.revoke();
    boolean ended = end.getAsBoolean();
    if (revoked) {
      first.cancel(false);
    }
    return ended;
  }

  /** The JDK fails a stage whose executor refuses it, without calling any method of that stage. */
  private <U> CompletableFuture<U> watch(CompletableFuture<U> stage) {
    if (!custody.isSettled()) {
      ((HandleFuture<U>) stage).revokeOnFailure();
    }
    return stage;
  }

  private void revokeOnFailure() {
    var unused =
        super.whenComplete(
            (value, failure) -> {
              if (failure != null && custody.revoke()) {
                first.cancel(false);
              }
            });
  }

  @Override
  T shown(T value) {
    return custody.take(value);
  }

  @Override
  public T getNow(T valueIfAbsent) {
    return shown(super.getNow(valueIfAbsent));
  }

  /** Overrides the method of Java 19. */
  @SuppressWarnings("MissingOverride")
  public T resultNow() {
    if (!isDone() || isCompletedExceptionally()) {
      throw new IllegalStateException("the future has no result");
    }
    return join();
  }

  @Override
  public CompletionStage<T> minimalCompletionStage() {
    custody.loseSight();
    return super.minimalCompletionStage();
  }

  @Override
  public <U> CompletableFuture<U> thenApply(Function<? super T, ? extends U> code) {
    return watch(super.thenApply(custody.function(code)));
  }

  @Override
  public <U> CompletableFuture<U> thenApplyAsync(Function<? super T, ? extends U> code) {
    return watch(super.thenApplyAsync(custody.function(code)));
  }

  @Override
  public <U> CompletableFuture<U> thenApplyAsync(
      Function<? super T, ? extends U> code, Executor executor) {
    return watch(super.thenApplyAsync(custody.function(code), executor));
  }

  @Override
  public CompletableFuture<Void> thenAccept(Consumer<? super T> code) {
    return watch(super.thenAccept(custody.consumer(code)));
  }

  @Override
  public CompletableFuture<Void> thenAcceptAsync(Consumer<? super T> code) {
    return watch(super.thenAcceptAsync(custody.consumer(code)));
  }

  @Override
  public CompletableFuture<Void> thenAcceptAsync(Consumer<? super T> code, Executor executor) {
    return watch(super.thenAcceptAsync(custody.consumer(code), executor));
  }

  @Override
  public <U> CompletableFuture<U> thenCompose(
      Function<? super T, ? extends CompletionStage<U>> code) {
    return watch(super.thenCompose(custody.function(code)));
  }

  @Override
  public <U> CompletableFuture<U> thenComposeAsync(
      Function<? super T, ? extends CompletionStage<U>> code) {
    return watch(super.thenComposeAsync(custody.function(code)));
  }

  @Override
  public <U> CompletableFuture<U> thenComposeAsync(
      Function<? super T, ? extends CompletionStage<U>> code, Executor executor) {
    return watch(super.thenComposeAsync(custody.function(code), executor));
  }

  @Override
  public <U> CompletableFuture<U> handle(BiFunction<? super T, Throwable, ? extends U> code) {
    return watch(super.handle(custody.biFunction(code)));
  }

  @Override
  public <U> CompletableFuture<U> handleAsync(BiFunction<? super T, Throwable, ? extends U> code) {
    return watch(super.handleAsync(custody.biFunction(code)));
  }

  @Override
  public <U> CompletableFuture<U> handleAsync(
      BiFunction<? super T, Throwable, ? extends U> code, Executor executor) {
    return watch(super.handleAsync(custody.biFunction(code), executor));
  }

  @Override
  public CompletableFuture<T> whenComplete(BiConsumer<? super T, ? super Throwable> code) {
    return watch(super.whenComplete(custody.biConsumer(code)));
  }

  @Override
  public CompletableFuture<T> whenCompleteAsync(BiConsumer<? super T, ? super Throwable> code) {
    return watch(super.whenCompleteAsync(custody.biConsumer(code)));
  }

  @Override
  public CompletableFuture<T> whenCompleteAsync(
      BiConsumer<? super T, ? super Throwable> code, Executor executor) {
    return watch(super.whenCompleteAsync(custody.biConsumer(code), executor));
  }

  @Override
  public <U, V> CompletableFuture<V> thenCombine(
      CompletionStage<? extends U> other, BiFunction<? super T, ? super U, ? extends V> code) {
    return watch(super.thenCombine(other, custody.biFunction(code)));
  }

  @Override
  public <U, V> CompletableFuture<V> thenCombineAsync(
      CompletionStage<? extends U> other, BiFunction<? super T, ? super U, ? extends V> code) {
    return watch(super.thenCombineAsync(other, custody.biFunction(code)));
  }

  @Override
  public <U, V> CompletableFuture<V> thenCombineAsync(
      CompletionStage<? extends U> other,
      BiFunction<? super T, ? super U, ? extends V> code,
      Executor executor) {
    return watch(super.thenCombineAsync(other, custody.biFunction(code), executor));
  }

  @Override
  public <U> CompletableFuture<Void> thenAcceptBoth(
      CompletionStage<? extends U> other, BiConsumer<? super T, ? super U> code) {
    return watch(super.thenAcceptBoth(other, custody.biConsumer(code)));
  }

  @Override
  public <U> CompletableFuture<Void> thenAcceptBothAsync(
      CompletionStage<? extends U> other, BiConsumer<? super T, ? super U> code) {
    return watch(super.thenAcceptBothAsync(other, custody.biConsumer(code)));
  }

  @Override
  public <U> CompletableFuture<Void> thenAcceptBothAsync(
      CompletionStage<? extends U> other,
      BiConsumer<? super T, ? super U> code,
      Executor executor) {
    return watch(super.thenAcceptBothAsync(other, custody.biConsumer(code), executor));
  }

  @Override
  public <U> CompletableFuture<U> applyToEither(
      CompletionStage<? extends T> other, Function<? super T, U> code) {
    return watch(super.applyToEither(other, custody.function(code)));
  }

  @Override
  public <U> CompletableFuture<U> applyToEitherAsync(
      CompletionStage<? extends T> other, Function<? super T, U> code) {
    return watch(super.applyToEitherAsync(other, custody.function(code)));
  }

  @Override
  public <U> CompletableFuture<U> applyToEitherAsync(
      CompletionStage<? extends T> other, Function<? super T, U> code, Executor executor) {
    return watch(super.applyToEitherAsync(other, custody.function(code), executor));
  }

  @Override
  public CompletableFuture<Void> acceptEither(
      CompletionStage<? extends T> other, Consumer<? super T> code) {
    return watch(super.acceptEither(other, custody.consumer(code)));
  }

  @Override
  public CompletableFuture<Void> acceptEitherAsync(
      CompletionStage<? extends T> other, Consumer<? super T> code) {
    return watch(super.acceptEitherAsync(other, custody.consumer(code)));
  }

  @Override
  public CompletableFuture<Void> acceptEitherAsync(
      CompletionStage<? extends T> other, Consumer<? super T> code, Executor executor) {
    return watch(super.acceptEitherAsync(other, custody.consumer(code), executor));
  }
}
