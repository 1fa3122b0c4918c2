package io.spillcache.internal.typed;

import io.spillcache.internal.core.Headroom;
import io.spillcache.internal.typed.Figures.Figure;
import java.io.InterruptedIOException;
import java.nio.channels.ClosedByInterruptException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ConcurrentMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * One attempt to get values for a call's misses. It claims each key or joins its load, calls the
 * loader once for those that it claimed, and only then waits for the others, so that two bulk calls
 * never wait for each other. It leaves over the keys whose joined load gave nothing usable.
 *
 * <p>Whatever happens after {@link #claim}, {@link #end} must follow.
 */
final class LoadRound<K, V> {
  private static final int LONGEST_CHAIN_OF_CAUSES = 32;

  private static final class Claim<K, V> {
    final Lookup<K, V> lookup;
    final Load load;

    Claim(Lookup<K, V> lookup, Load load) {
      this.lookup = lookup;
      this.load = load;
    }

    /** The load comes last, so that its watch cannot be lost for want of heap. */
    Claim(Lookup<K, V> lookup, EngineKey key, LoaderCall call, Store<K, V> store) {
      this(lookup, new Load(key, call, store.support));
    }
  }

  private final Store<K, V> store;
  private final boolean refreshing;
  private final ConcurrentMap<EngineKey, Load> table;
  private final List<Lookup<K, V>> misses;
  private final LoaderCall call = new LoaderCall();
  private final List<Claim<K, V>> owned;
  private final List<Claim<K, V>> joined = new ArrayList<>();
  private int awaited;
  private boolean loading;
  private boolean interrupted;
  private long startNanos;

  /** A round that is {@code refreshing} replaces values that are due, and waits for nobody. */
  LoadRound(Store<K, V> store, List<Lookup<K, V>> misses, boolean refreshing) {
    this.store = store;
    this.misses = misses;
    this.refreshing = refreshing;
    table = refreshing ? store.shared.refreshes : store.shared.loads;
    owned = new ArrayList<>(misses.size());
  }

  /** Gives the misses their values, calling the loader on this thread. */
  static <K, V> void load(
      Store<K, V> store,
      List<Lookup<K, V>> misses,
      Function<? super Set<K>, ? extends Map<K, ? extends V>> loader) {
    while (!misses.isEmpty()) {
      Headroom.toBegin();
      LoadRound<K, V> round = new LoadRound<>(store, misses, /* refreshing= */ false);
      try (Strand strand = Strand.enter()) {
        Throwable failure = null;
        try {
          store.reads.readAll(round.claim(strand));
          Set<K> keys = round.keysToLoad();
          round.publish(strand, keys.isEmpty() ? Map.of() : round.callLoader(strand, loader, keys));
        } catch (Throwable e) {
          failure = e;
          throw e;
        } finally {
          Strand.resume(round.end(failure));
        }
        for (Claim<K, V> claim : round.joined) {
          claim.lookup.mustNotWait = !claim.load.call.await(strand);
        }
      }
      misses = round.collect();
    }
  }

  /** Gives the claimed keys to read again, since they may have been stored after they missed. */
  List<Lookup<K, V>> claim(Strand strand) {
    call.worker = strand;
    List<Lookup<K, V>> unsure = new ArrayList<>();
    for (Lookup<K, V> miss : misses) {
      Load load = claimOrJoin(miss, strand);
      if (load != null && !refreshing && !(load.watch.beganAbsent() && load.watch.isIntact())) {
        unsure.add(miss);
      }
    }
    return unsure;
  }

  /** The load, if it is this round's own. */
  private @Nullable Load claimOrJoin(Lookup<K, V> miss, Strand strand) {
    EngineKey key = new EngineKey(miss.engineKey);
    while (true) {
      Load other = table.get(key);
      if (other != null && other.isCurrent() && (refreshing || mayJoin(other, miss, strand))) {
        if (!refreshing) {
          joined.add(new Claim<>(miss, other));
        }
        return null;
      }
      Claim<K, V> claim = new Claim<>(miss, key, call, store);
      owned.add(claim);
      Load load = claim.load;
      if (other == null ? table.putIfAbsent(key, load) == null : table.replace(key, other, load)) {
        return load;
      }
      load.watch.close();
      owned.remove(owned.size() - 1);
    }
  }

  private boolean mayJoin(Load other, Lookup<K, V> miss, Strand strand) {
    if (other.call.equals(call)) {
      return true; // Two keys of one call have the same bytes.
    } else if (strand.equals(other.call.worker)) {
      strand.findBuriedLoaders();
      return other.call.mayBeAwaitedBy(strand);
    }
    return !miss.mustNotWait;
  }

  /** The claimed keys that still need a value. */
  Set<K> keysToLoad() {
    Set<K> keys = new LinkedHashSet<>();
    for (Claim<K, V> claim : owned) {
      Lookup<K, V> lookup = claim.lookup;
      // A write between the hit and the watch has made a refresh needless.
      if (refreshing
          && !store.support.holds(lookup.engineKey, Objects.requireNonNull(lookup.due))) {
        lookup.due = null;
      }
      if (isWanted(lookup)) {
        keys.add(lookup.key);
      }
    }
    return Collections.unmodifiableSet(keys);
  }

  private boolean isWanted(Lookup<K, V> lookup) {
    return refreshing ? lookup.due != null : lookup.value == null;
  }

  /** {@link Strand} knows this method by its name. */
  <T> T callLoader(Strand strand, Function<? super Set<K>, ? extends T> loader, Set<K> keys) {
    loading = true;
    startNanos = System.nanoTime();
    call.worker = strand;
    call.level = ++strand.loaders;
    try {
      return loader.apply(keys);
    } catch (Throwable e) {
      interrupted = Thread.currentThread().isInterrupted();
      throw e;
    } finally {
      strand.loaders--;
      call.level = 0;
    }
  }

  /** Says that no thread is at work on the round, until its next step. */
  void pause() {
    call.worker = null;
  }

  void publish(Strand strand, Map<K, ? extends V> loaded) {
    Objects.requireNonNull(loaded, "the loader gave null for a map");
    endLoading(Figure.LOAD_SUCCESSES);
    call.worker = strand;
    for (Claim<K, V> claim : owned) {
      Lookup<K, V> lookup = claim.lookup;
      if (isWanted(lookup)) {
        V value = loaded.get(lookup.key);
        if (value == null && refreshing) {
          boolean unused = claim.load.watch.remove();
        }
        claim.load.stored =
            value == null ? null : store.writes.publish(claim.load.watch, lookup.key, value);
        lookup.value = value;
      }
    }
  }

  /**
   * Releases the keys and the threads that wait, and gives the async calls to resume. Up to there
   * it allocates nothing, and fits in the headroom of the step that claimed. It may be repeated.
   */
  Collection<Runnable> end(@Nullable Throwable failure) {
    if (call.hasEnded()) {
      return List.of();
    }
    Collection<Runnable> waiters;
    try {
      for (int i = 0; i < owned.size(); i++) {
        owned.get(i).load.watch.close();
      }
      for (int i = 0; i < owned.size(); i++) {
        table.remove(owned.get(i).load.key, owned.get(i).load);
      }
      if (failure != null && !interrupted && !isCancellation(failure)) {
        for (int i = 0; i < owned.size(); i++) {
          owned.get(i).load.failure = owned.get(i).lookup.value == null ? failure : null;
        }
      }
      endLoading(Figure.LOAD_FAILURES);
    } finally {
      waiters = call.end();
    }
    return waiters;
  }

  /** Such a failure belongs to the caller that was loading, and one of the others takes over. */
  private static boolean isCancellation(Throwable failure) {
    Throwable cause = failure;
    for (int i = 0; cause != null && i < LONGEST_CHAIN_OF_CAUSES; i++, cause = cause.getCause()) {
      // The subclasses of InterruptedIOException are time-outs.
      if (cause instanceof InterruptedException
          || cause instanceof CancellationException
          || cause instanceof ClosedByInterruptException
          || cause.getClass() == InterruptedIOException.class) {
        return true;
      }
    }
    return false;
  }

  private void endLoading(Figure result) {
    if (loading) {
      loading = false;
      store.figures.count(result);
      store.figures.add(Figure.LOAD_NANOS, System.nanoTime() - startNanos);
    }
  }

  /** A joined call that has not ended, or null if all have. */
  @Nullable LoaderCall nextToAwait() {
    for (; awaited < joined.size(); awaited++) {
      LoaderCall other = joined.get(awaited).load.call;
      if (!other.hasEnded()) {
        return other;
      }
    }
    return null;
  }

  /** Takes the values of the joined loads, and gives the keys left over. */
  List<Lookup<K, V>> collect() {
    List<Lookup<K, V>> leftOver = new ArrayList<>();
    for (Claim<K, V> claim : joined) {
      byte[] stored = claim.load.call.hasEnded() ? claim.load.result() : Load.LOOK_AGAIN;
      if (stored != null) {
        Lookup<K, V> lookup = claim.lookup;
        lookup.value = stored == Load.LOOK_AGAIN ? null : store.coding.decode(stored);
        if (lookup.value == null) {
          lookup.undecodable = stored == Load.LOOK_AGAIN ? lookup.undecodable : stored;
          leftOver.add(lookup);
        }
      }
    }
    return leftOver;
  }
}
