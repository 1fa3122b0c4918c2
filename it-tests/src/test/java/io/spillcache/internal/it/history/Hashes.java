package io.spillcache.internal.it.history;

import io.spillcache.internal.core.KeyHasher;
import io.spillcache.internal.core.Wyhash;

/** Hash functions for tests. */
public final class Hashes {
  private Hashes() {}

  /** The engine's own, or with {@code colliding} one of 256 values, of which flash sees 64. */
  public static KeyHasher of(long seed, boolean colliding) {
    Wyhash hasher = new Wyhash(seed);
    return colliding ? (key, length) -> hasher.hash(key, length) & 0xfc00_0000_0000_0003L : hasher;
  }
}
