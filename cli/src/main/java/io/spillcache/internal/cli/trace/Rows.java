package io.spillcache.internal.cli.trace;

import de.siegmar.fastcsv.reader.CsvCallbackHandler;
import de.siegmar.fastcsv.reader.CsvParseException;
import de.siegmar.fastcsv.reader.CsvReader;
import de.siegmar.fastcsv.reader.RecordType;
import io.spillcache.internal.cli.text.Text;
import java.io.IOException;
import java.io.Reader;
import java.io.StringReader;
import java.io.UncheckedIOException;
import java.util.Arrays;
import java.util.Iterator;
import java.util.Objects;

/** Splits text into rows. */
abstract class Rows {
  /** The separator that stands for any run of blanks. */
  static final char BLANKS = ' ';

  /** The separator of a file whose whole lines are fields. */
  static final char NONE = '\n';

  final Row row = new Row();

  /** Fills {@link #row} with the next, which may be blank, or returns false at the end. */
  abstract boolean next() throws IOException;

  /** Judges the whole, after the last row. */
  void finish() throws Malformed {}

  /**
   * Reads {@code text} from its current line, which has the number {@code firstLine}.
   *
   * @param paddedQuotes whether blanks may stand outside quotes, which needs a slower parser
   */
  static Rows of(Reader text, char separator, boolean paddedQuotes, long firstLine) {
    return separator == BLANKS || separator == NONE
        ? new Lines(text, separator == BLANKS, firstLine)
        : new Csv(text, separator, paddedQuotes, firstLine);
  }

  private static final class Lines extends Rows {
    private final Reader text;
    private final boolean split;
    private char[] buffer = new char[4096];
    private int position;
    private int limit;
    private long line;
    private boolean afterReturn;

    Lines(Reader text, boolean split, long firstLine) {
      this.text = text;
      this.split = split;
      line = firstLine;
    }

    @Override
    boolean next() throws IOException {
      row.begin(line++);
      if (afterReturn && (position < limit || fill()) && buffer[position] == '\n') {
        position++;
      }
      int length = 0;
      while (position + length < limit || fill()) {
        char c = buffer[position + length];
        if (c == '\n' || c == '\r') {
          afterReturn = c == '\r';
          addFields(position, position + length);
          position += length + 1;
          return true;
        }
        if (++length > Traces.MAX_LINE) {
          throw Row.tooLong();
        }
      }
      addFields(position, limit);
      position = limit;
      return length > 0;
    }

    private boolean fill() throws IOException {
      System.arraycopy(buffer, position, buffer, 0, limit - position);
      limit -= position;
      position = 0;
      if (limit == buffer.length) {
        buffer = Arrays.copyOf(buffer, 2 * limit);
      }
      int read = text.read(buffer, limit, buffer.length - limit);
      limit += Math.max(0, read);
      return read > 0;
    }

    private void addFields(int start, int end) {
      while (start < end) {
        if (buffer[start] <= ' ') {
          start++;
          continue;
        }
        int stop = split ? start : end;
        while (stop < end && buffer[stop] > ' ') {
          stop++;
        }
        int next = stop;
        while (buffer[stop - 1] <= ' ') {
          stop--;
        }
        int quote = stop - start >= 2 && buffer[start] == '"' && buffer[stop - 1] == '"' ? 1 : 0;
        row.add(buffer, start + quote, stop - quote);
        start = next;
      }
    }
  }

  /**
   * Text with one more line, which no file can hold. The parser lets a quote run on to the end, and
   * this line turning up inside a field is how that shows.
   */
  private static final class Terminated extends Reader {
    static final char END = '\uffff';

    private final Reader text;
    private final Reader end = new StringReader("\n" + END);

    Terminated(Reader text) {
      this.text = text;
    }

    @Override
    public int read(char[] into, int offset, int length) throws IOException {
      int read = text.read(into, offset, length);
      return read < 0 ? end.read(into, offset, length) : read;
    }

    @Override
    public void close() throws IOException {
      text.close();
    }
  }

  private static final class Csv extends Rows {
    private final Iterator<Row> records;
    private final long linesAbove;
    private boolean tooLong;

    Csv(Reader text, char separator, boolean paddedQuotes, long firstLine) {
      linesAbove = firstLine - 1;
      records =
          CsvReader.builder()
              .fieldSeparator(separator)
              .trimWhitespacesAroundQuotes(paddedQuotes)
              .skipEmptyLines(false)
              .allowExtraFields(true)
              .allowMissingFields(true)
              .maxBufferSize(2 * Traces.MAX_LINE)
              .build(new Handler(), new Terminated(text))
              .iterator();
    }

    @Override
    boolean next() throws IOException {
      try {
        return records.hasNext() && records.next() == row;
      } catch (UncheckedIOException e) {
        throw new Malformed(Text.reason(Objects.requireNonNull(e.getCause())));
      } catch (CsvParseException e) {
        String cause = String.valueOf(Objects.requireNonNullElse(e.getCause(), e).getMessage());
        throw new Malformed(
            tooLong || cause.contains("buffer size")
                ? Row.tooLong().getMessage() + ", or a quote is not closed"
                : "a quote is misplaced or not closed");
      }
    }

    /** Takes fields straight from the parser's buffer, with no string for each. */
    private final class Handler extends CsvCallbackHandler<Row> {
      @Override
      protected void beginRecord(long line) {
        row.begin(linesAbove + line);
      }

      @Override
      protected void addField(char[] buffer, int offset, int length, boolean quoted) {
        if (length > 0 && buffer[offset + length - 1] == Terminated.END) {
          if (quoted) {
            throw new CsvParseException("unclosed quote");
          }
        } else if (!row.add(buffer, offset, offset + length)) {
          tooLong = true;
          throw new CsvParseException("line too long");
        }
      }

      @Override
      protected void setComment(char[] buffer, int offset, int length) {}

      @Override
      protected void setEmpty() {}

      @Override
      protected RecordType getRecordType() {
        return RecordType.DATA;
      }

      @Override
      protected int getFieldCount() {
        return row.fields();
      }

      @Override
      protected Row buildRecord() {
        return row;
      }
    }
  }
}
