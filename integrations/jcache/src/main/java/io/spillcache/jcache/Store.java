package io.spillcache.jcache;

import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Where a cache's items are. It expires and evicts them. Thread-safe. */
interface Store<K, V> {
  /** Where one key's item belongs. Two are equal if their keys are. */
  interface Place<V> {
    @Nullable Item<V> get();

    /** If it fails, the older item is gone too. */
    void put(Item<V> item);

    void remove();
  }

  /** Hears of the items that leave by themselves, on any thread and under any caller's locks. */
  interface Watcher<K, V> {
    void evicted();

    /** The entry is null if it does not decode. */
    void expired(Supplier<Map.@Nullable Entry<K, V>> entry);
  }

  Place<V> placeOf(K key);

  Map<K, Item<V>> getAll(Collection<? extends K> keys);

  /** The keys as of now. */
  List<K> keys();

  void clear();

  /** Starts telling the cache's one watcher. It may make writes dearer. */
  void watch(Watcher<K, V> watcher);

  /** Lets go of the items, unless they are to outlive the process. */
  void close();
}
