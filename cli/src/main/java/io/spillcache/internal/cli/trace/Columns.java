package io.spillcache.internal.cli.trace;

import java.util.Arrays;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntPredicate;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Which column means what: as the user says, else as the format does, else by the name that fits
 * best of those whose values fit too. What stays uncertain is refused, or goes to {@link Doubts}.
 */
final class Columns {
  private final Layout layout;
  private final Preview preview;
  private final Notes notes;
  private final Map<Column, List<Integer>> chosen = new EnumMap<>(Column.class);

  Columns(Layout layout, Preview preview, Map<Column, String> mapping, Notes notes)
      throws Malformed {
    this.layout = layout;
    this.preview = preview;
    this.notes = notes;
    for (Map.Entry<Column, String> entry : mapping.entrySet()) {
      chosen.put(entry.getKey(), Header.mapped(entry.getKey(), entry.getValue(), layout));
    }
    for (Column column : Column.values()) {
      if (!mapping.containsKey(column)) {
        Integer fixed = layout.fixed().get(column);
        chosen.put(
            column, fixed == null ? guess(column) : isFree(fixed) ? List.of(fixed) : List.of());
      }
    }
    if (!has(Column.KEY)) {
      throw new Malformed(
          "no column is the key"
              + Header.among(layout.header())
              + ": name one with --columns key=NAME");
    }
    if (layout.format() == Format.META && !(has(Column.OP) && has(Column.SIZE))) {
      throw new Malformed("a Meta trace has the columns key, op and size");
    }
    new Doubts(layout, preview, this, notes).check(mapping.keySet());
  }

  boolean has(Column column) {
    return !positions(column).isEmpty();
  }

  /** A column's positions from 0: several for some keys and times, and none if it is missing. */
  List<Integer> positions(Column column) {
    return chosen.getOrDefault(column, List.of());
  }

  /** A column's first position, or -1. */
  int position(Column column) {
    return has(column) ? positions(column).get(0) : -1;
  }

  /** The unit that a column's name gives, or 0. */
  long unit(Column column) {
    return has(column) ? column.unit(layout.name(position(column))) : 0;
  }

  /** The named columns that mean nothing so far, and pass {@code test}. */
  List<Integer> free(IntPredicate test) {
    return IntStream.range(0, layout.header().size())
        .filter(this::isFree)
        .filter(test)
        .boxed()
        .toList();
  }

  private boolean isFree(int position) {
    return chosen.values().stream().noneMatch(positions -> positions.contains(position));
  }

  /** The free columns whose names fit, the best first. */
  List<Integer> named(Column column) {
    return free(i -> rank(column, i) >= 0).stream()
        .sorted(Comparator.comparingInt(i -> rank(column, i)))
        .toList();
  }

  private int rank(Column column, int position) {
    return column.rank(layout.name(position));
  }

  private List<Integer> guess(Column column) throws Malformed {
    return switch (column) {
      case KEY -> key();
      case OP -> op();
      case SIZE ->
          preferring(column, i -> preview.numbers(i).length > 0 && !preview.all(i, "0"::equals));
      case KEY_SIZE -> keySize();
      case TIME -> time();
      case COUNT ->
          best(column, i -> rank(column, i) == 0 || (rank(column, i) == 1 && !preview.rises(i)));
      case TTL -> best(column, i -> true);
      case STATUS ->
          named(column).stream()
              .filter(i -> preview.most(i, v -> v.matches("[1-5]\\d\\d")))
              .limit(1)
              .toList();
    };
  }

  private List<Integer> key() throws Malformed {
    if (layout.format() == Format.ACCESS_LOG) {
      return all("site", "url");
    } else if (layout.format() == Format.REDIS_MONITOR) {
      return all("db", "key");
    } else if (!all("cs-uri-stem").isEmpty()) {
      return all("cs(Host)", "cs-uri-stem", "cs-uri-query");
    }
    return preferring(Column.KEY, i -> !isRowNumber(i) && !preview.values(i).isEmpty());
  }

  /** Those of these columns that there are. */
  private List<Integer> all(String... names) {
    return Stream.of(names)
        .flatMap(name -> Arrays.stream(Header.find(name, layout.header())).boxed())
        .toList();
  }

  boolean isRowNumber(int position) {
    return Name.normalize(layout.name(position)).equals("id") && preview.neverRepeats(position);
  }

