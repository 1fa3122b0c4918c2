package io.spillcache.jcache;

import javax.cache.Cache;

/** A key and its value, for an iterator or a writer. */
record Pair<K, V>(K key, V value) implements Cache.Entry<K, V> {
  @Override
  public K getKey() {
    return key;
  }

  @Override
  public V getValue() {
    return value;
  }

  @Override
  public <T> T unwrap(Class<T> type) {
    return Types.unwrap(this, type);
  }
}
