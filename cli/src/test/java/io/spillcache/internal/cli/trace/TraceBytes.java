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
import java.util.stream.Collectors;
import java.util.zip.GZIPOutputStream;
import org.apache.commons.compress.compressors.bzip2.BZip2CompressorOutputStream;
import org.tukaani.xz.LZMA2Options;
import org.tukaani.xz.XZOutputStream;

/** Makes traces in memory and reads them back. */
final class TraceBytes {
  record Seen(Op op, long id, int keySize, long size, long time, long ttl) {}

  /** A trace's requests, with all that the user is told of it. */
  record Reading(
      List<Seen> requests, String description, List<String> assumptions, List<String> warnings) {}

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
    return reading(List.of(Input.of(in, "t", 0)), settings).requests();
  }

  static Reading reading(String text) {
    return reading(text, "");
  }

  static Reading reading(String text, String columns) {
    return reading(List.of(input("t", utf8(text))), settings(Format.AUTO, columns));
  }

  static Reading reading(List<Input> inputs, TraceSettings settings) {
    List<Seen> seen = new ArrayList<>();
    try (Trace trace = Traces.open(inputs, settings)) {
      Request r = new Request();
      while (trace.next(r)) {
        seen.add(new Seen(r.op, r.id, r.keySize, r.size, r.time, r.ttl));
      }
      return new Reading(
          seen, trace.description(), trace.notes().assumptions(), trace.notes().warnings());
    }
  }

  static Input input(String name, byte[] bytes) {
    return new Input(name, bytes.length, true, () -> new ByteArrayInputStream(bytes));
  }

  /** The requests as words such as "READ:a:100", with keys lettered as they first come. */
  static String brief(List<Seen> requests) {
    List<Long> ids = requests.stream().map(Seen::id).distinct().toList();
    return requests.stream()
        .map(r -> r.op() + ":" + (char) ('a' + ids.indexOf(r.id())) + ":" + r.size())
        .collect(Collectors.joining(" "));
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
