package io.spillcache.internal.api;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import org.jspecify.annotations.Nullable;

/**
 * Strict UTF-8. String's own conversions are fast, but put a substitute where they fail, which
 * would make two keys one, or change a value.
 */
public final class Utf8 {
  private static final char REPLACEMENT = 0xFFFD;

  private Utf8() {}

  /** The text's bytes. {@code role} names the text in an error. */
  public static byte[] encode(String role, @Nullable String text) {
    if (text == null) {
      throw new NullPointerException(role + " is null");
    }
    for (int i = 0; i < text.length(); i++) {
      if (Character.isSurrogate(text.charAt(i))) {
        if (Character.isBmpCodePoint(text.codePointAt(i))) {
          throw new IllegalArgumentException(
              String.format(
                  "%s has the unpaired surrogate U+%04X at index %d, but must be valid Unicode",
                  role, (int) text.charAt(i), i));
        }
        i++;
      }
    }
    return text.getBytes(UTF_8);
  }

  /** The text. Only one that may hold a substitute goes through the strict, slower decoder. */
  public static String decode(byte[] bytes) throws CharacterCodingException {
    String text = new String(bytes, UTF_8);
    return text.indexOf(REPLACEMENT) < 0
        ? text
        : UTF_8.newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
  }
}
