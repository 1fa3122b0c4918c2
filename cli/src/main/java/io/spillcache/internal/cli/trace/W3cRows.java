package io.spillcache.internal.cli.trace;

import io.spillcache.internal.cli.text.Text;
import java.io.IOException;
import java.io.Reader;
import java.util.ArrayList;
import java.util.List;

/**
 * The W3C extended log format of CloudFront, IIS and others. A {@code #Fields:} line names the
 * columns, and a later one may name others.
 */
final class W3cRows extends LogRows {
  private static final String FIELDS = "#Fields:";

  private final List<String> header;
  private List<String> names = List.of();

  /** Where each of the header's columns is in a line now, or -1. */
  private int[] places = {};

  W3cRows(Reader text, List<String> header, Notes notes) {
    super(text, notes);
    this.header = header;
  }

  static List<String> header(List<String> lines) throws Malformed {
    return names(
        lines.stream()
            .filter(line -> line.startsWith(FIELDS))
            .findFirst()
            .orElseThrow(() -> new Malformed("there is no #Fields: line that names the columns")));
  }

  private static List<String> names(String directive) {
    return List.of(Row.decoded(directive.substring(FIELDS.length())).strip().split("\\s+", -1));
  }

  @Override
  void parse() throws IOException {
    String line = readLine();
    if (line.startsWith(FIELDS)) {
      names = names(line);
      places = header.stream().mapToInt(names::indexOf).toArray();
      if (!names.containsAll(header)) {
        notes.warn(
            "fields",
            "A later #Fields: line lacks some columns of the first, which count as unknown from there on.");
      }
    } else if (!line.isEmpty() && !line.startsWith("#")) {
      List<String> fields = split(line);
      if (fields.size() != names.size()) {
        throw new BadLine(
            "it has "
                + Text.count(fields.size(), "field")
                + ", but #Fields: names "
                + names.size());
      }
      for (int place : places) {
        row.add(place < 0 ? "-" : fields.get(place));
      }
    }
  }

  /** Splits at tabs if there are any, or else at blanks outside quotes. */
  private static List<String> split(String line) {
    boolean tabs = line.indexOf('\t') >= 0;
    List<String> fields = new ArrayList<>();
    for (int start = 0; start < line.length(); ) {
      int closing = !tabs && line.charAt(start) == '"' ? line.indexOf("\" ", start + 1) : start;
      int end = closing < 0 ? -1 : line.indexOf(tabs ? '\t' : ' ', closing);
      end = end < 0 ? line.length() : end;
      boolean quoted = end - start >= 2 && line.charAt(start) == '"' && line.charAt(end - 1) == '"';
      if (tabs || end > start) {
        fields.add(quoted ? line.substring(start + 1, end - 1) : line.substring(start, end));
      }
      start = end + 1;
    }
    return fields;
  }
}
