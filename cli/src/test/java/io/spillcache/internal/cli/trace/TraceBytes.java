package io.spillcache.internal.cli.trace;

import com.github.luben.zstd.Zstd;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.zip.GZIPOutputStream;
import org.apache.commons.compress.compressors.bzip2.BZip2CompressorOutputStream;
import org.tukaani.xz.LZMA2Options;
import org.tukaani.xz.XZOutputStream;

/** Makes traces in memory and reads them back. */
final class TraceBytes {
  record Seen(Op op, long id, int keySize, long size, long time, int ttl) {}

  private TraceBytes() {}

  static byte[] utf8(String text) {
    return text.getBytes(StandardCharsets.UTF_8);
  }

  static List<Seen> read(String text) {
    return read(utf8(text));
  }

  static List<Seen> read(byte[] bytes) {
    return read(bytes, TraceSettings.DEFAULT);
  }

  static List<Seen> read(byte[] bytes, TraceSettings settings) {
    return read(new ByteArrayInputStream(bytes), settings);
  }

  static List<Seen> read(InputStream in, TraceSettings settings) {
    List<Seen> seen = new ArrayList<>();
    try (Trace trace = Traces.open(in, "t", 0, settings)) {
      Request r = new Request();
      while (trace.next(r)) {
        seen.add(new Seen(r.op, r.id, r.keySize, r.size, r.time, r.ttl));
      }
    }
    return seen;
  }

  static TraceSettings settings(Format format, String columns) {
    return new TraceSettings(
        format, columns.isEmpty() ? Map.of() : Column.parseMapping(columns), 1024, null, 0, false);
  }

  static byte[] oracleGeneral(int firstTime, int records) {
    ByteBuffer out = ByteBuffer.allocate(24 * records).order(ByteOrder.LITTLE_ENDIAN);
    for (int i = 0; i < records; i++) {
      out.putInt(firstTime + i)
          .putLong(i % 7)
          .putInt(100 + i)
          .putLong(i + 7 < records ? i + 7 : -1);
    }
    return out.array();
  }

  static byte[] compress(String codec, byte[] plain) throws IOException {
    if (codec.equals("zstd")) {
      return Zstd.compress(plain);
    }
    ByteArrayOutputStream packed = new ByteArrayOutputStream();
    try (OutputStream out =
        switch (codec) {
          case "gzip" -> new GZIPOutputStream(packed);
          case "xz" -> new XZOutputStream(packed, new LZMA2Options(0));
          default -> new BZip2CompressorOutputStream(packed);
        }) {
      out.write(plain);
    }
    return packed.toByteArray();
  }

  static byte[] join(byte[] first, byte[] second) {
    return ByteBuffer.allocate(first.length + second.length).put(first).put(second).array();
  }
}
