package io.spillcache.internal.cli.text;

import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;

/** Columns of text for a terminal. */
public final class Table {
  private final List<List<String>> rows = new ArrayList<>();
  private final int leftAligned;

  /** A table whose first {@code leftAligned} columns hold words, and the rest numbers. */
  public Table(int leftAligned) {
    this.leftAligned = leftAligned;
  }

  public void row(String... cells) {
    row(List.of(cells));
  }

  public void row(List<String> cells) {
    rows.add(cells.stream().map(Text::printable).toList());
  }

  public void print(PrintWriter out) {
    padded().forEach(row -> out.println(String.join("  ", row).stripTrailing()));
  }

  /** Prints a Markdown table, whose heading is the first row. */
  public void printMarkdown(PrintWriter out) {
    List<List<String>> lines = padded();
    lines.add(1, lines.get(0).stream().map(cell -> "-".repeat(cell.length() - 1) + ":").toList());
    lines.forEach(row -> out.println("| " + String.join(" | ", row) + " |"));
  }

  private List<List<String>> padded() {
    int[] widths = new int[rows.stream().mapToInt(List::size).max().orElse(0)];
    for (List<String> row : rows) {
      for (int i = 0; i < row.size(); i++) {
        widths[i] = Math.max(widths[i], row.get(i).length());
      }
    }
    List<List<String>> padded = new ArrayList<>();
    for (List<String> row : rows) {
      List<String> cells = new ArrayList<>();
      for (int i = 0; i < row.size(); i++) {
        String padding = " ".repeat(widths[i] - row.get(i).length());
        cells.add(i < leftAligned ? row.get(i) + padding : padding + row.get(i));
      }
      padded.add(cells);
    }
    return padded;
  }
}
