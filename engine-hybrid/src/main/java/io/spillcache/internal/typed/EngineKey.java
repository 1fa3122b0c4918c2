package io.spillcache.internal.typed;

import io.spillcache.internal.core.Wyhash;
import java.util.Arrays;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/** A key as the engine sees it, compared by content. Nobody changes the array. */
final class EngineKey {
  private static final Wyhash HASHER = new Wyhash(ThreadLocalRandom.current().nextLong());

  final byte[] bytes;
  private final int hash;

  EngineKey(byte[] bytes) {
    this.bytes = bytes;
    hash = (int) hash(bytes);
  }

  static long hash(byte[] key) {
    return HASHER.hash(key, key.length);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof EngineKey key && Arrays.equals(bytes, key.bytes);
  }

  @Override
  public int hashCode() {
    return hash;
  }
}
