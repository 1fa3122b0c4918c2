package io.spillcache.internal.cli.trace;

import java.math.BigDecimal;
import java.time.DateTimeException;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.util.Locale;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads a trace's times, ISO 8601 or numeric, as milliseconds. */
final class Times {
  private static final Pattern COMPACT_DATE = Pattern.compile("(19|20)\\d\\d[01]\\d[0-3]\\d{7}");

  /** A spreadsheet's days since 1900, from 2009 to 2036, with the time of day as a fraction. */
  private static final Pattern SERIAL_DATE = Pattern.compile("4\\d{4}\\.\\d{4,}");

  private static final Pattern ISO =
      Pattern.compile(
          "(\\d{4})[-/](\\d\\d)[-/](\\d\\d)(?:[Tt ](\\d\\d?):(\\d\\d)(?::(\\d\\d)(?:[.,](\\d{1,9}))?)?)?"
              + " ?(?:[Zz]|UTC|GMT|([+-]\\d\\d(?::?\\d\\d)?))?");
  private static final long LATEST = 253_402_300_800_000L; // The year 10000.

  private enum Unit {
    SECONDS(1_000_000_000),
    MILLISECONDS(1_000_000),
    MICROSECONDS(1_000),
    WINDOWS_TICKS(100),
    NANOSECONDS(1);

    final long nanos;

    Unit(long nanos) {
      this.nanos = nanos;
    }
  }

  private final Matcher iso = ISO.matcher("");
  private @Nullable Unit unit;
  private boolean guessed;
  private boolean sawIso;
  private boolean sawNumber;
  private long lastHash;
  private long lastMillis = -1;

  /**
   * Times in {@code given}, else in the unit that the column's name ends in, else by their size.
   */
  Times(@Nullable TimeUnit given, String columnName) {
    String name = Column.normalize(columnName);
    if (given != null) {
      unit = Unit.valueOf(given.name());
    } else if (name.matches("(.*time|timestamp|ts|epoch)[mun]s")) {
      char prefix = name.charAt(name.length() - 2);
      unit =
          prefix == 'm' ? Unit.MILLISECONDS : prefix == 'u' ? Unit.MICROSECONDS : Unit.NANOSECONDS;
    }
  }

  static boolean isTime(String text) {
    return Fields.isNumber(text) || ISO.matcher(text).matches();
  }

  long millis(Row row, int field) throws Malformed {
    // Neighbouring rows mostly have the same time.
    long hash = row.hash(field);
    if (hash != lastHash || lastMillis < 0) {
      long millis = parse(row, field);
      if (millis < 0 || millis >= LATEST || (sawIso && sawNumber)) {
        throw unlike(row, field);
      }
      lastHash = hash;
      lastMillis = millis;
    }
    return lastMillis;
  }

  private long parse(Row row, int field) throws Malformed {
    long digits = row.digits(field);
    if (digits >= 0) {
      if (unit == null && COMPACT_DATE.matcher(row.text(field)).matches()) {
        throw Fields.bad(
            Column.TIME,
            row.text(field),
            "which looks like a date: write it as 2024-01-31T12:00:00, or give --time-unit");
      }
      long nanos = unitFor((double) digits, row, field).nanos;
      return nanos > 1_000_000 ? Math.min(digits, LATEST) * 1000 : digits / (1_000_000 / nanos);
    }
    String text = row.text(field);
    if (iso.reset(text).matches()) {
      sawIso = true;
      return isoMillis(text);
    }
    Fields.refuseRounded(row, field, Column.TIME);
    if (unit == null && SERIAL_DATE.matcher(text).matches()) {
      throw Fields.bad(
          Column.TIME,
          text,
          "which looks like a spreadsheet's count of days:"
              + " write it as 2024-01-31T12:00:00, or give --time-unit");
    }
    if (Fields.isNumber(text)) {
      BigDecimal number = new BigDecimal(text);
      long nanos = unitFor(number.doubleValue(), row, field).nanos;
      return (long) number.multiply(BigDecimal.valueOf(nanos, 6)).doubleValue();
    }
    throw Fields.bad(
        Column.TIME,
        text,
        "but must be a number or a year-first time such as 2024-01-31T12:00:00Z;"
            + " --columns time=none leaves times out");
  }

  /** The unit in which the first number, taken as an epoch time, falls between 1973 and 5138. */
  private Unit unitFor(double value, Row row, int field) throws Malformed {
    sawNumber = true;
    Unit bySize =
        value < 1e11
            ? Unit.SECONDS
            : value < 1e14
                ? Unit.MILLISECONDS
                : value < 1e17
                    ? Unit.MICROSECONDS
                    : value < 2e17 ? Unit.WINDOWS_TICKS : Unit.NANOSECONDS;
    if (unit == null) {
      unit = bySize;
      guessed = true;
    } else if (guessed && unit != bySize) {
      throw unlike(row, field);
    }
    return unit;
  }

  private long isoMillis(String text) throws Malformed {
    try {
      String offset = iso.group(8);
      String fraction = Objects.requireNonNullElse(iso.group(7), "") + "000";
      return 1000
              * LocalDateTime.of(part(1), part(2), part(3), part(4), part(5), part(6))
                  .toEpochSecond(offset == null ? ZoneOffset.UTC : ZoneOffset.of(offset))
          + Integer.parseInt(fraction, 0, 3, 10);
    } catch (DateTimeException e) {
      throw Fields.bad(Column.TIME, text, "but there is no such time");
    }
  }

  private int part(int group) {
    String digits = iso.group(group);
    return digits == null ? 0 : Integer.parseInt(digits);
  }

  private static Malformed unlike(Row row, int field) {
    return Fields.bad(
        Column.TIME,
        row.text(field),
        "which is out of range, or not in the unit of the times before it: see --time-unit");
  }

  /** How the times so far were read. */
  String description() {
    return unit == null || sawIso
        ? "ISO times"
        : "times in " + unit.name().toLowerCase(Locale.ROOT).replace('_', ' ');
  }
}
