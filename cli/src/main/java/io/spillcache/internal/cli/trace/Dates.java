package io.spillcache.internal.cli.trace;

import java.time.DateTimeException;
import java.time.LocalDateTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Reads dates in the forms that cannot be taken for another: none has a day that could be a month.
 */
final class Dates {
  private static final String MONTHS = "janfebmaraprmayjunjulaugsepoctnovdec";
  private static final String WEEKDAY = "(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +)?";
  private static final String MONTH =
      "(?<month>jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\\.?";
  private static final String CLOCK =
      "(?<hour>\\d\\d?):(?<minute>\\d\\d)(?::(?<second>\\d\\d)(?:[.,:](?<fraction>\\d{1,9}))?)?"
          + "(?:\\h?(?<half>[ap]m))?";
  private static final String ZONE =
      " ?(?:(?:utc|gmt)?(?<offset>[+-]\\d\\d(?::?\\d\\d)?)(?: [a-z]{3,5})?|(?<zone>[a-z]{1,5}))?"
          + "(?:\\[[\\w/+:-]{1,40}\\])?";
  private static final String THEN_CLOCK = "(?:(?:[t:_]|,? +(?:@ |at )?)" + CLOCK + ZONE + ")?";

  private static final List<Pattern> FORMS =
      Stream.of(
              // 2025-03-01T10:00:00.123+01:00[Europe/Paris], 2025/03/01 10:00:00,123
              "(?<year>\\d{4})[-/.](?<month>\\d\\d?)[-/.](?<day>\\d\\d?)z?" + THEN_CLOCK,
              // 01/Mar/2025:10:00:00 +0000, 01-Mar-2025 10:00:00.123, Sat, 1 Mar 2025 10:00:00 GMT
              WEEKDAY + "(?<day>\\d\\d?)[-/ ]" + MONTH + "[-/ ](?<year>\\d{4})" + THEN_CLOCK,
              // Mar 01, 2025 10:00:00 AM
              WEEKDAY + MONTH + " (?<day>\\d\\d?),? (?<year>\\d{4})" + THEN_CLOCK,
              // Sat Mar 01 10:00:00 CET 2025
              WEEKDAY + MONTH + " +(?<day>\\d\\d?) " + CLOCK + ZONE + " (?<year>\\d{4})",
              // 01.03.2025 10:00:00
              "(?<day>\\d\\d?)\\.(?<month>\\d\\d?)\\.(?<year>\\d{4})" + THEN_CLOCK,
              // 20250301T100000Z
              "(?<year>\\d{4})(?<month>\\d\\d)(?<day>\\d\\d)t(?<hour>\\d\\d)(?<minute>\\d\\d)"
                  + "(?<second>\\d\\d)(?:[.,](?<fraction>\\d{1,9}))?(?<half>(?!))?"
                  + ZONE)
          .map(form -> Pattern.compile("\\[?" + form + "\\]?", Pattern.CASE_INSENSITIVE))
          .toList();
  private static final Pattern TIME_OF_DAY = Pattern.compile(CLOCK, Pattern.CASE_INSENSITIVE);
  private static final DateTimeFormatter ZONE_NAME = DateTimeFormatter.ofPattern("z", Locale.US);

  /** The form of the last date, which the next is likely to have. */
  private Matcher date = FORMS.get(0).matcher("");

  private String zoneName = "UTC";
  private ZoneId zone = ZoneOffset.UTC;

  static boolean isDate(String text) {
    return new Dates().matches(text);
  }

  /** Whether it is a date with no time of day. */
  static boolean isDay(String text) {
    Dates dates = new Dates();
    return dates.matches(text) && dates.date.group("hour") == null;
  }

  static boolean isTimeOfDay(String text) {
    return TIME_OF_DAY.matcher(text).matches();
  }

  /** Whether {@code text} has the form of a date, which {@link #millis} then reads. */
  boolean matches(String text) {
    if (date.reset(text).matches()) {
      return true;
    }
    for (Pattern form : FORMS) {
      Matcher other = form.matcher(text);
      if (other.matches()) {
        date = other;
        return true;
      }
    }
    return false;
  }

  /** The date that last matched, in UTC unless it names a zone. Throws if there is no such time. */
  long millis() {
    String month = date.group("month").toLowerCase(Locale.ROOT);
    int hour = part("hour");
    String half = date.group("half");
    if (half != null) {
      hour = hour % 12 + (half.equalsIgnoreCase("pm") ? 12 : 0);
    }
    LocalDateTime local =
        LocalDateTime.of(
            part("year"),
            month.length() == 3 ? 1 + MONTHS.indexOf(month) / 3 : part("month"),
            part("day"),
            hour,
            part("minute"),
            // A leap second is 60.
            part("second") == 60 ? 59 : part("second"));
    String fraction = Objects.requireNonNullElse(date.group("fraction"), "") + "000";
    return 1000 * local.atZone(zone()).toEpochSecond() + Integer.parseInt(fraction, 0, 3, 10);
  }

  double millisOrNaN(String text) {
    try {
      return matches(text) ? (double) millis() : Double.NaN;
    } catch (DateTimeException e) {
      return Double.NaN;
    }
  }

  private ZoneId zone() {
    String offset = date.group("offset");
    String name = offset != null ? offset : Objects.requireNonNullElse(date.group("zone"), "UTC");
    if (!name.equals(zoneName)) {
      zone =
          offset != null
              ? ZoneOffset.of(offset)
              : ZONE_NAME.parse(name.toUpperCase(Locale.ROOT), ZoneId::from);
      zoneName = name;
    }
    return zone;
  }

  private int part(String group) {
    String digits = date.group(group);
    return digits == null ? 0 : Integer.parseInt(digits);
  }
}
