package io.spillcache.internal.typed;

import io.spillcache.internal.api.KeyGroup;
import io.spillcache.internal.core.ThrottledLog;
import io.spillcache.typed.ObjectCache;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Executor;
import java.util.concurrent.ForkJoinPool;
import java.util.function.BiConsumer;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The object cache. A lookup goes to {@link Reads} and its misses to a {@link LoadRound}; a put
 * goes to {@link Writes}; and an atomic operation is an {@link Update}.
 */
public final class TypedCache<K, V> implements ObjectCache<K, V> {
  private final Namespace<K> namespace;
  private final Store<K, V> store;
  private final Reads<K, V> reads;
  private final Turns turns;
  private final KeyGroup group;
  private final ThrottledLog refreshFailures = new ThrottledLog();

  /** An object cache with settings that the builder has checked. */
  public TypedCache(Settings<K, V> settings) {
    namespace = settings.namespace();
    store = new Store<>(settings);
    reads = store.reads;
    turns = store.shared.turns;
    group = store.support.group(namespace.prefix);
    RemovalListener<? super K, ? super V> listener = settings.listener();
    if (listener != null) {
      Coding<K, V> coding = store.coding;
      group.listen(
          (engineKey, stored, cause) ->
              coding.decodeEntry(
                  engineKey, stored, (key, value) -> listener.onRemoval(key, value, of(cause))));
    }
  }

  private static RemovalCause of(KeyGroup.Cause cause) {
    return switch (cause) {
      case REMOVED -> RemovalCause.EXPLICIT;
      case REPLACED -> RemovalCause.REPLACED;
      case EVICTED -> RemovalCause.EVICTED;
      case EXPIRED -> RemovalCause.EXPIRED;
    };
  }

  @Override
  public String name() {
    return namespace.name;
  }

  @Override
  public @Nullable V getIfPresent(K key) {
    return reads.lookUp(namespace.encode(key), null);
  }

  @Override
  public CompletableFuture<@Nullable V> getIfPresentAsync(K key) {
    Lookup<K, V> lookup = lookup(key);
    return reads.lookUpAllAsync(List.of(lookup)).thenApply(unused -> lookup.value);
  }

  @Override
  public Map<K, V> getAllPresent(Iterable<? extends K> keys) {
    Batch<K, V> batch = new Batch<>(namespace, keys);
    reads.lookUpAll(batch.lookups);
    return batch.result();
  }

  @Override
  public CompletableFuture<Map<K, V>> getAllPresentAsync(Iterable<? extends K> keys) {
    Batch<K, V> batch = new Batch<>(namespace, keys);
    return reads.lookUpAllAsync(batch.lookups).thenApply(unused -> batch.result());
  }

  @Override
  public @Nullable V get(K key, Function<? super K, ? extends @Nullable V> loader) {
    Objects.requireNonNull(loader, "loader is null");
    Lookup<K, V> lookup = lookup(key);
    lookup.value = reads.lookUp(lookup.engineKey, lookup);
    if (lookup.value == null || lookup.due != null) {
      load(List.of(lookup), keys -> mapOf(key, loader.apply(key)));
    }
    return lookup.value;
  }

  @Override
  public CompletableFuture<@Nullable V> getAsync(
      K key, Function<? super K, ? extends CompletionStage<? extends @Nullable V>> loader) {
    Objects.requireNonNull(loader, "loader is null");
    Lookup<K, V> lookup = lookup(key);
    AsyncLoader<K, V, @Nullable V> single =
        new AsyncLoader<>(keys -> loader.apply(key), value -> mapOf(key, value));
    return this.<@Nullable V, @Nullable V>lookUpAndLoad(
        List.of(lookup), single, () -> lookup.value);
  }

  @Override
  public Map<K, V> getAll(
      Iterable<? extends K> keys, Function<? super Set<K>, ? extends Map<K, ? extends V>> loader) {
    Objects.requireNonNull(loader, "loader is null");
    Batch<K, V> batch = new Batch<>(namespace, keys);
    reads.lookUpAll(batch.lookups);
    load(batch.lookups, loader);
    return batch.result();
  }

  @Override
  public CompletableFuture<Map<K, V>> getAllAsync(
      Iterable<? extends K> keys,
      Function<? super Set<K>, ? extends CompletionStage<? extends Map<K, ? extends V>>> loader) {
    Objects.requireNonNull(loader, "loader is null");
    Batch<K, V> batch = new Batch<>(namespace, keys);
    return lookUpAndLoad(batch.lookups, bulk(loader), batch::result);
  }

  @Override
  public boolean put(K key, V value) {
    return store.writes.put(keyToWrite(key), key, value, null);
  }

  @Override
  public boolean put(K key, V value, Duration ttl) {
    if (ttl == null) {
      invalidate(key);
      throw new NullPointerException("ttl is null");
    }
    return store.writes.put(keyToWrite(key), key, value, ttl);
  }

  @Override
  public void putAll(Map<? extends K, ? extends V> entries) {
    forEvery(entries.entrySet(), entry -> put(entry.getKey(), entry.getValue()));
  }

  @Override
  public @Nullable V putIfAbsent(K key, V value) {
    Update<K, V> update = update(key);
    update.after = Objects.requireNonNull(value, "value is null");
    return update.run(read -> read.before == null) ? null : update.before;
  }

