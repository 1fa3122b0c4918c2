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
import org.jspecify.annotations.Nullable;

/**
 * The future of a handle, and each stage that depends on it. A stage that is cancelled, timed out
 * or refused by its executor never runs, and nobody would close the handle. So every way in which
 * users' code can get the handle passes its {@link Custody}, which closes it if a stage ends before
 * that.
 */
final class HandleFuture<T> extends DeliveredFuture<T> {
  private final HandleFuture<?> first;
  private final Custody custody;

  /** The future of a second handle, if this stage combines two. */
  private volatile @Nullable HandleFuture<?> partner;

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
    if (partner != null && !isDone()) {
      partner.revoke();
    }
    boolean ended = end.getAsBoolean();
    if (revoked) {
      first.cancel(false);
    }
    return ended;
  }

  /** The JDK fails a stage whose executor refuses it, without calling any method of that stage. */
  private <U> CompletableFuture<U> watch(CompletableFuture<U> stage) {
    if (!custody.isSettled()) {
      ((HandleFuture<U>) stage).revokeOnFailure(this);
    }
    return stage;
  }

  private void revokeOnFailure(HandleFuture<?> source) {
    var unused =
        super.whenComplete(
            (value, failure) -> {
              if (failure != null) {
                source.revoke();
              }
            });
  }

  private void revoke() {
    if (custody.revoke()) {
      first.cancel(false);
    }
  }

  /** As {@link #watch(CompletableFuture)}, for a stage that also waits for {@code other}. */
  private <U> CompletableFuture<U> watch(CompletionStage<?> other, CompletableFuture<U> stage) {
    if (other instanceof HandleFuture<?> second) {
      ((HandleFuture<U>) stage).partner = second;
      ((HandleFuture<U>) stage).revokeOnFailure(second);
    }
    return watch(stage);
  }

  /** What to give the JDK for {@code other}, so that its handle stays in sight. */
  private static <U> CompletionStage<U> inSight(CompletionStage<U> other) {
    return other instanceof HandleFuture<U> second ? second.copy() : other;
  }

  private static Custody custodyOf(CompletionStage<?> other, Custody orElse) {
    return other instanceof HandleFuture<?> second ? second.custody : orElse;
  }

  /** The JDK calls this before it passes the value to another future's stage. */
  @Override
  public CompletableFuture<T> toCompletableFuture() {
    if (first.equals(this)) {
      custody.loseSight();
    }
    return this;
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
    // The JDK's own time-outs come this way, and do not take the handle.
    boolean isTimer = code.getClass().getNestHost() == CompletableFuture.class;
    return isTimer ? super.whenComplete(code) : watch(super.whenComplete(custody.biConsumer(code)));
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
    return watch(
        other,
        super.thenCombine(inSight(other), custody.biFunction(code, custodyOf(other, custody))));
  }

  @Override
  public <U, V> CompletableFuture<V> thenCombineAsync(
      CompletionStage<? extends U> other, BiFunction<? super T, ? super U, ? extends V> code) {
    return watch(
        other,
        super.thenCombineAsync(
            inSight(other), custody.biFunction(code, custodyOf(other, custody))));
  }

  @Override
  public <U, V> CompletableFuture<V> thenCombineAsync(
      CompletionStage<? extends U> other,
      BiFunction<? super T, ? super U, ? extends V> code,
      Executor executor) {
    return watch(
        other,
        super.thenCombineAsync(
            inSight(other), custody.biFunction(code, custodyOf(other, custody)), executor));
  }

  @Override
  public <U> CompletableFuture<Void> thenAcceptBoth(
      CompletionStage<? extends U> other, BiConsumer<? super T, ? super U> code) {
    return watch(
        other,
        super.thenAcceptBoth(inSight(other), custody.biConsumer(code, custodyOf(other, custody))));
  }

  @Override
  public <U> CompletableFuture<Void> thenAcceptBothAsync(
      CompletionStage<? extends U> other, BiConsumer<? super T, ? super U> code) {
    return watch(
        other,
        super.thenAcceptBothAsync(
            inSight(other), custody.biConsumer(code, custodyOf(other, custody))));
  }

  @Override
  public <U> CompletableFuture<Void> thenAcceptBothAsync(
      CompletionStage<? extends U> other,
      BiConsumer<? super T, ? super U> code,
      Executor executor) {
    return watch(
        other,
        super.thenAcceptBothAsync(
            inSight(other), custody.biConsumer(code, custodyOf(other, custody)), executor));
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
