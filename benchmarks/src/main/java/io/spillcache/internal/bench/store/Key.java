package io.spillcache.internal.bench.store;

import io.spillcache.internal.bench.work.Items;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import org.jspecify.annotations.Nullable;

/**
 * The key for peers that need an object. Holding the 16 bytes as fields is their best case: it
 * spares the array that a wrapper would have to follow.
 */
record Key(long high, long low) {
  private static final VarHandle LONG =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);

  static Key of(byte[] key) {
    return new Key(Items.longAt(key, 0), Items.longAt(key, 8));
  }

  byte[] bytes() {
    byte[] key = new byte[Items.KEY_SIZE];
    LONG.set(key, 0, high);
    LONG.set(key, 8, low);
    return key;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Key key && key.high == high && key.low == low;
  }

  /** The first half of a key is already well mixed. */
  @Override
  public int hashCode() {
    return (int) (high >>> 32);
  }
}
