package io.spillcache.internal.cli.trace;

import io.spillcache.internal.cli.text.Text;
import java.math.BigDecimal;
import java.time.DateTimeException;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads a trace's times, dates or numbers, as milliseconds. */
final class Times {
  private static final Pattern COMPACT_DATE = Pattern.compile("(19|20)\\d\\d[01]\\d[0-3]\\d{7}");

  /** A spreadsheet's days since 1900, from 2009 to 2036, with the time of day as a fraction. */
  private static final Pattern SERIAL_DATE = Pattern.compile("4\\d{4}\\.\\d{4,}");

  private static final long LATEST = 253_402_300_800_000L; // The year 10000.
  private static final long YEAR_2000 = 946_684_800_000L;
  private static final long DAY = 86_400_000;
  private static final long MILLISECOND = 1_000_000;
  private static final long SECOND = 1_000_000_000;
  private static final long WINDOWS_TICK = 100;
  private static final long WINDOWS_EPOCH = -11_644_473_600_000L;
  private static final Map<Long, String> UNIT_NAMES =
      Map.of(
          1L,
          "nanoseconds",
          WINDOWS_TICK,
          "windows ticks",
          1000L,
          "microseconds",
          MILLISECOND,
          "milliseconds",
          SECOND,
          "seconds",
          60 * SECOND,
          "minutes",
          3600 * SECOND,
          "hours",
          86_400 * SECOND,
          "days");

  private final Dates dates = new Dates();
  private final String column;
  private final boolean given;

  /** In nanoseconds, or 0 until the first number shows it. */
  private long unit;

  private boolean guessed;
  private boolean sawDate;
  private double firstNumber = Double.NaN;
  private long lastHash;
  private long lastMillis = -1;
  private long earliest = Long.MAX_VALUE;
  private long latest;
  private long midnight;

  /**
   * Numbers are in {@code given}, else in the unit that the column's name has, else by their size.
   *
   * @param namedUnit in nanoseconds, or 0
   * @param column the column, as a message calls it
   */
  Times(@Nullable TimeUnit given, long namedUnit, String column) {
    this.given = given != null;
    this.column = column;
    unit = given != null ? given.toNanos(1) : namedUnit;
  }

  static boolean isTime(String text) {
    return Fields.isNumber(text) || Dates.isDate(text) || Dates.isTimeOfDay(text);
  }

  /** Whether it is a date, or a number that stands for one of our days in some unit. */
  static boolean isCalendarTime(String text) {
    return Fields.isNumber(text) ? isPresentDay(Double.parseDouble(text)) : Dates.isDate(text);
  }

  private static boolean isPresentDay(double number) {
    long unit = unitBySize(number);
    double millis =
        number * ((double) unit / MILLISECOND) + (unit == WINDOWS_TICK ? WINDOWS_EPOCH : 0);
    return millis >= YEAR_2000 && millis < System.currentTimeMillis() + 366 * DAY;
  }

  /** The unit in which a number, taken as an epoch time, falls between 1973 and 5138. */
  private static long unitBySize(double number) {
    if (number < 1e14) {
      return number < 1e11 ? SECOND : MILLISECOND;
    }
    return number < 1e17 ? 1000 : number < 2e17 ? WINDOWS_TICK : 1;
  }

  /** The time in a field, with the time of day in {@code second} unless that is -1. */
  long millis(Row row, int field, int second) throws Malformed {
    // Neighbouring rows mostly have the same time.
    long hash = second < 0 ? row.hash(field) : Request.mix(row.hash(field)) ^ row.hash(second);
    if (hash != lastHash || lastMillis < 0) {
      long millis = second < 0 ? parse(row, field) : date(row.text(field) + " " + row.text(second));
      if (millis < 0 || millis >= LATEST || (sawDate && !Double.isNaN(firstNumber))) {
        throw unlike(row, field);
      }
      lastHash = hash;
      lastMillis = millis;
      earliest = Math.min(earliest, millis);
      latest = Math.max(latest, millis);
    }
    return lastMillis;
  }

