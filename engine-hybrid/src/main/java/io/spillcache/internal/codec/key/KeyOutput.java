package io.spillcache.internal.codec.key;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.util.Arrays;

/** The bytes of a key, as they are written. */
final class KeyOutput {
  private byte[] bytes = new byte[48];
  private int size;

  @CanIgnoreReturnValue
  @SuppressWarnings("EnumOrdinal") // A test pins the bytes.
  KeyOutput tag(Tag tag) {
    return unsigned(tag.ordinal());
  }

  @CanIgnoreReturnValue
  KeyOutput number(long number) {
    return unsigned((number << 1) ^ (number >> 63));
  }

  @CanIgnoreReturnValue
  KeyOutput text(String text) {
    number(text.length());
    for (int i = 0; i < text.length(); i++) {
      unsigned(text.charAt(i));
    }
    return this;
  }

  void raw(byte[] more) {
    makeRoom(more.length);
    System.arraycopy(more, 0, bytes, size, more.length);
    size += more.length;
  }

  byte[] toArray() {
    return Arrays.copyOf(bytes, size);
  }

  @CanIgnoreReturnValue
  private KeyOutput unsigned(long number) {
    makeRoom(10);
    long rest = number;
    for (; (rest & ~0x7FL) != 0; rest >>>= 7) {
      bytes[size++] = (byte) (rest | 0x80);
    }
    bytes[size++] = (byte) rest;
    return this;
  }

  private void makeRoom(int count) {
    if (bytes.length - size < count) {
      bytes = Arrays.copyOf(bytes, Math.max(size + count, 2 * size));
    }
  }
}
