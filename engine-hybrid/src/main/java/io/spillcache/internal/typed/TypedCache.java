package io.spillcache.internal.typed;

import io.spillcache.Allocator;
import io.spillcache.HybridCache;
import io.spillcache.typed.Codec;
import io.spillcache.typed.ObjectCache;
import java.time.Duration;
import java.util.Collections;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The object cache: each call is a lookup in the {@link Store}, then a {@link LoadRound}. */
public final class TypedCache<K, V> implements ObjectCache<K, V> {
  private final Namespace<K> namespace;
  private final Store<V> store;

  /** An object cache with settings that the builder has checked. */
  public TypedCache(
      HybridCache engine,
      Namespace<K> namespace,
      Codec<V> values,
      Allocator allocator,
      @Nullable Duration defaultTtl,
      long frontEntries) {
    this.namespace = namespace;
    store = new Store<>(engine, namespace, values, allocator, defaultTtl, frontEntries);
  }

  @Override
  public String name() {
    return namespace.name();
  }

  @Override
  public @Nullable V getIfPresent(K key) {
    return store.lookUp(namespace.encode(key));
  }

  @Override
  public CompletableFuture<@Nullable V> getIfPresentAsync(K key) {
    Lookup<K, V> lookup = lookup(key);
    return store.lookUpAllAsync(List.of(lookup)).thenApply(unused -> lookup.value);
  }

  @Override
  public Map<K, V> getAllPresent(Iterable<? extends K> keys) {
    List<Lookup<K, V>> lookups = lookups(keys);
    store.lookUpAll(lookups);
    return values(lookups);
  }

  @Override
  public CompletableFuture<Map<K, V>> getAllPresentAsync(Iterable<? extends K> keys) {
    List<Lookup<K, V>> lookups = lookups(keys);
    return store.lookUpAllAsync(lookups).thenApply(unused -> values(lookups));
  }

  @Override
  public @Nullable V get(K key, Function<? super K, ? extends @Nullable V> loader) {
    Objects.requireNonNull(loader, "loader is null");
    Lookup<K, V> lookup = lookup(key);
    lookup.value = store.lookUp(lookup.engineKey);
    if (lookup.value == null) {
      LoadRound.load(store, List.of(lookup), keys -> mapOf(key, loader.apply(key)));
    }
    return lookup.value;
  }

  @Override
  public CompletableFuture<@Nullable V> getAsync(
      K key, Function<? super K, ? extends CompletionStage<? extends @Nullable V>> loader) {
    Objects.requireNonNull(loader, "loader is null");
    Lookup<K, V> lookup = lookup(key);
    return lookUpAndLoad(
            List.of(lookup),
            keys ->
                Objects.requireNonNull(loader.apply(key), "the loader gave null for a stage")
                    .thenApply(value -> mapOf(key, value)))
        .thenApply(unused -> lookup.value);
  }

  @Override
  public Map<K, V> getAll(
      Iterable<? extends K> keys, Function<? super Set<K>, ? extends Map<K, ? extends V>> loader) {
    Objects.requireNonNull(loader, "loader is null");
    List<Lookup<K, V>> lookups = lookups(keys);
    store.lookUpAll(lookups);
    LoadRound.load(store, misses(lookups), loader);
    return values(lookups);
  }

  @Override
  public CompletableFuture<Map<K, V>> getAllAsync(
      Iterable<? extends K> keys,
      Function<? super Set<K>, ? extends CompletionStage<? extends Map<K, ? extends V>>> loader) {
    Objects.requireNonNull(loader, "loader is null");
    List<Lookup<K, V>> lookups = lookups(keys);
    return lookUpAndLoad(lookups, loader).thenApply(unused -> values(lookups));
  }

  @Override
  public boolean put(K key, V value) {
    return store.put(namespace.encode(key), value, null);
  }

  @Override
  public boolean put(K key, V value, Duration ttl) {
    if (ttl == null) {
      invalidate(key);
      throw new NullPointerException("ttl is null");
    }
    return store.put(namespace.encode(key), value, ttl);
  }

  @Override
  public void putAll(Map<? extends K, ? extends V> entries) {
    forEvery(entries.entrySet(), entry -> put(entry.getKey(), entry.getValue()));
  }

  @Override
  public void invalidate(K key) {
    store.invalidate(namespace.encode(key));
  }

  @Override
  public void invalidateAll(Iterable<? extends K> keys) {
    forEvery(keys, this::invalidate);
  }

  @Override
  public void invalidateAll() {
    store.invalidateAll();
  }

  @Override
  public Stats stats() {
    return store.counters.snapshot();
  }

  @Override
  public String toString() {
    return "ObjectCache[" + name() + "]";
  }

  private CompletableFuture<?> lookUpAndLoad(
      List<Lookup<K, V>> lookups,
      Function<? super Set<K>, ? extends CompletionStage<? extends Map<K, ? extends V>>> loader) {
    return store
        .lookUpAllAsync(lookups)
        .thenCompose(unused -> LoadRound.loadAsync(store, misses(lookups), loader));
  }

  private Lookup<K, V> lookup(K key) {
    EngineKey engineKey = namespace.encode(key);
    return new Lookup<>(key, engineKey, store.loads.version(engineKey));
  }

  private List<Lookup<K, V>> lookups(Iterable<? extends K> keys) {
    Set<K> distinct = new LinkedHashSet<>();
    Objects.requireNonNull(keys, "keys is null").forEach(distinct::add);
    return distinct.stream().map(this::lookup).toList();
  }

  private List<Lookup<K, V>> misses(List<Lookup<K, V>> lookups) {
    return lookups.stream().filter(lookup -> lookup.value == null).toList();
  }

  private Map<K, V> values(List<Lookup<K, V>> lookups) {
    Map<K, V> values = new LinkedHashMap<>();
    for (Lookup<K, V> lookup : lookups) {
      if (lookup.value != null) {
        values.put(lookup.key, lookup.value);
      }
    }
    return Collections.unmodifiableMap(values);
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
