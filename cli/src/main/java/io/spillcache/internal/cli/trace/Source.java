package io.spillcache.internal.cli.trace;

import com.github.luben.zstd.ZstdInputStream;
import java.io.BufferedInputStream;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.Reader;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.HexFormat;
import org.apache.commons.compress.compressors.bzip2.BZip2CompressorInputStream;
import org.apache.commons.compress.compressors.gzip.GzipCompressorInputStream;
import org.tukaani.xz.XZInputStream;

/** A trace's bytes, with compression and text encoding taken off, whose head can be looked at. */
final class Source extends InputStream {
  static final int HEAD_BYTES = 4 * Traces.MAX_LINE;
  private static final int XZ_MEMORY_KIB = 128 << 10;
  private static final int MAX_LAYERS = 2;

  private InputStream in;
  private long rawBytesRead;
  private String wrapping = "";

  Source(InputStream raw) {
    in =
        new Layer(raw) {
          @Override
          public int read(byte[] into, int offset, int length) throws IOException {
            int read = raw.read(into, offset, length);
            rawBytesRead += Math.max(0, read);
            return read;
          }
        }.buffered();
  }

  /** The next bytes, left unread. Fewer than {@link #HEAD_BYTES} are all that there is. */
  byte[] head() throws IOException {
    in.mark(HEAD_BYTES);
    byte[] head = in.readNBytes(HEAD_BYTES);
    in.reset();
    return head;
  }

  void decompress() throws IOException {
    for (int layer = 0; layer < MAX_LAYERS; layer++) {
      byte[] head = head();
      String magic = magic(head);
      InputStream packed = in;
      // A binary trace starts with a time, which may be any magic number by chance.
      if (head.length >= 2 * OracleGeneralDecoder.RECORD && OracleGeneralDecoder.fits(head)) {
        return;
      } else if (magic.startsWith("1f8b")) {
        unwrap("gzip", () -> gzip(packed));
      } else if (magic.startsWith("fd377a585a")) {
        unwrap("xz", () -> new XZInputStream(packed, XZ_MEMORY_KIB));
      } else if (magic.matches("(28b52ffd|5.2a4d18).*")) {
        unwrap("zstd", () -> new ZstdInputStream(packed));
      } else if (magic.matches("425a683.(314159|177245).*")) {
        unwrap("bzip2", () -> new BZip2CompressorInputStream(packed, true));
      }
    }
  }

  private static InputStream gzip(InputStream packed) throws IOException {
    return GzipCompressorInputStream.builder()
        .setInputStream(packed)
        .setDecompressConcatenated(true)
        .get();
  }

  /** Leaves UTF-8, or whichever one-byte code page the text came in: keys are bytes either way. */
  void decodeText() throws IOException {
    byte[] head = head();
    String magic = magic(head);
    if (magic.startsWith("efbbbf")) {
      in.skipNBytes(3);
    } else if (magic.matches("(fffe0000|0000feff).*")) {
      transcode(Charset.forName("UTF-32"), "UTF-32");
    } else if (magic.matches("(fffe|feff).*")) {
      transcode(StandardCharsets.UTF_16, "UTF-16");
    } else if (isBareUtf16(head, 1)) {
      transcode(StandardCharsets.UTF_16LE, "UTF-16");
    } else if (isBareUtf16(head, 0)) {
      transcode(StandardCharsets.UTF_16BE, "UTF-16");
    } else if (magic.startsWith("504b0304")) {
      throw new Malformed("this is a zip archive or a workbook: unpack it, or save it as CSV");
    } else if (head.length > 262
        && new String(head, 257, 5, Row.BYTES).equals("ustar")
        && head[99] == 0) {
      throw new Malformed("this is a tar archive: unpack it first");
    }
    head = head();
    int control = 0;
    for (byte b : head) {
      control += b >= 0 && b < ' ' && !Character.isWhitespace(b) && b != 0x1b ? 1 : 0;
    }
    if (control > 2 && control > head.length / 32) {
      throw new Malformed(
          "this is binary data, but not a recording, oracleGeneral, gzip, xz, zstd or bzip2");
    }
  }

  private static boolean isBareUtf16(byte[] head, int highByte) {
    int ascii = 0;
    for (int i = 0; i + 1 < head.length; i += 2) {
      ascii += head[i + highByte] == 0 && head[i + 1 - highByte] >= '\t' ? 1 : 0;
    }
    return ascii > head.length * 0.4;
  }

  private void transcode(Charset charset, String name) throws IOException {
    Reader text = new InputStreamReader(in, charset.newDecoder());
    unwrap(name, () -> new Utf8Stream(text));
  }

  private static String magic(byte[] head) {
    return HexFormat.of().formatHex(head, 0, Math.min(head.length, 8));
  }

  private void unwrap(String name, Opener opener) throws IOException {
    wrapping += name + ", ";
    InputStream unpacked;
    try {
      unpacked = opener.open();
    } catch (IOException | RuntimeException e) {
      throw damaged(name, e);
    }
    in =
        new Layer(unpacked) {
          @Override
          public int read(byte[] into, int offset, int length) throws IOException {
            try {
              return unpacked.read(into, offset, length);
            } catch (IOException | RuntimeException e) {
              throw damaged(name, e);
            }
          }
        }.buffered();
  }

  private static Malformed damaged(String name, Exception e) {
    if (e instanceof Malformed inner) {
      return inner;
    }
    boolean plain = e.getMessage() == null || e instanceof CharacterCodingException;
    return new Malformed(
        "the "
            + name
            + " data is truncated or damaged"
            + (plain ? "" : " (" + e.getMessage() + ")"));
  }

  /** The layers that were taken off, each followed by a comma. */
  String wrapping() {
    return wrapping;
  }

  long rawBytesRead() {
    return rawBytesRead;
  }

  @Override
  public int read() throws IOException {
    return in.read();
  }

  @Override
  public int read(byte[] into, int offset, int length) throws IOException {
    return in.read(into, offset, length);
  }

  @Override
  public void close() {
    try {
      in.close();
    } catch (IOException ignored) {
      // Nothing was written, so nothing is lost.
    }
  }

  private interface Opener {
    InputStream open() throws IOException;
  }

  /** A stream over another that never asks what is available, which a named pipe cannot say. */
  abstract static class Layer extends InputStream {
    private final Closeable beneath;

    Layer(Closeable beneath) {
      this.beneath = beneath;
    }

    InputStream buffered() {
      return new BufferedInputStream(this, 1 << 16);
    }

    @Override
    public abstract int read(byte[] into, int offset, int length) throws IOException;

    @Override
    public int read() throws IOException {
      byte[] one = new byte[1];
      return readNBytes(one, 0, 1) == 0 ? -1 : one[0] & 0xff;
    }

    @Override
    public void close() throws IOException {
      beneath.close();
    }
  }
}
