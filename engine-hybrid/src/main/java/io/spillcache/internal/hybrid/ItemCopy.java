package io.spillcache.internal.hybrid;

import io.spillcache.internal.nvm.ItemParts;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;

/** An item on the Java heap, for code that must not hold cache memory while it runs. */
final class ItemCopy {
  static final int OVERHEAD_BYTES = 160;

  final long created;
  final long expiry;

  private final byte[] key;
  private final byte[] value;
  private final byte[][] children;
  private final long bytes;

  ItemCopy(ItemParts item) {
    created = item.created;
    expiry = item.expiry;
    key = item.key();
    value = item.value();
    children = new byte[item.childCount()][];
    Arrays.setAll(children, i -> item.memory.getBytes(item.childOffset(i), item.childLength(i)));
    bytes = (long) OVERHEAD_BYTES + key.length + value.length + item.childBytes();
  }

  byte[] key() {
    return key.clone();
  }

  ByteBuffer value() {
    return ByteBuffer.wrap(value).asReadOnlyBuffer();
  }

  List<ByteBuffer> children() {
    return Arrays.stream(children).map(child -> ByteBuffer.wrap(child).asReadOnlyBuffer()).toList();
  }

  boolean isSameItemAs(ItemCopy other) {
    return created == other.created
        && Arrays.equals(key, other.key)
        && Arrays.equals(value, other.value);
  }

  /** Roughly the heap that this takes. */
  long bytes() {
    return bytes;
  }
}