  @Override
  public boolean replace(K key, V expected, V value) {
    Objects.requireNonNull(expected, "expected is null");
    Update<K, V> update = update(key);
    update.after = Objects.requireNonNull(value, "value is null");
    return update.run(read -> read.found(expected));
  }

  @Override
  public boolean remove(K key, V expected) {
    Objects.requireNonNull(expected, "expected is null");
    return update(key).run(read -> read.found(expected));
  }

  @Override
  public @Nullable V compute(
      K key, BiFunction<? super K, ? super @Nullable V, ? extends @Nullable V> function) {
    Objects.requireNonNull(function, "function is null");
    Update<K, V> update = update(key);
    boolean unused =
        update.run(
            read -> {
              read.after = function.apply(key, read.before);
              return true;
            });
    return update.after;
  }

  @Override
  public void invalidate(K key) {
    byte[] engineKey = keyToWrite(key);
    store.engine.remove(engineKey);
    if (store.front != null) {
      store.front.forget(engineKey);
    }
  }

  @Override
  public void invalidateAll(Iterable<? extends K> keys) {
    forEvery(keys, this::invalidate);
  }

  @Override
  public void invalidateAll() {
    turns.noteEndOf(namespace.prefix);
    group.endAll();
    if (store.front != null) {
      store.front.forgetAll();
    }
  }

  @Override
  public void forEach(BiConsumer<? super K, ? super V> visitor) {
    Objects.requireNonNull(visitor, "visitor is null");
    group.forEach((engineKey, stored) -> store.coding.decodeEntry(engineKey, stored, visitor));
  }

  @Override
  public Stats stats() {
    return store.figures.snapshot();
  }

  @Override
  public String toString() {
    return "ObjectCache[" + name() + "]";
  }

  /** Loads the misses on this thread, and has the values that are due refreshed on another. */
  private void load(
      List<Lookup<K, V>> lookups, Function<? super Set<K>, ? extends Map<K, ? extends V>> loader) {
    if (store.lifetimes.refreshes()) {
      Executor executor = store.engine.config().executor().orElseGet(ForkJoinPool::commonPool);
      refresh(
          lookups,
          bulk(
              keys ->
                  CompletableFuture.<Map<K, ? extends V>>supplyAsync(
                      () -> loader.apply(keys), executor)));
    }
    LoadRound.load(store, misses(lookups), loader);
  }

  private <T extends @Nullable Object, R extends @Nullable Object>
      CompletableFuture<R> lookUpAndLoad(
          List<Lookup<K, V>> lookups, AsyncLoader<K, V, T> loader, Supplier<R> result) {
    CompletableFuture<?> lookedUp = reads.lookUpAllAsync(lookups);
    if (store.lifetimes.refreshes()) {
      lookedUp = lookedUp.thenRun(() -> refresh(lookups, loader));
    }
    if (lookedUp.isDone() && !lookedUp.isCompletedExceptionally() && misses(lookups).isEmpty()) {
      return CompletableFuture.completedFuture(result.get());
    }
    return AsyncCall.start(store, lookedUp, lookups, loader, /* refreshing= */ false, result);
  }

  private <T extends @Nullable Object> void refresh(
      List<Lookup<K, V>> lookups, AsyncLoader<K, V, T> loader) {
    List<Lookup<K, V>> due = new ArrayList<>();
    for (Lookup<K, V> hit : lookups) {
      if (hit.due != null) {
        Lookup<K, V> again = new Lookup<>(hit.key, hit.engineKey);
        again.due = hit.due;
        due.add(again);
      }
    }
    if (!due.isEmpty()) {
      CompletableFuture<?> now = CompletableFuture.completedFuture(due);
      var unused =
          AsyncCall.start(store, now, due, loader, /* refreshing= */ true, () -> true)
              .exceptionally(
                  failure -> {
                    refreshFailures.warn("A refresh in \"" + name() + "\" failed", failure);
                    return false;
                  });
    }
  }

  private AsyncLoader<K, V, Map<K, ? extends V>> bulk(
      Function<? super Set<K>, ? extends CompletionStage<? extends Map<K, ? extends V>>> loader) {
    return new AsyncLoader<>(loader, map -> map);
  }

  private byte[] keyToWrite(K key) {
    byte[] engineKey = namespace.encode(key);
    turns.giveWay(engineKey);
    return engineKey;
  }

  private Update<K, V> update(K key) {
    return new Update<>(store, key, namespace.encode(key));
  }

  private Lookup<K, V> lookup(K key) {
    return new Lookup<>(key, namespace.encode(key));
  }

  private List<Lookup<K, V>> misses(List<Lookup<K, V>> lookups) {
    List<Lookup<K, V>> misses = new ArrayList<>();
    for (Lookup<K, V> lookup : lookups) {
      if (lookup.value == null) {
        misses.add(lookup);
      }
    }
    return misses;
  }

  private Map<K, V> mapOf(K key, @Nullable V value) {
    return value == null ? Map.of() : Map.of(key, value);
  }

  /** Goes on past failures, then throws the first. */
  private static <T> void forEvery(Iterable<? extends T> items, Consumer<T> action) {
    Iterator<? extends T> rest = items.iterator();
    try {
      while (rest.hasNext()) {
        action.accept(rest.next());
      }
    } catch (Throwable first) {
      while (rest.hasNext()) {
        T item = rest.next();
        try {
          action.accept(item);
        } catch (Throwable later) {
          // Not kept as suppressed: a large batch could fail at every entry.
        }
      }
      throw first;
    }
  }
}