  private List<Integer> op() throws Malformed {
    List<Integer> named = best(Column.OP, i -> preview.most(i, value -> Verb.of(value) != null));
    if (named.isEmpty()) {
      // Such a name leaves no doubt, so the decoder is left to refuse the value.
      named = best(Column.OP, i -> rank(Column.OP, i) == 0);
    }
    return !named.isEmpty()
        ? named
        : byValues(Column.OP, free(i -> preview.all(i, Verb::isWord) && preview.distinct(i) > 1));
  }

  /**
   * Beside the key {@code block_id}, {@code block_id_size} is the key's size and not the value's.
   */
  private List<Integer> keySize() throws Malformed {
    List<Integer> named = best(Column.KEY_SIZE, i -> true);
    if (!named.isEmpty() || positions(Column.KEY).size() != 1) {
      return named;
    }
    String key = Name.normalize(layout.name(position(Column.KEY)));
    return key.matches(".*(id|key|name)")
        ? free(
                i ->
                    Name.normalize(layout.name(i))
                        .matches(Pattern.quote(key) + "(size|len|length|bytes)"))
            .stream()
            .limit(1)
            .toList()
        : List.of();
  }

  /**
   * Dates beat small numbers, whatever the names: {@code time_ms} is often how long a call took.
   */
  private List<Integer> time() throws Malformed {
    List<Integer> days = free(i -> preview.most(i, Dates::isDay));
    List<Integer> hours = free(i -> preview.most(i, Dates::isTimeOfDay));
    if (days.size() == 1 && hours.size() == 1) {
      return List.of(days.get(0), hours.get(0));
    }
    IntPredicate calendar =
        i -> preview.most(i, value -> Times.isCalendarTime(value) && !Dates.isDay(value));
    for (int position : named(Column.TIME)) {
      if (calendar.test(position)) {
        return List.of(position);
      }
    }
    List<Integer> unnamed =
        free(
            i ->
                calendar.test(i)
                    && !preview.isErratic(i)
                    && preview.distinct(i) > 1
                    && mayBeClock(i));
    if (unnamed.size() == 1) {
      return byValues(Column.TIME, unnamed);
    }
    IntPredicate clock = i -> !preview.isErratic(i) && !preview.values(i).isEmpty();
    List<Integer> numeric = best(Column.TIME, i -> clock.test(i) && preview.most(i, Times::isTime));
    // What is left is no time that we can read, and the decoder will say why.
    return numeric.isEmpty() ? best(Column.TIME, clock) : numeric;
  }

  /** A number that passes for a date may as well be an id, and a date may be an item's own. */
  private boolean mayBeClock(int position) {
    String name = layout.name(position);
    return !Name.normalize(name).matches(".*(expir|modified|until|deadline).*")
        && (preview.most(position, Dates::isDate)
            || Name.words(name).stream()
                .anyMatch(word -> word.matches(".*time.*|ts|at|date|epoch|when|t|msec|millis")));
  }

  private List<Integer> byValues(Column column, List<Integer> found) {
    if (found.size() != 1) {
      return List.of();
    }
    notes.assume(
        column + " by values",
        String.format(
            "By its values, %s is the %s. --columns %s=NAME chooses another, and %s=none leaves it out.",
            layout.quoted(found.get(0)),
            column == Column.OP ? "operation" : column,
            column,
            column));
    return found;
  }

  /** The best name whose values pass, or else the best name. */
  private List<Integer> preferring(Column column, IntPredicate fits) throws Malformed {
    List<Integer> fitting = best(column, fits);
    return fitting.isEmpty() ? best(column, i -> true) : fitting;
  }

  /** The best name whose values pass, if there is one. Two that are as good are refused. */
  private List<Integer> best(Column column, IntPredicate fits) throws Malformed {
    List<Integer> found = named(column).stream().filter(fits::test).limit(2).toList();
    if (found.size() == 2 && rank(column, found.get(0)) == rank(column, found.get(1))) {
      throw new Malformed(
          String.format(
              "both %s and %s could be the %s: choose with --columns %s=%s or %s=%s",
              layout.quoted(found.get(0)),
              layout.quoted(found.get(1)),
              column,
              column,
              layout.flag(found.get(0)),
              column,
              layout.flag(found.get(1))));
    }
    return found.stream().limit(1).toList();
  }

  /** Such as "key=cache+key size=bytes". */
  @Override
  public String toString() {
    return chosen.keySet().stream()
        .filter(this::has)
        .map(
            column ->
                column
                    + "="
                    + positions(column).stream().map(layout::name).collect(Collectors.joining("+")))
        .collect(Collectors.joining(" "));
  }
}
