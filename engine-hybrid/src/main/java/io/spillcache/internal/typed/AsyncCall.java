package io.spillcache.internal.typed;

import io.spillcache.internal.core.Headroom;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A call that loads without waiting, in {@linkplain LoadRound rounds}. Any thread may {@link #run}
 * it at any time: it takes the steps that are due, on one thread at a time. So a wake-up that is
 * lost to an Error can be made up for, by the {@link Rescue}.
 */
final class AsyncCall<K, V, T extends @Nullable Object, R extends @Nullable Object>
    implements Runnable {
  private enum Step {
    /** After the lookup: claims or joins each miss. */
    CLAIM,
    /** After reading the claimed keys again: starts the loader. */
    LOAD,
    /** After the loader's stage: stores its values and releases the keys. */
    PUBLISH,
    /** After a joined load: waits for the next, or takes their values. */
    COLLECT,
    FAIL,
    NONE
  }

  private static final int SWEEPS_BEFORE_RESCUE = 3;

  private final Store<K, V> store;
  private final AsyncLoader<K, V, T> loader;
  private final boolean refreshing;
  private final Supplier<R> result;
  private final CompletableFuture<R> answer;
  private final AtomicBoolean running = new AtomicBoolean();

  private volatile Step next = Step.CLAIM;
  private volatile @Nullable CompletableFuture<?> awaitedFuture;
  private volatile @Nullable LoaderCall awaitedCall;

  /** Only the sweeper counts, and a step that is taken meanwhile at worst comes early. */
  private volatile int sweepsOverdue;

  private List<Lookup<K, V>> lookups;
  private @Nullable LoadRound<K, V> round;
  private @Nullable CompletableFuture<? extends T> loaded;
  private @Nullable Throwable failure;
  private Collection<Runnable> released = List.of();
  private boolean watchesAnswer;

  private AsyncCall(
      Store<K, V> store,
      List<Lookup<K, V>> lookups,
      AsyncLoader<K, V, T> loader,
      boolean refreshing,
      Supplier<R> result,
      CompletableFuture<R> answer) {
    this.store = store;
    this.lookups = lookups;
    this.loader = loader;
    this.refreshing = refreshing;
    this.result = result;
    this.answer = answer;
  }

  /** Loads the lookups that have no value after {@code lookedUp}, and then gives the result. */
  static <K, V, T extends @Nullable Object, R extends @Nullable Object> CompletableFuture<R> start(
      Store<K, V> store,
      CompletableFuture<?> lookedUp,
      List<Lookup<K, V>> lookups,
      AsyncLoader<K, V, T> loader,
      boolean refreshing,
      Supplier<R> result) {
    Headroom.toBegin();
    // Of the lookup's kind, which a continuation on the engine's executor can join.
    CompletableFuture<R> answer = lookedUp.newIncompleteFuture();
    AsyncCall<K, V, T, R> call =
        new AsyncCall<>(store, lookups, loader, refreshing, result, answer);
    call.after(lookedUp, Step.CLAIM);
    call.run();
    return answer;
  }

  @Override
  public void run() {
    sweepsOverdue = 0;
    Headroom.toBegin();
    while (isDue() && running.compareAndSet(false, true)) {
      Collection<Runnable> waiters;
      try {
        if (isDue()) {
          takeStep();
        }
        waiters = released;
        released = List.of();
      } finally {
        running.set(false);
      }
      Strand.resume(waiters);
    }
  }

  /** Whether a step has been due for a few sweeps. It says so again only after as many more. */
  @SuppressWarnings("NonAtomicVolatileUpdate")
  boolean needsRescue() {
    if (running.get() || !isDue()) {
      return false;
    }
    int sweeps = ++sweepsOverdue;
    // The workers may be busy, so each new attempt waits twice as long.
    return sweeps % SWEEPS_BEFORE_RESCUE == 0
        && Integer.bitCount(sweeps / SWEEPS_BEFORE_RESCUE) == 1;
  }

  private boolean isDue() {
    CompletableFuture<?> future = awaitedFuture;
    LoaderCall call = awaitedCall;
    return next != Step.NONE
        && (future == null || future.isDone())
        && (call == null || call.hasEnded() || answer.isDone());
  }

  private void takeStep() {
    Step step = next;
    if (step == Step.FAIL) {
      fail();
      return;
    }
    try (Strand strand = Strand.enter()) {
      CompletableFuture<?> awaited = awaitedFuture;
      if (awaited != null) {
        awaited.join();
      }
      switch (step) {
        case CLAIM -> claim(strand);
        case LOAD -> load(strand);
        case PUBLISH -> publish(strand);
        default -> collect();
      }
    } catch (Throwable e) {
      failure = e;
      awaitedFuture = null;
      next = Step.FAIL;
      stopWaiting();
      if (round != null) {
        released = round.end(e);
      }
    } finally {
      if (round != null) {
        round.pause();
      }
    }
  }

  private void claim(Strand strand) {
    List<Lookup<K, V>> misses = new ArrayList<>();
    for (Lookup<K, V> lookup : lookups) {
      if (lookup.value == null) {
        misses.add(lookup);
      }
    }
    if (misses.isEmpty()) {
      finish();
      return;
    }
    round = new LoadRound<>(store, misses, refreshing);
    after(store.reads.readAllAsync(round.claim(strand)), Step.LOAD);
  }

  private void load(Strand strand) {
    LoadRound<K, V> current = Objects.requireNonNull(round);
    Set<K> keys = current.keysToLoad();
    loaded = keys.isEmpty() ? null : current.callLoader(strand, loader::start, keys);
    after(loaded, Step.PUBLISH);
  }

  private void publish(Strand strand) {
    LoadRound<K, V> current = Objects.requireNonNull(round);
    current.publish(strand, loaded == null ? Map.of() : loader.values().apply(loaded.join()));
    released = current.end(null);
    after(null, Step.COLLECT);
  }

  private void collect() {
    LoadRound<K, V> current = Objects.requireNonNull(round);
    stopWaiting();
    LoaderCall other = current.nextToAwait();
    if (answer.isDone()) {
      stop(); // Its caller has given up.
    } else if (other == null) {
      lookups = current.collect();
      after(null, Step.CLAIM);
    } else {
      store.shared.rescue.add(this);
      awaitedCall = other;
      other.addWaiter(this);
      if (!watchesAnswer) {
        watchesAnswer = true;
        wakeAfter(answer);
      }
    }
  }

  private void finish() {
    answer.complete(result.get());
    stop();
  }

  private void fail() {
    Throwable cause = Objects.requireNonNull(failure);
    answer.completeExceptionally(
        cause instanceof CompletionException ? cause : new CompletionException(cause));
    stop();
  }

  private void stop() {
    store.shared.rescue.remove(this);
    next = Step.NONE;
  }

  private void stopWaiting() {
    LoaderCall other = awaitedCall;
    awaitedCall = null;
    if (other != null) {
      other.removeWaiter(this);
    }
  }

  private void after(@Nullable CompletableFuture<?> future, Step step) {
    awaitedFuture = future;
    next = step;
    if (future != null && !future.isDone()) {
      store.shared.rescue.add(this);
      wakeAfter(future);
    }
  }

  private void wakeAfter(CompletableFuture<?> future) {
    var unused =
        future.handle(
            (value, thrown) -> {
              Strand.resume(List.of(this));
              return this;
            });
  }
}
