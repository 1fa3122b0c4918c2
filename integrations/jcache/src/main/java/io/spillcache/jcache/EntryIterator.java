package io.spillcache.jcache;

import java.util.Iterator;
import java.util.NoSuchElementException;
import java.util.function.Consumer;
import javax.cache.Cache;
import org.jspecify.annotations.Nullable;

/** Lists the keys at the start, and reads each value in its turn, so that none is out of date. */
final class EntryIterator<K, V> implements Iterator<Cache.Entry<K, V>> {
  private final Store<K, V> store;
  private final Entries<K, V> entries;
  private final Statistics statistics;
  private final Consumer<K> remover;
  private final Iterator<K> keys;
  private @Nullable Pair<K, Item<V>> next;
  private @Nullable K last;

  EntryIterator(
      Store<K, V> store, Entries<K, V> entries, Statistics statistics, Consumer<K> remover) {
    this.store = store;
    this.entries = entries;
    this.statistics = statistics;
    this.remover = remover;
    keys = store.keys().iterator();
  }

  @Override
  public boolean hasNext() {
    while (next == null && keys.hasNext()) {
      K key = keys.next();
      long start = statistics.start();
      Item<V> item = store.placeOf(key).get();
      if (item != null) {
        statistics.lookedUp(1, 1, start);
        next = new Pair<>(key, item);
      }
    }
    return next != null;
  }

  @Override
  public Cache.Entry<K, V> next() {
    Pair<K, Item<V>> found = hasNext() ? next : null;
    if (found == null) {
      throw new NoSuchElementException();
    }
    next = null;
    last = found.key();
    entries.accessed(found.key(), found.value());
    return new Pair<>(found.key(), found.value().value());
  }

  @Override
  public void remove() {
    if (last == null) {
      throw new IllegalStateException("next has given no entry to remove");
    }
    remover.accept(last);
    last = null;
  }
}
