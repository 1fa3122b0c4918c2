package io.spillcache.internal.cli.trace;

import io.spillcache.internal.cli.text.Text;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Tells the user where the choice of columns may be wrong, with the column and the flag. */
final class Doubts {
  private static final Pattern PART_OF_KEY =
      Pattern.compile(
          "(request)?(cache|cachename|cacheid|namespace|keyspace|bucket|table|tenant|tenantid|vhost"
              + "|volume|volumeid|disk|disknumber|offset|iooffset|query|querystring|args)");
  private static final Pattern LIKE_A_SIZE = Pattern.compile(".*(size|bytes).*");
  private static final Pattern LIKE_A_TTL =
      Pattern.compile(".*ttl.*|.*(expir|lifetime|lifespan).*");
  private static final double DAY_SECONDS = 86_400;

  private final Layout layout;
  private final Preview preview;
  private final Columns columns;
  private final Notes notes;

  Doubts(Layout layout, Preview preview, Columns columns, Notes notes) {
    this.layout = layout;
    this.preview = preview;
    this.columns = columns;
    this.notes = notes;
  }

  /** Checks all but the columns that the user has {@code given}. */
  void check(Set<Column> given) throws Malformed {
    for (Column column : Column.values()) {
      if (!given.contains(column) && !layout.fixed().containsKey(column)) {
        switch (column) {
          case KEY -> key();
          case OP -> op();
          case SIZE -> size();
          case TIME -> time();
          case COUNT -> count();
          case TTL -> ttl();
          case KEY_SIZE, STATUS -> {}
        }
      }
    }
    int time = columns.position(Column.TIME);
    if (time >= 0 && preview.falls(time) && !preview.most(time, Dates::isTimeOfDay)) {
      notes.warn(
          "order",
          "The times in " + layout.quoted(time) + " run backwards. Sort the trace, oldest first.");
    }
  }

  private void key() {
    int key = columns.position(Column.KEY);
    List<Integer> others =
        columns.named(Column.KEY).stream()
            .filter(i -> !preview.values(i).equals(preview.values(key)))
            .toList();
    if (columns.isRowNumber(key)) {
      notes.warn(
          "key",
          "The key is "
              + layout.quoted(key)
              + ", which never repeats in the first rows and may be"
              + " a row's number. Name the key with --columns key=NAME"
              + names(columns.free(i -> true), ", from ")
              + ".");
    } else if (!others.isEmpty() && layout.format() != Format.W3C) {
      boolean constant = preview.distinct(key) == 1 && preview.distinct(others.get(0)) > 1;
      String sentence =
          "The key is "
              + layout.quoted(key)
              + (constant ? ", which never changes in the first rows," : "")
              + " and not "
              + layout.quoted(others.get(0))
              + ". "
              + advice(Column.KEY, others.get(0))
              + " takes that.";
      if (constant) {
        notes.warn("key", sentence);
      } else {
        notes.assume("key", sentence);
      }
    }
    for (int part :
        columns.free(
            i ->
                matches(PART_OF_KEY, i)
                    && preview.distinct(i) > 1
                    && !preview.most(i, Verb::isWord))) {
      notes.warn(
          "part of key",
          layout.quoted(part)
              + " is not part of the key, so rows that differ only there count as one key."
              + " If they are not, say "
              + advice(Column.KEY, part)
              + "+"
              + layout.flag(key)
              + ".");
    }
  }

  private void op() {
    List<Integer> named = columns.named(Column.OP);
    if (!columns.has(Column.OP) && !named.isEmpty() && !preview.values(named.get(0)).isEmpty()) {
      notes.warn(
          "op",
          "Every row counts as a read, since "
              + layout.quoted(named.get(0))
              + " holds words such as "
              + Text.quote(preview.values(named.get(0)).get(0))
              + " that are no operations."
              + " Name the operation with --columns op=NAME, or say op=none.");
    }
  }

