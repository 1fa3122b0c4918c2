package io.spillcache.internal.cli.trace;

import io.spillcache.internal.cli.text.Text;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Tells a header from a request, and finds the columns that the user names. */
final class Header {
  private static final Pattern POSITION = Pattern.compile("[1-9]\\d{0,3}");
  private static final Pattern NAME = Pattern.compile("\\p{L}[\\p{L}_. -]*");
  private static final Pattern PLAIN_WORD = Pattern.compile("[\\p{L}_. -]*");
  private static final int NAMES_SHOWN = 40;

  private Header() {}

  /** How many of {@code fields} name a column that we know, or 0 if they cannot be a header. */
  static int score(List<String> fields, Map<Column, String> mapping) {
    int score = 0;
    for (String field : fields) {
      if (Fields.isNumber(field) || Dates.isDate(field)) {
        return 0;
      }
      if (mapping.values().stream().flatMap(Header::namesIn).anyMatch(name -> sameName(name, field))
          || Arrays.stream(Column.values()).anyMatch(column -> names(column, field))) {
        score++;
      }
    }
    return score;
  }

  /** Values such as {@code /a/b.file} and {@code method=} end in a name by chance. */
  static boolean names(Column column, String field) {
    return column.rank(field) >= 0 && field.indexOf('/') < 0 && field.indexOf('=') < 0;
  }

  /**
   * Whether a first row of names that we do not know is a header all the same: one of them ends in
   * a word for a key, or stands above values that are no words, and does not come again.
   */
  static boolean standsOut(List<String> first, List<List<String>> rest) {
    if (rest.isEmpty() || first.stream().anyMatch(Fields::isNumber)) {
      return false;
    }
    for (int i = 0; i < first.size(); i++) {
      int column = i;
      String name = first.get(i);
      List<String> values =
          rest.stream().filter(row -> column < row.size()).map(row -> row.get(column)).toList();
      if (NAME.matcher(name).matches()
          && !values.isEmpty()
          && !values.contains(name)
          && (values.stream().noneMatch(value -> PLAIN_WORD.matcher(value).matches())
              || (endsInKey(name) && values.stream().noneMatch(Header::endsInKey)))) {
        return true;
      }
    }
    return false;
  }

  private static boolean endsInKey(String name) {
    return Name.lastWord(name).matches("(id|key|url|uri|path|name)s?");
  }

  /** Whether the mapping goes by name, so that there must be a header. */
  static boolean usesNames(Map<Column, String> mapping) {
    return mapping.values().stream()
        .flatMap(choice -> Stream.of(choice.split("\\+", -1)))
        .anyMatch(name -> !isNone(name) && !POSITION.matcher(name.strip()).matches());
  }

  /** The positions that the user chose for a column: one, or several joined by "+". */
  static List<Integer> mapped(Column column, String choice, Layout layout) throws Malformed {
    String option = "--columns " + column + "=" + choice;
    if (isNone(choice)) {
      return List.of();
    }
    String[] parts =
        layout.header().contains(choice) ? new String[] {choice} : choice.split("\\+", -1);
    if (parts.length > (column == Column.KEY ? Integer.MAX_VALUE : column == Column.TIME ? 2 : 1)) {
      throw new Malformed(
          option + ", but only a key, or a date and a time, can be several columns");
    }
    List<Integer> positions = new ArrayList<>();
    for (String part : parts) {
      positions.add(position(option, part.strip(), layout));
    }
    return positions;
  }

  private static int position(String option, String name, Layout layout) throws Malformed {
    if (POSITION.matcher(name).matches()) {
      if (Integer.parseInt(name) > layout.width()) {
        throw new Malformed(
            option + ", but there are only " + Text.count(layout.width(), "column"));
      }
      return Integer.parseInt(name) - 1;
    }
    int[] found = find(name, layout.header());
    if (found.length != 1) {
      throw new Malformed(
          option
              + ": "
              + Text.quote(name)
              + " names "
              + Text.count(found.length, "column")
              + among(layout.header()));
    }
    return found[0];
  }

  /** The columns of that name. */
  static int[] find(String name, List<String> header) {
    return IntStream.range(0, header.size()).filter(i -> sameName(name, header.get(i))).toArray();
  }

  static String among(List<String> header) {
    return header.isEmpty()
        ? ""
        : header.stream()
            .limit(NAMES_SHOWN)
            .map(Text::quote)
            .collect(
                Collectors.joining(
                    ", ", " among ", header.size() > NAMES_SHOWN ? " and more" : ""));
  }

  private static Stream<String> namesIn(String choice) {
    return Stream.concat(Stream.of(choice), Stream.of(choice.split("\\+", -1)));
  }

  private static boolean sameName(String a, String b) {
    return !b.isEmpty() && Name.normalize(a).equals(Name.normalize(b));
  }

  private static boolean isNone(String choice) {
    return choice.equalsIgnoreCase("none");
  }
}
