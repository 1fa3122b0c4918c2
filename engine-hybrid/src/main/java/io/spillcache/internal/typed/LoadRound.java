package io.spillcache.internal.typed;

import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * One attempt to get values for a call's misses. It claims each key or joins its load, calls the
 * loader once for those that it claimed, and only then waits for the others, so that two bulk calls
 * never wait for each other. It leaves over the keys whose joined load gave nothing usable.
 */
final class LoadRound<K, V> {
  private static final class Claim<K, V> {
    final Lookup<K, V> lookup;
    final Load load;
    byte @Nullable [] outcome = Load.LOOK_AGAIN;

    Claim(Lookup<K, V> lookup, Load load) {
      this.lookup = lookup;
      this.load = load;
    }
  }

  private final Store<V> store;
  private final List<Claim<K, V>> owned = new ArrayList<>();
  private final List<Claim<K, V>> joined = new ArrayList<>();
  private boolean loading;
  private long startNanos;

  private LoadRound(Store<V> store, List<Lookup<K, V>> misses) {
    this.store = store;
    for (Lookup<K, V> miss : misses) {
      Load offered = new Load(miss.engineKey);
      Load load = store.loads.claim(offered);
      (load.equals(offered) ? owned : joined).add(new Claim<>(miss, load));
    }
  }

  /** Gives the misses their values, calling the loader on this thread. */
  static <K, V> void load(
      Store<V> store,
      List<Lookup<K, V>> misses,
      Function<? super Set<K>, ? extends Map<K, ? extends V>> loader) {
    while (!misses.isEmpty()) {
      LoadRound<K, V> round = new LoadRound<>(store, misses);
      round.run(loader);
      round.joined.forEach(claim -> claim.load.await());
      misses = round.collect();
    }
  }

  /** As {@link #load}, without waiting. The future is not for users: cancelling it strands keys. */
  static <K, V> CompletableFuture<?> loadAsync(
      Store<V> store,
      List<Lookup<K, V>> misses,
      Function<? super Set<K>, ? extends CompletionStage<? extends Map<K, ? extends V>>> loader) {
    if (misses.isEmpty()) {
      return CompletableFuture.completedFuture(null);
    }
    LoadRound<K, V> round = new LoadRound<>(store, misses);
    return CompletableFuture.completedFuture(null)
        .thenCompose(unused -> store.readAllAsync(round.begin()))
        .thenCompose(unused -> round.start(loader))
        .thenAccept(round::publish)
        .whenComplete((unused, failure) -> round.end(failure))
        .thenCompose(unused -> round.joinedOutcomes())
        .thenCompose(unused -> loadAsync(store, round.collect(), loader));
  }

  private void run(Function<? super Set<K>, ? extends Map<K, ? extends V>> loader) {
    try {
      store.readAll(begin());
      Set<K> keys = beginLoading();
      publish(keys.isEmpty() ? Map.of() : loader.apply(keys));
    } catch (Throwable e) {
      end(e);
      throw e;
    }
    end(null);
  }

  private CompletionStage<? extends Map<K, ? extends V>> start(
      Function<? super Set<K>, ? extends CompletionStage<? extends Map<K, ? extends V>>> loader) {
    Set<K> keys = beginLoading();
    if (keys.isEmpty()) {
      return CompletableFuture.completedFuture(Map.of());
    }
    try {
      return Objects.requireNonNull(loader.apply(keys), "the loader gave null for a stage");
    } finally {
      setWorker(null);
    }
  }

  /** Gives the claimed keys to read again, since they may have been stored after they missed. */
  private List<Lookup<K, V>> begin() {
    if (joined.stream().anyMatch(claim -> Thread.currentThread().equals(claim.load.worker))) {
      throw Load.waitsForItself();
    }
    return owned.stream()
        .map(claim -> claim.lookup)
        .filter(lookup -> store.loads.version(lookup.engineKey) != lookup.version)
        .toList();
  }

  private Set<K> beginLoading() {
    Set<K> keys = new LinkedHashSet<>();
    for (Claim<K, V> claim : owned) {
      if (claim.lookup.value == null) {
        keys.add(claim.lookup.key);
      }
    }
    setWorker(Thread.currentThread());
    loading = !keys.isEmpty();
    startNanos = System.nanoTime();
    return Collections.unmodifiableSet(keys);
  }

  private void endLoading(LongAdder result) {
    if (loading) {
      loading = false;
      result.increment();
      store.counters.loadNanos.add(System.nanoTime() - startNanos);
    }
  }

  private void publish(Map<K, ? extends V> loaded) {
    Objects.requireNonNull(loaded, "the loader gave null for a map");
    endLoading(store.counters.loadSuccesses);
    setWorker(Thread.currentThread());
    for (Claim<K, V> claim : owned) {
      if (claim.lookup.value == null) {
        V value = loaded.get(claim.lookup.key);
        byte[] stored = value == null ? null : store.encode(value);
        if (stored != null) {
          store.publish(claim.load, stored);
        }
        claim.lookup.value = value;
        claim.outcome = stored;
      }
    }
  }

  private void end(@Nullable Throwable failure) {
    endLoading(store.counters.loadFailures);
    setWorker(null);
    // Waiters' continuations run on this thread, and must find none of its keys still claimed.
    owned.forEach(claim -> store.loads.end(claim.load));
    for (Claim<K, V> claim : owned) {
      if (failure == null || claim.lookup.value != null) {
        claim.load.outcome.complete(claim.outcome);
      } else {
        claim.load.outcome.completeExceptionally(failure);
      }
    }
  }

  private void setWorker(@Nullable Thread thread) {
    owned.forEach(claim -> claim.load.worker = thread);
  }

  private CompletableFuture<?> joinedOutcomes() {
    return CompletableFuture.allOf(
        joined.stream().map(claim -> claim.load.outcome).toArray(CompletableFuture<?>[]::new));
  }

  /** Takes the values of the joined loads, which have ended, and gives the keys left over. */
  private List<Lookup<K, V>> collect() {
    List<Lookup<K, V>> leftOver = new ArrayList<>();
    for (Claim<K, V> claim : joined) {
      byte[] stored = claim.load.result();
      if (stored != null) {
        claim.lookup.value = stored == Load.LOOK_AGAIN ? null : store.decode(stored);
        if (claim.lookup.value == null) {
          claim.lookup.version = Lookup.OUTDATED;
          leftOver.add(claim.lookup);
        }
      }
    }
    return leftOver;
  }
}
