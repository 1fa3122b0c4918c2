package io.spillcache.internal.cli.trace;

import io.spillcache.internal.cli.text.Text;
import java.io.IOException;
import java.io.Reader;
import java.io.StringReader;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Works out a table's layout from its first lines, and refuses what is ambiguous. */
final class Sniffer {
  private static final int LINES = 100;
  private static final int MAX_TITLE_LINES = 30;
  private static final char[] SEPARATORS = {',', ';', '\t', '|', Rows.BLANKS};
  private static final char[] HEADER_SEPARATORS = {',', ';', '\t', '|', Rows.BLANKS, Rows.NONE};
  private static final Pattern PADDED_QUOTE = Pattern.compile("[,;|] +\"|\" +[,;|]");
  private static final Pattern COMMENT = Pattern.compile("#( .*|#.*)?|sep=.", Pattern.DOTALL);
  private static final Map<Column, Integer> TWITTER =
      Map.of(
          Column.TIME, 0,
          Column.KEY, 1,
          Column.KEY_SIZE, 2,
          Column.SIZE, 3,
          Column.OP, 5,
          Column.TTL, 6);
  private static final Map<Column, Integer> TIME_ID_SIZE =
      Map.of(Column.TIME, 0, Column.KEY, 1, Column.SIZE, 2);

  private record Line(int number, String text) {}

  private final List<Line> lines = new ArrayList<>();
  private final Map<Character, List<List<String>>> splits = new HashMap<>();
  private final Format format;
  private final Map<Column, String> mapping;
  private final boolean paddedQuotes;
  private final Notes notes;

  /** The first line that is not a comment. */
  private int first;

  Sniffer(byte[] head, TraceSettings settings, Notes notes) throws IOException {
    this.notes = notes;
    format = settings.format();
    mapping = settings.columns();
    String text = new String(head, Row.BYTES);
    paddedQuotes = PADDED_QUOTE.matcher(text).find();
    Iterator<String> all = text.lines().iterator();
    for (int number = 1; all.hasNext() && lines.size() < LINES; number++) {
      String line = all.next();
      if (line.length() > Traces.MAX_LINE) {
        throw at(number, Row.tooLong().getMessage());
      }
      boolean cut = !all.hasNext() && head.length == Source.HEAD_BYTES;
      if (!cut && !line.isBlank()) {
        lines.add(new Line(number, line));
      }
    }
    while (first < lines.size() && COMMENT.matcher(lines.get(first).text()).matches()) {
      first++;
    }
    if (first == lines.size()) {
      throw new Malformed(
          "there are no requests in " + (lines.isEmpty() ? "it" : "its first lines"));
    }
  }

  Layout layout() throws IOException {
    if (format == Format.KEYS) {
      return headerless(Format.KEYS, Rows.NONE, 1, Map.of(Column.KEY, 0), first);
    }
    Line top = lines.get(first);
    if (top.text().matches("(?s)\\s*(```|\\[?\\{\\s*\"|<[?!]|[\\[{]\\s*$).*")) {
      throw at(
          top.number(),
          "this is markup, a code fence, or JSON that is not an object a line: save the trace as CSV or JSON Lines");
    }
    Layout layout = headed();
    if (layout != null) {
      return layout;
    }
    if (format == Format.META || Header.usesNames(mapping)) {
      throw at(top.number(), "there is no header that names the columns");
    }
    for (char separator : SEPARATORS) {
      if (allows(Format.TWITTER) && most(separator, Sniffer::isTwitter)) {
        return headerless(Format.TWITTER, separator, 7, TWITTER, belowTitle(separator, 7));
      }
    }
    if (format == Format.TWITTER) {
      return headerless(Format.TWITTER, ',', 7, TWITTER, first);
    }
    if (format == Format.BLANKS
        || (allows(Format.BLANKS) && most(Rows.BLANKS, Sniffer::isTimeIdSize))) {
      return headerless(Format.BLANKS, Rows.BLANKS, 3, TIME_ID_SIZE, belowTitle(Rows.BLANKS, 3));
    }
    return unnamedColumns();
  }

  /** A table with no header that we know, or else a key a line. */
  private Layout unnamedColumns() throws IOException {
    Line top = lines.get(first);
    for (char separator : SEPARATORS) {
      if (most(separator, fields -> fields.size() > 1)) {
        if (!mapping.containsKey(Column.KEY)) {
          throw at(
              top.number(),
              Text.quote(String.join("", split(Rows.NONE).get(first)))
                  + " has columns, but no header names the key. Say which is which, as in"
                  + " --columns key=2,size=3 (or key=NAME under a header), or take whole lines as keys with --format keys");
        }
        int width = split(separator).get(first).size();
        return unknownHeader(Format.TABLE, separator, width, Map.of(), first);
      }
    }
    // A title is set off by a blank line, and reads as words where the keys do not.
    boolean titled =
        first + 1 < lines.size()
            && lines.get(first + 1).number() > top.number() + 1
            && split(Rows.BLANKS).get(first).size() > 1;
    return unknownHeader(
        Format.KEYS, Rows.NONE, 1, Map.of(Column.KEY, 0), first + (titled ? 1 : 0));
  }

  /** A layout with no names that we know, whose first line may still be a header. */
  private Layout unknownHeader(
      Format found, char separator, int width, Map<Column, Integer> defaults, int line)
      throws IOException {
    List<List<String>> rows = split(separator);
    if (!Header.standsOut(rows.get(line), rows.subList(line + 1, rows.size()))) {
      return headerless(found, separator, width, defaults, line);
    }
    notes.assume(
        "header",
        Text.quote(String.join(", ", rows.get(line)))
            + " at the top is a header, and no request."
            + (found == Format.KEYS ? " --format keys takes it as a key." : ""));
    return new Layout(
        found, separator, paddedQuotes, lines.get(line).number(), rows.get(line), width, defaults);
  }

