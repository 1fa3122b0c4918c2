package io.spillcache.internal.typed;

import org.jspecify.annotations.Nullable;

/** One key of one call, and what is known of it so far. One thread at a time works on it. */
final class Lookup<K, V> {
  final K key;
  final byte[] engineKey;

  @Nullable V value;

  /** The header of a value that was found due for a refresh. */
  byte @Nullable [] due;

  /** At least the header of a value that did not decode, and need not be tried again. */
  byte @Nullable [] undecodable;

  /** Whether waiting for another's load of the key would never end. */
  boolean mustNotWait;

  Lookup(K key, byte[] engineKey) {
    this.key = key;
    this.engineKey = engineKey;
  }
}
