package io.spillcache.internal.cli.trace;

import io.spillcache.internal.cli.text.BadInputException;
import io.spillcache.internal.cli.text.Text;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;

/** Opens traces of any format, compressed or not. */
public final class Traces {
  /** The longest line of a text trace, in bytes. */
  public static final int MAX_LINE = 65_536;

  private Traces() {}

  /** Opens a file, which may be a pipe. */
  public static Trace open(Path file, TraceSettings settings) {
    if (Files.isDirectory(file)) {
      throw new BadInputException(file + ": this is a directory, not a trace file");
    }
    try {
      long length = Files.isRegularFile(file) ? Files.size(file) : 0;
      return open(Files.newInputStream(file), file.toString(), length, settings);
    } catch (IOException e) {
      throw new BadInputException(file + ": " + Text.reason(e), e);
    }
  }

  /**
   * Opens a stream, which the trace then owns. Whatever it holds, this and the trace's methods
   * throw only {@link BadInputException}.
   *
   * @param length the stream's bytes, or 0 if that is unknown
   */
  public static Trace open(InputStream in, String name, long length, TraceSettings settings) {
    Source source = new Source(in);
    try {
      return new FileTrace(name, source, length, decoder(source, settings), settings);
    } catch (IOException e) {
      source.close();
      throw new BadInputException(name + ": " + Text.reason(e), e);
    }
  }

  private static Decoder decoder(Source source, TraceSettings settings) throws IOException {
    source.decompress();
    Format format = settings.format();
    if (format == Format.ORACLE_GENERAL
        || (format == Format.AUTO && OracleGeneralDecoder.fits(source.head()))) {
      if (!settings.columns().isEmpty()) {
        throw new Malformed("--columns is for text, but this is an oracleGeneral trace");
      }
      return new OracleGeneralDecoder(source);
    }
    source.decodeText();
    return new TextDecoder(source, new Sniffer(source.head(), settings).layout(), settings);
  }

  private static final class FileTrace implements Trace {
    private final String name;
    private final Source source;
    private final long length;
    private final long readAhead;
    private final Decoder decoder;
    private final TraceSettings settings;
    private final Request row = new Request();
    private int repeats;
    private long requests;

    FileTrace(String name, Source source, long length, Decoder decoder, TraceSettings settings) {
      this.name = name;
      this.source = source;
      this.length = length;
      readAhead = source.rawBytesRead();
      this.decoder = decoder;
      this.settings = settings;
    }

    @Override
    public boolean next(Request request) {
      try {
        while (repeats == 0) {
          repeats = decoder.next(row);
        }
      } catch (IOException e) {
        throw new BadInputException(name + ", " + decoder.position() + ": " + Text.reason(e), e);
      }
      if (repeats < 0) {
        if (requests == 0) {
          throw new BadInputException(name + ": there are no requests in it");
        }
        return false;
      }
      repeats--;
      request.copyFrom(row);
      if (settings.rate() > 0) {
        request.time = (long) (requests * 1000.0 / settings.rate());
      }
      if (settings.ignoreTtl()) {
        request.ttl = 0;
      }
      requests++;
      return true;
    }

    @Override
    public String name() {
      return name;
    }

    @Override
    public String description() {
      return source.wrapping() + decoder.description();
    }

    @Override
    public double progress() {
      return length <= readAhead
          ? Double.NaN
          : (double) (source.rawBytesRead() - readAhead) / (length - readAhead);
    }

    @Override
    public void close() {
      source.close();
    }
  }
}
