package io.spillcache.internal.cli.trace;

import java.util.List;
import java.util.Map;

/**
 * How a text trace is laid out.
 *
 * @param linesAbove the lines before the first request: a title and the header
 * @param header the columns' names, or nothing
 * @param width the fields that each row has
 * @param columns the position, from 0, of each column that the trace has
 */
record Layout(
    Format format,
    char separator,
    boolean paddedQuotes,
    int linesAbove,
    List<String> header,
    int width,
    Map<Column, Integer> columns) {

  int position(Column column) {
    return columns.getOrDefault(column, -1);
  }

  /** The column's name in the header, or else its position from 1. */
  String name(Column column) {
    int position = position(column);
    return position >= 0 && position < header.size()
        ? header.get(position)
        : Integer.toString(position + 1);
  }
}
