package io.spillcache.internal.cli.trace;

import io.spillcache.internal.cli.text.BadInputException;
import io.spillcache.internal.cli.text.Text;
import io.spillcache.internal.record.RecordingReader;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** One input, read a request ahead. Every fault is a {@link BadInputException} that says where. */
final class OpenInput implements AutoCloseable {
  /** The request that is next, until {@link #advance} returns false. */
  final Request next = new Request();

  final Decoder decoder;
  private final Input input;
  private final Source source;
  private final long readAhead;
  private int repeats;

  private OpenInput(Input input, Source source, Decoder decoder) {
    this.input = input;
    this.source = source;
    this.decoder = decoder;
    readAhead = source.rawBytesRead();
  }

  /** Opens it before its first request, or returns null if it has no byte at all. */
  static @Nullable OpenInput of(Input input, TraceSettings settings, Notes notes) {
    Source source = null;
    OpenInput open = null;
    try {
      source = new Source(input.opener().open());
      source.decompress();
      open =
          source.head().length == 0
              ? null
              : new OpenInput(input, source, decoder(source, settings, notes));
      return open;
    } catch (IOException e) {
      throw new BadInputException(input.name() + ": " + Text.reason(e), e);
    } finally {
      if (open == null && source != null) {
        source.close();
      }
    }
  }

  private static Decoder decoder(Source source, TraceSettings settings, Notes notes)
      throws IOException {
    Format format = settings.format();
    if (format == Format.AUTO) {
      byte[] head = source.head();
      format =
          RecordingReader.isRecording(head)
              ? Format.RECORDING
              : OracleGeneralDecoder.fits(head) ? Format.ORACLE_GENERAL : Format.AUTO;
    }
    if (format != Format.RECORDING && format != Format.ORACLE_GENERAL) {
      source.decodeText();
      return new TextDecoder(source, settings, notes);
    } else if (!settings.columns().isEmpty()) {
      throw new Malformed("--columns is for text, but the format of this is " + format);
    }
    return format == Format.RECORDING
        ? new RecordingDecoder(source, notes)
        : new OracleGeneralDecoder(source);
  }

  /** Moves {@link #next} on, or returns false at the end. */
  boolean advance() {
    try {
      while (repeats == 0) {
        repeats = decoder.next(next);
      }
    } catch (IOException e) {
      throw new BadInputException(
          input.name() + ", " + decoder.position() + ": " + Text.reason(e), e);
    }
    return repeats > 0 && repeats-- > 0;
  }

  String description() {
    return source.wrapping() + decoder.description();
  }

  /** How much has been read, from 0 to 1, or NaN if that is unknown. */
  double progress() {
    return input.length() <= readAhead
        ? Double.NaN
        : (double) (source.rawBytesRead() - readAhead) / (input.length() - readAhead);
  }

  @Override
  public void close() {
    source.close();
  }
}
