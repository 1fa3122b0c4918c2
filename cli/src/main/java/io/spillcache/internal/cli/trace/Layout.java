package io.spillcache.internal.cli.trace;

import io.spillcache.internal.cli.text.Text;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.util.List;
import java.util.Map;

/**
 * How a text trace is laid out.
 *
 * @param linesAbove the lines before the first request: a title and the header
 * @param header the columns' names, or nothing
 * @param width the fields that each row has
 * @param fixed the positions, from 0, of the columns that the format itself defines
 */
record Layout(
    Format format,
    char separator,
    boolean paddedQuotes,
    int linesAbove,
    List<String> header,
    int width,
    Map<Column, Integer> fixed) {

  /** The rows of a trace that is laid out so, from its first byte. */
  Rows rows(InputStream in, Notes notes) throws IOException {
    BufferedReader text = new BufferedReader(new InputStreamReader(in, Row.BYTES));
    for (int i = 0; i < linesAbove; i++) {
      text.readLine();
    }
    Log log = Log.of(format);
    return log != null
        ? log.rows(text, header, notes)
        : Rows.of(text, separator, paddedQuotes, linesAbove + 1L);
  }

  /** A column's name in the header, or else its position from 1. */
  String name(int position) {
    return position < header.size() && !header.get(position).isEmpty()
        ? header.get(position)
        : Integer.toString(position + 1);
  }

  /** A column as a message calls it. */
  String quoted(int position) {
    return header.isEmpty() ? "column " + (position + 1) : Text.quote(name(position));
  }

  /** A column as {@code --columns} takes it, with no quoting in a shell. */
  String flag(int position) {
    String name = name(position);
    boolean plain = name.matches("[A-Za-z_][\\w.-]*") && Header.find(name, header).length == 1;
    return plain ? name : Integer.toString(position + 1);
  }
}
