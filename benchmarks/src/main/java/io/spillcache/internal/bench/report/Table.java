package io.spillcache.internal.bench.report;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A Markdown table, padded so that it reads in a terminal too. */
public final class Table {
  private final List<List<String>> rows = new ArrayList<>();

  /** A table with these headings. Here and in rows, a collection stands for its members. */
  public Table(Object... headings) {
    row(headings);
  }

  /** Adds a row. A {@code Double} is rounded by {@link Format#number}. */
  public void row(Object... cells) {
    rows.add(Arrays.stream(cells).flatMap(Table::cells).toList());
  }

  private static Stream<String> cells(Object cell) {
    if (cell instanceof Collection<?> members) {
      return members.stream().flatMap(Table::cells);
    }
    return Stream.of(cell instanceof Double value ? Format.number(value) : cell.toString());
  }

  /** Makes text from outside, such as a file's name, safe to put in a cell. */
  public static String literal(String text) {
    return text.replaceAll("\\p{Cntrl}", " ").replaceAll("[\\\\`*_\\[\\]<>|&~]", "\\\\$0");
  }

  @Override
  public String toString() {
    int[] widths = new int[rows.get(0).size()];
    Arrays.fill(widths, 3);
    for (List<String> row : rows) {
      for (int i = 0; i < row.size(); i++) {
        widths[i] = Math.max(widths[i], row.get(i).length());
      }
    }
    List<List<String>> lines = new ArrayList<>(rows);
    lines.add(
        1,
        IntStream.range(0, widths.length)
            .mapToObj(i -> "-".repeat(widths[i] - 1) + (i == 0 ? "-" : ":"))
            .toList());
    StringBuilder text = new StringBuilder();
    for (List<String> line : lines) {
      for (int i = 0; i < widths.length; i++) {
        String cell = i < line.size() ? line.get(i) : "";
        text.append(String.format("| %" + (i == 0 ? "-" : "") + widths[i] + "s ", cell));
      }
      text.append("|\n");
    }
    return text.toString();
  }
}