  /** Going on with a made-up size beside a column that may hold the real one would be a misread. */
  private void size() throws Malformed {
    List<Integer> like =
        columns.free(i -> matches(LIKE_A_SIZE, i) || Column.SIZE.unit(layout.name(i)) > 1);
    if (!columns.has(Column.SIZE) && !like.isEmpty()) {
      throw new Malformed(
          like.stream().map(layout::quoted).collect(Collectors.joining(" or "))
              + " may be the size of the value: say --columns size="
              + (like.size() == 1 ? layout.flag(like.get(0)) : "NAME")
              + " if it is, or else size=none");
    }
    int size = columns.position(Column.SIZE);
    if (size >= 0 && preview.all(size, "0"::equals) && preview.values(size).size() > 2) {
      notes.warn(
          "size",
          "Every size in the first rows of "
              + layout.quoted(size)
              + " is 0, and a read of 0 bytes"
              + " stores nothing. Name the size with --columns size=NAME, or say size=none.");
    }
  }

  private void time() {
    List<Integer> named = columns.named(Column.TIME);
    List<Integer> dated = columns.free(i -> preview.most(i, Dates::isDate));
    int time = columns.position(Column.TIME);
    if (time < 0 && !named.isEmpty() && preview.isErratic(named.get(0))) {
      notes.warn(
          "time",
          layout.quoted(named.get(0))
              + " goes up and down like a latency, so it is not taken as the time."
              + " Name the time with --columns time=NAME.");
    } else if (!dated.isEmpty()
        && (time < 0
            || !preview.most(time, v -> Times.isCalendarTime(v) || Dates.isTimeOfDay(v)))) {
      notes.warn(
          "time",
          layout.quoted(dated.get(0))
              + " holds dates, but is not taken as the time. "
              + advice(Column.TIME, dated.get(0))
              + " takes it.");
    }
  }

  private void count() {
    List<Integer> unused = columns.named(Column.COUNT);
    int count = columns.position(Column.COUNT);
    if (count < 0 && !unused.isEmpty() && preview.rises(unused.get(0))) {
      notes.warn(
          "count",
          layout.quoted(unused.get(0))
              + " rises like a running total, so each row counts once. "
              + advice(Column.COUNT, unused.get(0))
              + " repeats each row that often.");
    } else if (count >= 0 && Column.COUNT.rank(layout.name(count)) > 0) {
      notes.assume(
          "count",
          "Each row happens as often as "
              + layout.quoted(count)
              + " says. --columns count=none counts it once.");
    }
  }

  private void ttl() {
    int ttl = columns.position(Column.TTL);
    if (ttl < 0) {
      for (int like :
          columns.free(
              i ->
                  matches(LIKE_A_TTL, i)
                      && preview.numbers(i).length > 0
                      && !Name.normalize(layout.name(i)).contains("throttl"))) {
        notes.warn(
            "ttl",
            "Nothing expires, although there is "
                + layout.quoted(like)
                + ". If that is how long a"
                + " value lives, say "
                + advice(Column.TTL, like)
                + ".");
      }
    } else if (columns.unit(Column.TTL) == 0) {
      double[] lives = Arrays.stream(preview.numbers(ttl)).filter(life -> life > 0).toArray();
      boolean millis =
          Arrays.stream(lives).allMatch(life -> life % 1000 == 0 && life % DAY_SECONDS != 0)
              || Arrays.stream(lives).allMatch(life -> life % (1000 * DAY_SECONDS) == 0);
      boolean dates =
          Arrays.stream(lives).allMatch(life -> life > 1e9 && life != Integer.MAX_VALUE);
      if (lives.length > 0 && (millis || dates)) {
        notes.warn(
            "ttl",
            layout.quoted(ttl)
                + " is read as seconds to live, but "
                + Text.count((long) lives[0])
                + (millis
                    ? " looks like milliseconds. Name the column ttl_ms or ttl_s,"
                    : " looks like a date. Correct it,")
                + " or leave it out with --columns ttl=none.");
      }
    }
  }

  private boolean matches(Pattern names, int position) {
    return names.matcher(Name.normalize(layout.name(position))).matches();
  }

  private String advice(Column column, int position) {
    return "--columns " + column + "=" + layout.flag(position);
  }

  private String names(List<Integer> positions, String lead) {
    return positions.isEmpty()
        ? ""
        : positions.stream()
            .limit(10)
            .map(layout::quoted)
            .collect(Collectors.joining(", ", lead, ""));
  }
}
