package io.spillcache.internal.api;

import io.spillcache.HybridCache;
import java.nio.charset.StandardCharsets;
import java.util.Objects;

/** The rules for keys. */
public final class Keys {
  private Keys() {}

  /** The key's UTF-8 bytes. A lone surrogate is refused: as "?" it would alias another key. */
  public static byte[] utf8(String key) {
    Objects.requireNonNull(key, "key is null");
    for (int i = 0; i < key.length(); i++) {
      if (Character.isSurrogate(key.charAt(i))) {
        if (Character.isBmpCodePoint(key.codePointAt(i))) {
          throw new IllegalArgumentException(
              String.format(
                  "key has the unpaired surrogate U+%04X at index %d, but must be valid Unicode",
                  (int) key.charAt(i), i));
        }
        i++;
      }
    }
    return key.getBytes(StandardCharsets.UTF_8);
  }

  /** Refuses a key of an impossible length. */
  public static void check(byte[] key) {
    int length = Objects.requireNonNull(key, "key is null").length;
    if (length == 0 || length > HybridCache.MAX_KEY_SIZE) {
      throw new IllegalArgumentException(
          "key is " + length + " bytes, but must be from 1 to " + HybridCache.MAX_KEY_SIZE);
    }
  }
}
