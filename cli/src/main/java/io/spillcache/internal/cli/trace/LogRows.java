package io.spillcache.internal.cli.trace;

import io.spillcache.internal.cli.text.Text;
import java.io.IOException;
import java.io.Reader;

/**
 * The rows of a log. A server's crash or a rotation can tear a line, so a few bad ones are left out
 * with a warning, where a table would be refused.
 */
abstract class LogRows extends Rows {
  /** More bad lines than one in this many mean that the format is another. */
  private static final int LINES_PER_BAD_ONE = 100;

  final Notes notes;
  private final Reader text;
  private final char[] buffer = new char[8192];
  private int position;
  private int limit;
  private boolean afterReturn;
  private boolean lineEnded = true;
  private long line;
  private long badLines;
  private long firstBadLine;
  private String firstCause = "";

  LogRows(Reader text, Notes notes) {
    this.text = text;
    this.notes = notes;
  }

  /** Reads a line into the row, which has been begun. It stays empty if the line is no request. */
  abstract void parse() throws IOException;

  @Override
  boolean next() throws IOException {
    row.begin(line + 1);
    while (read() >= 0) {
      // The rest of a line that was given up.
    }
    if (afterReturn && hasMore() && buffer[position] == '\n') {
      position++;
    }
    if (!hasMore()) {
      return false;
    }
    lineEnded = false;
    line++;
    try {
      parse();
    } catch (BadLine e) {
      if (badLines++ == 0) {
        firstBadLine = line;
        firstCause = String.valueOf(e.getMessage());
      }
      row.begin(line);
      if (badLines > LINES_PER_BAD_ONE && 2 * badLines > line) {
        finish();
      }
    }
    return true;
  }

  @Override
  void finish() throws Malformed {
    if (badLines * LINES_PER_BAD_ONE > line) {
      row.begin(firstBadLine);
      throw new Malformed(
          firstCause
              + (badLines == 1
                  ? ""
                  : " (" + Text.count(badLines) + " of " + Text.count(line) + " lines are bad)"));
    } else if (badLines > 0) {
      notes.warn(
          "bad lines",
          String.format(
              "%s of %s could not be read, and %s left out. The first is line %d: %s.",
              Text.count(badLines),
              Text.count(line, "line"),
              badLines == 1 ? "is" : "are",
              firstBadLine,
              firstCause));
    }
  }

  /** The line's next byte, or -1 at its end. */
  final int read() throws IOException {
    if (lineEnded) {
      return -1;
    }
    char c = hasMore() ? buffer[position++] : '\n';
    lineEnded = c == '\n' || c == '\r';
    afterReturn = c == '\r';
    return lineEnded ? -1 : c;
  }

  /** The rest of the line, without the blanks around it. */
  final String readLine() throws IOException {
    StringBuilder rest = new StringBuilder();
    while (!lineEnded && hasMore()) {
      int start = position;
      while (position < limit && buffer[position] != '\n' && buffer[position] != '\r') {
        position++;
      }
      rest.append(buffer, start, position - start);
      if (rest.length() > Traces.MAX_LINE) {
        throw new BadLine(String.valueOf(Row.tooLong().getMessage()));
      } else if (position < limit) {
        break;
      }
    }
    var unused = read();
    return rest.toString().trim();
  }

  private boolean hasMore() throws IOException {
    if (position == limit) {
      position = 0;
      limit = Math.max(0, text.read(buffer));
    }
    return position < limit;
  }

  /** A line that is not of the log's format. */
  static final class BadLine extends IOException {
    BadLine(String cause) {
      super(cause);
    }
  }
}
