package io.spillcache.internal.cli.trace;

import java.io.IOException;
import java.io.Reader;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.StandardCharsets;

/** Text as UTF-8, so that a key has the same bytes whichever encoding its file was saved in. */
final class Utf8Stream extends Source.Layer {
  private final Reader text;
  private final char[] chars = new char[8192];
  private ByteBuffer pending = ByteBuffer.allocate(0);

  Utf8Stream(Reader text) {
    super(text);
    this.text = text;
  }

  @Override
  public int read(byte[] into, int offset, int length) throws IOException {
    while (!pending.hasRemaining()) {
      int count = text.read(chars, 0, chars.length - 1);
      if (count < 0) {
        return -1;
      }
      if (count > 0 && Character.isHighSurrogate(chars[count - 1])) {
        chars[count++] = (char) text.read();
      }
      pending = StandardCharsets.UTF_8.encode(CharBuffer.wrap(chars, 0, count));
    }
    int count = Math.min(length, pending.remaining());
    pending.get(into, offset, count);
    return count;
  }
}
