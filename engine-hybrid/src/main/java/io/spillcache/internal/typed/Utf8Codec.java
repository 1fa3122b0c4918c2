package io.spillcache.internal.typed;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.spillcache.typed.Codec;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.CharacterCodingException;

/**
 * Strict UTF-8. String's own conversions are fast, but put a substitute where they fail, so text on
 * which they may have failed is checked by the strict, slower coders.
 */
public final class Utf8Codec implements Codec<String> {
  private static final char REPLACEMENT = 0xFFFD;

  @Override
  public byte[] encode(String text) {
    if (hasSurrogate(text) && !UTF_8.newEncoder().canEncode(CharBuffer.wrap(text))) {
      throw new IllegalArgumentException(
          "the string has an unpaired surrogate, but must be valid Unicode");
    }
    return text.getBytes(UTF_8);
  }

  @Override
  public String decode(byte[] bytes) throws CharacterCodingException {
    String text = new String(bytes, UTF_8);
    return text.indexOf(REPLACEMENT) < 0
        ? text
        : UTF_8.newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
  }

  private static boolean hasSurrogate(String text) {
    for (int i = 0; i < text.length(); i++) {
      if (Character.isSurrogate(text.charAt(i))) {
        return true;
      }
    }
    return false;
  }
}
