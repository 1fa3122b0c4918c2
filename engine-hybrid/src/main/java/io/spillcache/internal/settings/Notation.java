package io.spillcache.internal.settings;

import io.spillcache.Admission;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.time.DateTimeException;
import java.time.Duration;
import java.util.Locale;
import java.util.Map;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Reads sizes, durations, shares and policies. Bad text gets an {@link IllegalArgumentException}
 * whose message is to follow that text, such as "is not a size".
 */
public final class Notation {
  private static final String NUMBER = "(\\d{1,20}(?:\\.\\d{0,20})?|\\.\\d{1,20}) *";
  private static final Pattern SIZE =
      Pattern.compile(NUMBER + "(?:([kmgtp])i?)?b?", Pattern.CASE_INSENSITIVE);
  private static final Pattern DURATION = Pattern.compile(NUMBER + "(ns|us|ms|s|m|h|d)");
  private static final Map<String, Duration> TIME_UNITS =
      Map.of(
          "ns", Duration.ofNanos(1),
          "us", Duration.ofNanos(1000),
          "ms", Duration.ofMillis(1),
          "s", Duration.ofSeconds(1),
          "m", Duration.ofMinutes(1),
          "h", Duration.ofHours(1),
          "d", Duration.ofDays(1));

  private Notation() {}

  /** Reads a text with one of these parsers, and puts the text before any complaint. */
  public static <V> V read(String text, Function<String, V> parser) {
    try {
      return parser.apply(text);
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException("\"" + text + "\" " + e.getMessage(), e);
    }
  }

  /** Such as {@code 64MiB}, {@code 1.5G} or {@code 512mb}. Every unit is binary, as in -Xmx. */
  public static long size(String text) {
    Matcher size = SIZE.matcher(text.strip());
    if (!size.matches()) {
      throw new IllegalArgumentException("is not a size such as 64MiB, 1.5G or 512mb");
    }
    String unit = size.group(2);
    int power = unit == null ? 0 : 1 + "KMGTP".indexOf(unit.toUpperCase(Locale.ROOT));
    BigDecimal bytes =
        new BigDecimal(size.group(1)).multiply(BigDecimal.valueOf(1L << (10 * power)));
    if (bytes.compareTo(BigDecimal.valueOf(1L << 60)) > 0) {
      throw new IllegalArgumentException("is too large a size");
    }
    if (power == 0 && bytes.stripTrailingZeros().scale() > 0) {
      throw new IllegalArgumentException("is not a whole number of bytes: add a unit");
    }
    return bytes.longValue();
  }

  /** Such as {@code 30s}, {@code 6h} or {@code PT6H}. Only zero needs no unit. */
  public static Duration duration(String text) {
    String plain = text.strip().toLowerCase(Locale.ROOT);
    Matcher duration = DURATION.matcher(plain.equals("0") ? "0s" : plain);
    try {
      if (!duration.matches()) {
        return Duration.parse(plain);
      }
      long unit = TIME_UNITS.getOrDefault(duration.group(2), Duration.ZERO).toNanos();
      BigDecimal nanos = new BigDecimal(duration.group(1)).multiply(BigDecimal.valueOf(unit));
      BigDecimal[] parts =
          nanos.setScale(0, RoundingMode.UP).divideAndRemainder(BigDecimal.TEN.pow(9));
      return Duration.ofSeconds(parts[0].longValueExact(), parts[1].longValueExact());
    } catch (DateTimeException | ArithmeticException e) {
      throw new IllegalArgumentException("is not a duration such as 30s, 6h or PT6H", e);
    }
  }

  /** A share from 0 to 1, also written as a percentage. */
  public static double share(String text) {
    String number = text.strip().replaceFirst("%$", "");
    if (number.matches("\\d{1,9}(\\.\\d*)?|\\.\\d+")) {
      double share = new BigDecimal(number).movePointLeft(text.contains("%") ? 2 : 0).doubleValue();
      if (share <= 1) {
        return share;
      }
    }
    throw new IllegalArgumentException("is not a share from 0 to 1, such as 0.9 or 90%");
  }

  /** A built-in policy's name, or a probability. */
  public static Admission admission(String text) {
    try {
      return switch (text.strip().toLowerCase(Locale.ROOT)) {
        case "adaptive" -> Admission.adaptive();
        case "all" -> Admission.all();
        case "reused" -> Admission.reused();
        default -> Admission.probability(share(text));
      };
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException(
          "is not adaptive, all, reused or a probability from 0 to 1", e);
    }
  }
}
