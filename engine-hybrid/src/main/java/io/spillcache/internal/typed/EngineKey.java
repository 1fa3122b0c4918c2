package io.spillcache.internal.typed;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** A key as the engine sees it, compared by content. Nobody changes the array. */
final class EngineKey {
  final byte[] bytes;
  private final int hash;

  EngineKey(byte[] bytes) {
    this.bytes = bytes;
    // Arrays.hashCode multiplies by 31, under which consecutive binary numbers collide in droves.
    int mixed = 0;
    for (byte b : bytes) {
      mixed = (mixed + (b & 0xFF)) * 0x9E3779B1;
    }
    hash = mixed ^ (mixed >>> 15);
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
