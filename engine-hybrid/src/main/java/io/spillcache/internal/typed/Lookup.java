package io.spillcache.internal.typed;

import org.jspecify.annotations.Nullable;

/** One key of one call, and its value once there is one. One thread at a time works on it. */
final class Lookup<K, V> {
  /** A version that no key has. */
  static final long OUTDATED = -1;

  final K key;
  final EngineKey engineKey;

  /** The key's version in the {@link LoadTable} before the lookup began. */
  long version;

  @Nullable V value;

  Lookup(K key, EngineKey engineKey, long version) {
    this.key = key;
    this.engineKey = engineKey;
    this.version = version;
  }
}
