package io.spillcache.internal.nvm;

import io.spillcache.internal.core.Memory;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Where the parts of one item lie in some memory: in RAM on its way to the log, or in a read buffer
 * on its way back. The value follows the key, unless it is in an array of its own, as a child may
 * be too. Mutable, to be used again.
 */
public final class ItemParts {
  private static final int[] NO_CHILDREN = {};
  private static final byte[][] NO_ARRAYS = {};
  public final Memory memory;
  public int keyOffset;
  public int keyLength;
  public int valueLength;
  public int pool;
  public long created;
  public long expiry;
  public byte @Nullable [] valueArray;

  private int[] children = NO_CHILDREN;
  private byte[] @Nullable [] childArrays = NO_ARRAYS;
  private RecordLayout.@Nullable Draft draft;
  private int childCount;
  private int childBytes;

  public ItemParts(Memory memory) {
    this.memory = memory;
  }

  /** Parts that can be spilled with no allocation. */
  public static ItemParts forSpilling(Memory memory) {
    ItemParts parts = new ItemParts(memory);
    parts.draft = new RecordLayout.Draft(parts);
    return parts;
  }

  /** The record of the item as it is now. */
  RecordLayout.Draft draft() {
    if (draft == null) {
      draft = new RecordLayout.Draft(this);
    } else {
      draft.update();
    }
    return draft;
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
    return valueArray != null ? valueArray.clone() : memory.getBytes(valueOffset(), valueLength);
  }

  public boolean expiredAt(long now) {
    return expiry != 0 && expiry <= now;
  }

  /** Also lets go of the arrays. */
  public void clearChildren() {
    Arrays.fill(childArrays, 0, childCount, null);
    childCount = 0;
    childBytes = 0;
  }

  /** Adds a child that is older than those before it. */
  public void addChild(int offset, int length, byte @Nullable [] array) {
    if (childCount == childArrays.length) {
      children = Arrays.copyOf(children, Math.max(8, 4 * childCount));
      childArrays = Arrays.copyOf(childArrays, children.length / 2);
    }
    childArrays[childCount] = array;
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

  /** A copy of a child's value. */
  public byte[] child(int child) {
    byte[] array = childArrays[child];
    return array != null ? array.clone() : memory.getBytes(childOffset(child), childLength(child));
  }

  byte @Nullable [] childArray(int child) {
    return childArrays[child];
  }

  public int childOffset(int child) {
    return children[2 * child];
  }

  public int childLength(int child) {
    return children[2 * child + 1];
  }
}
