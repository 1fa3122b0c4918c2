package io.spillcache.internal.cli.trace;

import io.spillcache.internal.cli.text.Text;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.time.DateTimeException;
import java.time.Duration;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads numbers in the ways that people and spreadsheets spell them. */
final class Fields {
  private static final long MAX_SIZE = 1L << 50;
  private static final long MAX_TTL = 1000L * Integer.MAX_VALUE;
  private static final Pattern ROUNDED = Pattern.compile("\\d[.,]\\d{1,5}E\\+[1-9]\\d");
  private static final Pattern NUMBER =
      Pattern.compile("[+-]?(\\d{1,30}(\\.\\d{0,30})?|\\.\\d{1,30})([eE][+-]?\\d{1,2})?");
  private static final Pattern GROUPED = Pattern.compile("[1-9]\\d{0,2}([.,'\\h]\\d{3}){1,6}");

  private static final Pattern UNKNOWN = Pattern.compile("(?i)|-|-1|-1\\.0+|null|\\\\N");
  private static final Pattern WITH_UNIT = Pattern.compile("(\\d{1,18}(?:\\.\\d{1,9})?) ?([a-z]+)");

  private Fields() {}

  static boolean isNumber(String text) {
    return NUMBER.matcher(text).matches();
  }

  /** A whole number from 0 to {@code max}. */
  static long whole(Row row, int field, Column column, long max) throws Malformed {
    long value = row.digits(field);
    if (value >= 0 && value <= max) {
      return value;
    }
    String text = row.text(field);
    if (GROUPED.matcher(text).matches()) {
      throw grouped(column, text);
    }
    if (isNumber(text)) {
      BigDecimal number = new BigDecimal(text);
      if (number.signum() >= 0
          && number.stripTrailingZeros().scale() <= 0
          && number.compareTo(BigDecimal.valueOf(max)) <= 0) {
        return number.longValue();
      }
    }
    throw bad(column, text, "but must be a whole number from 0 to " + Text.count(max));
  }

  /** Whether a field says that its value is not known. */
  static boolean isUnknown(String text) {
    return UNKNOWN.matcher(text).matches();
  }

  /** A size in bytes, from a number of {@code unit}s, or from the likes of {@code 1.5 KB}. */
  static long bytes(Row row, int field, long unit) throws Malformed {
    if (row.digits(field) < 0) {
      Matcher spelled = WITH_UNIT.matcher(row.text(field).toLowerCase(Locale.ROOT));
      Long own = spelled.matches() ? Name.SIZE_UNITS.get(spelled.group(2)) : null;
      if (own != null && !GROUPED.matcher(spelled.group(1)).matches()) {
        return scaled(Column.SIZE, spelled.group(1), BigDecimal.valueOf(own), MAX_SIZE);
      }
    }
    return unit == 1
        ? whole(row, field, Column.SIZE, MAX_SIZE)
        : scaled(Column.SIZE, row.text(field), BigDecimal.valueOf(unit), MAX_SIZE);
  }

  /**
   * A time to live in milliseconds, from a number of units of {@code nanos}, or from the likes of
   * {@code 30s} and {@code PT5M}.
   */
  static long ttl(Row row, int field, long nanos) throws Malformed {
    long digits = row.digits(field);
    if (digits >= 0) {
      return (long) Math.min(MAX_TTL, Math.ceil(digits * (nanos / 1e6)));
    }
    String text = row.text(field);
    if (isUnknown(text)) {
      return 0;
    }
    Matcher spelled = WITH_UNIT.matcher(text);
    if (spelled.matches()) {
      Long unit =
          spelled.group(2).equals("m")
              ? (Long) 60_000_000_000L
              : Name.TIME_UNITS.get(spelled.group(2));
      if (unit != null) {
        return Math.min(
            MAX_TTL,
            scaled(Column.TTL, spelled.group(1), BigDecimal.valueOf(unit, 6), Long.MAX_VALUE));
      }
    }
    if (text.matches("P[\\dDTHMS.]+")) {
      try {
        return Math.min(MAX_TTL, Duration.parse(text).toMillis());
      } catch (DateTimeException | ArithmeticException e) {
        throw bad(Column.TTL, text, "but must be a duration such as PT5M");
      }
    }
    if (nanos == 1_000_000_000 && GROUPED.matcher(text).matches()) {
      throw grouped(Column.TTL, text);
    }
    return Math.min(
        MAX_TTL, scaled(Column.TTL, text, BigDecimal.valueOf(nanos, 6), Long.MAX_VALUE));
  }

  /** A number times {@code unit}, rounded up. */
  private static long scaled(Column column, String text, BigDecimal unit, long max)
      throws Malformed {
    if (isNumber(text)) {
      BigDecimal number = new BigDecimal(text).multiply(unit);
      if (number.signum() >= 0 && number.compareTo(BigDecimal.valueOf(max)) <= 0) {
        return number.setScale(0, RoundingMode.CEILING).longValue();
      }
    }
    throw GROUPED.matcher(text).matches()
        ? grouped(column, text)
        : bad(column, text, "but must be a number that is neither negative nor huge");
  }

  private static Malformed grouped(Column column, String text) {
    return bad(column, text, "but a thousands separator is ambiguous: write digits alone");
  }

  static Malformed bad(Column column, String text, String rule) {
    return new Malformed(
        column + " is " + (text.isEmpty() ? "empty" : Text.quote(text)) + ", " + rule);
  }

  /** A spreadsheet saves a long number with six digits, which makes many of them equal. */
  static void refuseRounded(Row row, int field, Column column) throws Malformed {
    int length = row.length(field);
    if (length >= 7
        && row.charAt(field, length - 3) == '+'
        && ROUNDED.matcher(row.text(field)).matches()) {
      throw bad(
          column, row.text(field), "which a spreadsheet has rounded: save that column as text");
    }
  }
}
