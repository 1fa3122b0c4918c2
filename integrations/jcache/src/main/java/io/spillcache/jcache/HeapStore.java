package io.spillcache.jcache;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.Expiry;
import com.github.benmanes.caffeine.cache.RemovalCause;
import java.time.Duration;
import java.time.InstantSource;
import java.time.temporal.ChronoUnit;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Keeps the objects themselves, on the Java heap, which the engine cannot. */
final class HeapStore<K, V> implements Store<K, V> {
  private final Cache<K, Item<V>> items;
  private volatile @Nullable Watcher<K, V> watcher;

  /** A store in which items without a deadline live for {@code ttl}, if that is not null. */
  HeapStore(long maxEntries, @Nullable Duration ttl, InstantSource clock) {
    Duration usual = Objects.requireNonNullElse(ttl, ChronoUnit.FOREVER.getDuration());
    items =
        Caffeine.newBuilder()
            .maximumSize(maxEntries)
            .executor(Runnable::run)
            .ticker(() -> TimeUnit.MILLISECONDS.toNanos(clock.millis()))
            .expireAfter(
                Expiry.<K, Item<V>>writing(
                    (key, item) ->
                        item.deadline() == Item.NEVER ? usual : item.lifeFrom(clock.millis())))
            .removalListener(this::left)
            .build();
  }

  private void left(@Nullable K key, @Nullable Item<V> item, RemovalCause cause) {
    Watcher<K, V> told = watcher;
    if (told != null && cause == RemovalCause.SIZE) {
      told.evicted();
    } else if (told != null && cause == RemovalCause.EXPIRED && key != null && item != null) {
      told.expired(() -> Map.entry(key, item.value()));
    }
  }

  @Override
  public Place<V> placeOf(K key) {
    return new HeapPlace<>(items, key);
  }

  @Override
  public Map<K, Item<V>> getAll(Collection<? extends K> keys) {
    return items.getAllPresent(keys);
  }

  @Override
  public List<K> keys() {
    return List.copyOf(items.asMap().keySet());
  }

  @Override
  public void clear() {
    items.invalidateAll();
  }

  @Override
  public void watch(Watcher<K, V> watcher) {
    this.watcher = watcher;
  }

  @Override
  public void close() {
    watcher = null;
    clear();
  }

  private record HeapPlace<K, V>(Cache<K, Item<V>> items, K key) implements Place<V> {
    @Override
    public @Nullable Item<V> get() {
      return items.getIfPresent(key);
    }

    @Override
    public void put(Item<V> item) {
      items.put(key, item);
    }

    @Override
    public void remove() {
      items.invalidate(key);
    }
  }
}
