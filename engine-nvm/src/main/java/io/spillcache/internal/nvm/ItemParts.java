package io.spillcache.internal.nvm;

import io.spillcache.internal.core.Memory;
import java.util.Arrays;

/**
 * Where the parts of one item lie in some memory: in RAM on its way to the log, or in a read buffer
 * on its way back. The value follows the key. Mutable, to be used again.
 */
public final class ItemParts {
  public Memory memory;
  public int keyOffset;
  public int keyLength;
  public int valueLength;
  public int pool;
  public long created;
  public long expiry;

  private int[] children = new int[0];
  private int childCount;
  private int childBytes;

  public ItemParts(Memory memory) {
    this.memory = memory;
  }

  public int valueOffset() {
    return keyOffset + keyLength;
  }

  public boolean hasKey(byte[] key) {
    return keyLength == key.length && memory.matches(keyOffset, key);
  }

  public byte[] key() {
    return memory.getBytes(keyOffset, keyLength);
  }

  public byte[] value() {
    return memory.getBytes(valueOffset(), valueLength);
  }

  public boolean expiredAt(long now) {
    return expiry != 0 && expiry <= now;
  }

  public void clearChildren() {
    childCount = 0;
    childBytes = 0;
  }

  /** Adds a child that is older than those before it. */
  public void addChild(int offset, int length) {
    if (2 * childCount == children.length) {
      children = Arrays.copyOf(children, Math.max(8, 2 * children.length));
    }
    children[2 * childCount] = offset;
    children[2 * childCount + 1] = length;
    childCount++;
    childBytes += length;
  }

  public int childCount() {
    return childCount;
  }

  /** The children's values together. */
  public int childBytes() {
    return childBytes;
  }

  public int childOffset(int child) {
    return children[2 * child];
  }

  public int childLength(int child) {
    return children[2 * child + 1];
  }
}
