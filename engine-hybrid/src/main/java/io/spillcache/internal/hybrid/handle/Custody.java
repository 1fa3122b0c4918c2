package io.spillcache.internal.hybrid.handle;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.spillcache.ReadHandle;
import io.spillcache.internal.core.Headroom;
import java.util.Objects;
import java.util.concurrent.CancellationException;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BiConsumer;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.Function;

/**
 * Who must close the handle in a {@link HandleFuture}: the cache, until users' code has been given
 * it.
 */
final class Custody {
  private enum State {
    AWAITED,
    /** It is in the first stage, or on its way there. */
    OFFERED,
    TAKEN,
    REVOKED
  }

  private final AtomicReference<State> state = new AtomicReference<>(State.AWAITED);
  private final ReadHandle handle;

  /** Whether users' code may get the handle unseen, so that it is theirs once it is offered. */
  private volatile boolean unseen;

  Custody(ReadHandle handle) {
    this.handle = handle;
  }

  /** Tells whether the handle may go into the first stage. */
  boolean offer() {
    return state.compareAndExchange(State.AWAITED, State.OFFERED) != State.REVOKED;
  }

  /** Closes the handle unless it has been offered, and tells whether this call did. */
  boolean withdraw() {
    return close(State.AWAITED);
  }

  /** Closes the handle unless it has been taken, and tells whether this call did. */
  @CanIgnoreReturnValue
  boolean revoke() {
    return withdraw() || (!unseen && close(State.OFFERED));
  }

  private boolean close(State from) {
    Headroom.toBegin();
    boolean closes = state.compareAndSet(from, State.REVOKED);
    if (closes) {
      handle.close();
    }
    return closes;
  }

  void loseSight() {
    unseen = true;
  }

  boolean isSettled() {
    return state.get() == State.TAKEN || state.get() == State.REVOKED;
  }

  /** Comes before users' code is given a stage's value, which may be the handle. */
  <T> T take(T value) {
    if (handle.equals(value)
        && state.compareAndExchange(State.OFFERED, State.TAKEN) == State.REVOKED) {
      throw new CancellationException("another stage has ended early, and closed the handle");
    }
    return value;
  }

  <T, R> Function<T, R> function(Function<? super T, ? extends R> code) {
    Objects.requireNonNull(code);
    return value -> code.apply(take(value));
  }

  <T> Consumer<T> consumer(Consumer<? super T> code) {
    Objects.requireNonNull(code);
    return value -> code.accept(take(value));
  }

  <T, U, R> BiFunction<T, U, R> biFunction(BiFunction<? super T, ? super U, ? extends R> code) {
    Objects.requireNonNull(code);
    return (value, other) -> code.apply(take(value), other);
  }

  <T, U> BiConsumer<T, U> biConsumer(BiConsumer<? super T, ? super U> code) {
    Objects.requireNonNull(code);
    return (value, other) -> code.accept(take(value), other);
  }

  /** For code whose second argument may be the handle of {@code second}. */
  <T, U, R> BiFunction<T, U, R> biFunction(
      BiFunction<? super T, ? super U, ? extends R> code, Custody second) {
    Objects.requireNonNull(code);
    return (value, other) -> code.apply(takeWith(second, other, value), second.take(other));
  }

  /** As {@link #biFunction(BiFunction, Custody)}. */
  <T, U> BiConsumer<T, U> biConsumer(BiConsumer<? super T, ? super U> code, Custody second) {
    Objects.requireNonNull(code);
    return (value, other) -> code.accept(takeWith(second, other, value), second.take(other));
  }

  /** Takes nothing if the second handle has been closed, since the code will not run. */
  private <T, U> T takeWith(Custody second, U other, T value) {
    if (second.state.get() == State.REVOKED) {
      var unused = second.take(other);
    }
    return take(value);
  }
}
