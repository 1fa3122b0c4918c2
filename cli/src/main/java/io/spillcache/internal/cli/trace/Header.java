package io.spillcache.internal.cli.trace;

import io.spillcache.internal.cli.text.Text;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** Finds what each column means, from its name and the user's mapping. */
final class Header {
  private static final Pattern POSITION = Pattern.compile("[1-9]\\d{0,3}");

  private Header() {}

  /** How many of {@code fields} name a column that we know, or 0 if they cannot be a header. */
  static int score(List<String> fields, Map<Column, String> mapping) {
    int score = 0;
    for (String field : fields) {
      if (Fields.isNumber(field)) {
        return 0;
      }
      if (mapping.values().stream().anyMatch(name -> sameName(name, field))
          || Arrays.stream(Column.values()).anyMatch(column -> column.rank(field) >= 0)) {
        score++;
      }
    }
    return score;
  }

  /** Whether the mapping goes by name, so that there must be a header. */
  static boolean usesNames(Map<Column, String> mapping) {
    return mapping.values().stream().anyMatch(c -> !isNone(c) && !POSITION.matcher(c).matches());
  }

  /**
   * The position of each column: as mapped, else as named in {@code header}, else as in {@code
   * defaults}.
   */
  static Map<Column, Integer> resolve(
      List<String> header, int width, Map<Column, Integer> defaults, Map<Column, String> mapping)
      throws Malformed {
    Map<Column, Integer> columns = new EnumMap<>(Column.class);
    for (Map.Entry<Column, String> entry : mapping.entrySet()) {
      if (!isNone(entry.getValue())) {
        columns.put(entry.getKey(), mapped(entry.getKey(), entry.getValue(), header, width));
      }
    }
    for (Column column : Column.values()) {
      if (!mapping.containsKey(column)) {
        int position = defaults.getOrDefault(column, named(column, header));
        if (position >= 0 && !columns.containsValue(position)) {
          columns.put(column, position);
        }
      }
    }
    if (!columns.containsKey(Column.KEY)) {
      throw new Malformed(
          "no column is the key" + among(header) + ": name one with --columns key=NAME");
    }
    if (!columns.containsKey(Column.SIZE) && !mapping.containsKey(Column.SIZE)) {
      refuseUnclearSize(header, columns);
    }
    return columns;
  }

  /** Going on with a made-up size beside a column such as "size_kb" would be a silent misread. */
  private static void refuseUnclearSize(List<String> header, Map<Column, Integer> columns)
      throws Malformed {
    for (int i = 0; i < header.size(); i++) {
      if (!columns.containsValue(i)
          && Column.normalize(header.get(i)).matches(".*(size|bytes).*")) {
        throw new Malformed(
            Text.quote(header.get(i))
                + " may be the size in bytes: say --columns size="
                + (i + 1)
                + " or size=none");
      }
    }
  }

  private static int mapped(Column column, String choice, List<String> header, int width)
      throws Malformed {
    String option = "--columns " + column + "=" + choice;
    if (POSITION.matcher(choice).matches()) {
      if (Integer.parseInt(choice) > width) {
        throw new Malformed(option + ", but there are only " + Text.count(width, "column"));
      }
      return Integer.parseInt(choice) - 1;
    }
    int[] found =
        IntStream.range(0, header.size()).filter(i -> sameName(choice, header.get(i))).toArray();
    if (found.length != 1) {
      throw new Malformed(option + " names " + Text.count(found.length, "column") + among(header));
    }
    return found[0];
  }

  private static int named(Column column, List<String> header) throws Malformed {
    int[] ranks = header.stream().mapToInt(column::rank).toArray();
    int best = Arrays.stream(ranks).filter(rank -> rank >= 0).min().orElse(Integer.MAX_VALUE);
    int[] found = IntStream.range(0, ranks.length).filter(i -> ranks[i] == best).toArray();
    if (found.length > 1) {
      throw new Malformed(
          String.format(
              Locale.ROOT,
              "both %s and %s could be the %s: choose with --columns %s=%d or %s=%d",
              Text.quote(header.get(found[0])),
              Text.quote(header.get(found[1])),
              column,
              column,
              found[0] + 1,
              column,
              found[1] + 1));
    }
    return found.length == 0 ? -1 : found[0];
  }

  private static String among(List<String> header) {
    return header.isEmpty() ? "" : " among " + Text.quote(String.join(", ", header));
  }

  private static boolean sameName(String a, String b) {
    return !b.isEmpty() && Column.normalize(a).equals(Column.normalize(b));
  }

  private static boolean isNone(String choice) {
    return choice.equalsIgnoreCase("none");
  }
}