  private long parse(Row row, int field) throws Malformed {
    long digits = row.digits(field);
    if (digits >= 0) {
      if (unit == 0 && COMPACT_DATE.matcher(row.text(field)).matches()) {
        throw Fields.bad(
            Column.TIME,
            row.text(field),
            "which looks like a date: write it as 2024-01-31T12:00:00, or give --time-unit");
      }
      long nanos = unitFor((double) digits, row, field);
      return nanos > MILLISECOND
          ? (long) Math.min(LATEST, (double) digits * ((double) nanos / MILLISECOND))
          : digits / (MILLISECOND / nanos);
    }
    String text = row.text(field);
    Fields.refuseRounded(row, field, Column.TIME);
    if (!Fields.isNumber(text)) {
      return date(text);
    }
    if (unit == 0 && SERIAL_DATE.matcher(text).matches()) {
      throw Fields.bad(
          Column.TIME,
          text,
          "which looks like a spreadsheet's count of days:"
              + " write it as 2024-01-31T12:00:00, or give --time-unit");
    }
    BigDecimal number = new BigDecimal(text);
    long nanos = unitFor(number.doubleValue(), row, field);
    return (long) number.multiply(BigDecimal.valueOf(nanos, 6)).doubleValue();
  }

  private long date(String text) throws Malformed {
    sawDate = true;
    try {
      if (dates.matches(text)) {
        return dates.millis();
      }
      if (Dates.isTimeOfDay(text) && dates.matches("1970-01-01 " + text)) {
        return onNearestDay(dates.millis());
      }
    } catch (DateTimeException e) {
      throw Fields.bad(Column.TIME, text, "but there is no such time, or no such zone");
    }
    throw Fields.bad(
        Column.TIME,
        text,
        "but must be a number, or a date with the year first or the month by name, such as"
            + " 2024-01-31T12:00:00Z; --columns time=none leaves times out");
  }

  /** A time of day that is much earlier than the last is past midnight. */
  private long onNearestDay(long timeOfDay) {
    if (midnight + timeOfDay < latest - DAY / 2) {
      midnight += DAY;
    }
    boolean straggler = midnight > 0 && timeOfDay - (latest - midnight) > DAY - 60_000;
    return midnight + timeOfDay - (straggler ? DAY : 0);
  }

  private long unitFor(double value, Row row, int field) throws Malformed {
    if (Double.isNaN(firstNumber)) {
      firstNumber = value;
    }
    if (unit == 0) {
      unit = unitBySize(value);
      guessed = true;
    } else if (guessed && unit != unitBySize(value)) {
      throw unlike(row, field);
    }
    return unit;
  }

  private static Malformed unlike(Row row, int field) {
    return Fields.bad(
        Column.TIME,
        row.text(field),
        "which is out of range, or not in the unit of the times before it: see --time-unit");
  }

  /**
   * Checks the unit against all the times that were read. Only a present-day date shows its unit: a
   * count from a machine's start could be in any.
   */
  void judge(Notes notes) {
    if (given || Double.isNaN(firstNumber) || latest == earliest) {
      return;
    }
    long span = latest - earliest;
    boolean dated = isPresentDay(firstNumber);
    String reading =
        String.format(
            "The times in %s are read as %s, so the trace spans %s.",
            column, unitName(), Text.duration(span / 1e3));
    String advice = " If they are not, say --time-unit s, ms, us or ns.";
    if (!guessed) {
      if (dated && unit != unitBySize(firstNumber)) {
        notes.warn(
            "unit",
            reading
                + " Its name says so, but they would be dates in "
                + UNIT_NAMES.get(unitBySize(firstNumber))
                + ". Say which with --time-unit.");
      }
    } else if (dated ? span > 400 * DAY : unit != SECOND || span > 30 * DAY) {
      notes.warn(
          "unit",
          reading
              + " That is a guess, and wear may be off a thousandfold: in units a thousand times smaller it spans "
              + Text.duration(span / 1e6)
              + ". Say which with --time-unit s, ms, us or ns.");
    } else if (!dated || span > 7 * DAY) {
      notes.assume("unit", reading + advice);
    }
  }

  private String unitName() {
    return UNIT_NAMES.getOrDefault(unit, "");
  }

  /** How the times so far were read. */
  String description() {
    return unit == 0 || sawDate ? "times as dates" : "times in " + unitName();
  }
}
