package io.spillcache.internal.it.fuzz;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.spillcache.internal.cli.text.BadInputException;
import io.spillcache.internal.cli.trace.Format;
import io.spillcache.internal.cli.trace.Input;
import io.spillcache.internal.cli.trace.Request;
import io.spillcache.internal.cli.trace.Trace;
import io.spillcache.internal.cli.trace.TraceSettings;
import io.spillcache.internal.cli.trace.Traces;
import io.spillcache.internal.core.Invariant;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.apache.commons.compress.compressors.CompressorStreamFactory;

/** The trace readers. The first byte chooses the format, and the rest is the file. */
final class TraceTarget implements FuzzTarget {
  /** A few bytes can rightly stand for billions of requests. */
  private static final int MAX_REQUESTS = 2000;

  private static final List<Format> FORMATS = List.of(Format.values());

  @Override
  public List<byte[]> seeds() throws IOException {
    List<byte[]> files = new ArrayList<>();
    for (String text :
        List.of(
            "a\nb\na\n",
            "1 7 100\n2 8 200\n",
            "time,key,op,size,ttl\n2026-01-01T00:00:00Z,\"a,b\",get,10,60\n2026-01-01T00:00:01Z,c,set,5,0\n",
            "key\tsize\r\na\t10\r\nb\t20\r\n",
            "key,op,size,op_count,key_size\n1,GET,10,2,8\n2,DELETE,0,1,8\n",
            "0,key,3,10,1,get,0\n1,key,3,10,1,set,60\n")) {
      files.add(text.getBytes(UTF_8));
    }
    files.add("key,size\na,1\n".getBytes(StandardCharsets.UTF_16));
    ByteBuffer binary = ByteBuffer.allocate(4 * 24).order(ByteOrder.LITTLE_ENDIAN);
    for (int time = 0; binary.hasRemaining(); time++) {
      binary.putInt(time).putLong(time % 2).putInt(100).putLong(-1);
    }
    files.add(binary.array());
    for (String codec : List.of("gz", "bzip2", "xz", "zstd")) {
      ByteArrayOutputStream packed = new ByteArrayOutputStream();
      try (OutputStream out =
          new CompressorStreamFactory().createCompressorOutputStream(codec, packed)) {
        out.write(files.get(2));
      }
      files.add(packed.toByteArray());
    }
    return files.stream()
        .map(file -> ByteBuffer.allocate(1 + file.length).put(1, file).array())
        .toList();
  }

  @Override
  public boolean run(byte[] input) {
    if (input.length == 0) {
      return false;
    }
    Format format = FORMATS.get((input[0] & 0xff) % FORMATS.size());
    return reads(List.of(Arrays.copyOfRange(input, 1, input.length)), format);
  }

  /** Whether the files are read as one trace, and not refused. */
  static boolean reads(List<byte[]> files, Format format) {
    TraceSettings settings = new TraceSettings(format, Map.of(), 1024, null, 0, false);
    List<Input> inputs =
        files.stream()
            .map(
                file -> new Input("trace", file.length, true, () -> new ByteArrayInputStream(file)))
            .toList();
    try (Trace trace = Traces.open(inputs, settings)) {
      Request request = new Request();
      for (int read = 0; read < MAX_REQUESTS && trace.next(request); read++) {
        Invariant.holds(request.size >= 0 && request.keySize >= 0, "a negative size", read);
        Invariant.holds(request.ttl >= 0 && request.time >= 0, "a negative time", read);
      }
      Invariant.holds(
          trace.notes().warnings().stream()
              .noneMatch(text -> text.chars().anyMatch(Character::isISOControl)),
          "a warning with a control character",
          0);
      return !trace.description().isEmpty();
    } catch (BadInputException refused) {
      return false;
    }
  }
}