  /** The layout under the line that names the most columns, if any line is a header. */
  private @Nullable Layout headed() throws IOException {
    int bestScore = 0;
    int bestLine = 0;
    char bestSeparator = Rows.NONE;
    for (char separator : HEADER_SEPARATORS) {
      List<List<String>> rows = split(separator);
      for (int i = 0; i < Math.min(rows.size(), MAX_TITLE_LINES); i++) {
        int score = Header.score(rows.get(i), mapping);
        if (score > bestScore && isHeader(separator, i, score)) {
          bestScore = score;
          bestLine = i;
          bestSeparator = separator;
        }
      }
    }
    if (bestScore == 0) {
      return null;
    }
    List<String> header = new ArrayList<>(split(bestSeparator).get(bestLine));
    if (header.get(0).equals("#") && bestSeparator == Rows.BLANKS) {
      header.remove(0);
    }
    int number = lines.get(bestLine).number();
    Format found = format == Format.META ? Format.META : Format.TABLE;
    return new Layout(found, bestSeparator, paddedQuotes, number, header, header.size(), Map.of());
  }

  /**
   * Whether a line with known names is a header, and not a title or a request whose key is "id".
   */
  private boolean isHeader(char separator, int line, int score) throws IOException {
    List<List<String>> rows = split(separator);
    int width = rows.get(line).size();
    if (separator == Rows.NONE) {
      boolean named = Column.KEY.rank(rows.get(line).get(0)) >= 0 || Header.usesNames(mapping);
      return named
          && split(Rows.BLANKS).subList(Math.min(first, line), line).stream()
              .allMatch(r -> r.size() > 1);
    }
    if (separator == Rows.BLANKS) {
      int columns = width - (rows.get(line).get(0).equals("#") ? 1 : 0);
      if (line + 1 < rows.size() && rows.get(line + 1).size() != columns) {
        return false;
      }
      if (score == 1
          && line + 1 < rows.size()
          && allows(Format.BLANKS)
          && isTimeIdSize(rows.get(line + 1))) {
        return isHeaderOverTimeIdSize(line);
      }
    }
    if (width == 1) {
      // One column, as a spreadsheet saves it with an empty one beside it.
      return line == first && lines.get(line).text().strip().endsWith(String.valueOf(separator));
    }
    return score > 1
        || rows.subList(0, line).stream()
            .noneMatch(row -> row.size() == width && row.stream().anyMatch(Fields::isNumber));
  }

  /** One known word among three may be chance, and would make another column the key. */
  private boolean isHeaderOverTimeIdSize(int line) throws IOException {
    List<String> words = split(Rows.BLANKS).get(line);
    boolean couldMislead =
        !words.get(0).equals("#")
            && (Column.KEY.rank(words.get(0)) >= 0 || Column.KEY.rank(words.get(2)) >= 0);
    if (couldMislead && format == Format.AUTO) {
      throw at(
          lines.get(line).number(),
          "this may be a header, or a title above time, id and size: say which with --format");
    }
    return false;
  }

  /**
   * The first line past any title: lines of words, or of another width, that do not start with a
   * time.
   */
  private int belowTitle(char separator, int width) throws IOException {
    List<List<String>> rows = split(separator);
    int line = first;
    while (line + 1 < rows.size()
        && (rows.get(line).size() != width || rows.get(line).stream().noneMatch(Fields::isNumber))
        && !rows.get(line).isEmpty()
        && !Times.isTime(rows.get(line).get(0))) {
      line++;
    }
    return line;
  }

  private Layout headerless(
      Format found, char separator, int width, Map<Column, Integer> defaults, int line) {
    int above = lines.get(line).number() - 1;
    return new Layout(found, separator, paddedQuotes, above, List.of(), width, defaults);
  }

  private boolean allows(Format candidate) {
    return format == candidate || (format == Format.AUTO && !mapping.containsKey(Column.KEY));
  }

  private static boolean isTwitter(List<String> fields) {
    return fields.size() >= 7
        && Times.isTime(fields.get(0))
        && Fields.isNumber(fields.get(fields.size() - 5))
        && Verb.of(fields.get(fields.size() - 2)) != null;
  }

  private static boolean isTimeIdSize(List<String> fields) {
    return fields.size() == 3 && Times.isTime(fields.get(0)) && Fields.isNumber(fields.get(2));
  }

  /** Half is enough, so that a bad line is reported as such and does not change the format. */
  private boolean most(char separator, Predicate<List<String>> test) throws IOException {
    return 2 * split(separator).stream().skip(first).filter(test).count() >= lines.size() - first;
  }

  /** Each line's fields. A line whose quotes do not suit the separator has none. */
  private List<List<String>> split(char separator) throws IOException {
    List<List<String>> rows = splits.computeIfAbsent(separator, unused -> new ArrayList<>());
    while (rows.size() < lines.size()) {
      Reader text = new StringReader(lines.get(rows.size()).text());
      Rows parser = Rows.of(text, separator, paddedQuotes, 1);
      try {
        rows.add(parser.next() ? parser.row.texts() : List.of());
      } catch (Malformed e) {
        rows.add(List.of());
      }
    }
    return rows;
  }

  static Malformed at(int line, @Nullable String cause) {
    return new Malformed("line " + line + ": " + cause);
  }
}
