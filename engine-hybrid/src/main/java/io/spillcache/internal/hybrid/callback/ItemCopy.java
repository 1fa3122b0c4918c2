package io.spillcache.internal.hybrid.callback;

import io.spillcache.internal.nvm.ItemParts;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;

/** An item on the Java heap, for code that must not hold cache memory while it runs. */
public final class ItemCopy {
  static final int OVERHEAD_BYTES = 160;

  public final long created;
  public final long expiry;
  private final byte[] key;
  private final byte[] value;
  private final byte[][] children;
  private final long bytes;

  public ItemCopy(ItemParts item) {
    created = item.created;
    expiry = item.expiry;
    key = item.key();
    value = item.value();
    children = new byte[item.childCount()][];
    for (int child = 0; child < children.length; child++) {
      children[child] = item.child(child);
    }
    bytes = (long) OVERHEAD_BYTES + key.length + value.length + item.childBytes();
  }

  public byte[] key() {
    return key.clone();
  }

  /** The key itself, which must not be changed or shown to users. */
  public byte[] sharedKey() {
    return key;
  }

  public ByteBuffer value() {
    return ByteBuffer.wrap(value).asReadOnlyBuffer();
  }

  byte[] valueBytes() {
    return value.clone();
  }

  public List<ByteBuffer> children() {
    return Arrays.stream(children).map(child -> ByteBuffer.wrap(child).asReadOnlyBuffer()).toList();
  }

  public boolean expiredAt(long now) {
    return expiry != 0 && expiry <= now;
  }

  public boolean isSameItemAs(ItemCopy other) {
    return created == other.created
        && Arrays.equals(key, other.key)
        && Arrays.equals(value, other.value);
  }

  /** Roughly the heap that this takes. */
  long bytes() {
    return bytes;
  }
}
