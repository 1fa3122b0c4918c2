package io.spillcache.internal.cli.text;

import java.math.BigDecimal;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Byte sizes. Every unit is binary, whichever way it is spelled, as in Java's own flags. */
public final class Sizes {
  private static final Pattern SIZE =
      Pattern.compile(
          "(\\d{1,20}(?:\\.\\d{0,20})?|\\.\\d{1,20}) *(?:([kmgtp])i?)?b?",
          Pattern.CASE_INSENSITIVE);
  private static final String UNITS = "KMGTPE";

  private Sizes() {}

  /** Reads a size such as {@code 64MiB}, {@code 1.5G} or {@code 512mb}. */
  public static long parse(String text) {
    Matcher size = SIZE.matcher(text.strip());
    if (!size.matches()) {
      throw new BadInputException(Text.quote(text) + " is not a size such as 64MiB, 1.5G or 512mb");
    }
    String unit = size.group(2);
    int power = unit == null ? 0 : 1 + UNITS.indexOf(unit.toUpperCase(Locale.ROOT));
    BigDecimal bytes =
        new BigDecimal(size.group(1)).multiply(BigDecimal.valueOf(1L << (10 * power)));
    if (bytes.compareTo(BigDecimal.valueOf(1L << 60)) > 0) {
      throw new BadInputException(Text.quote(text) + " is too large a size");
    }
    if (power == 0 && bytes.stripTrailingZeros().scale() > 0) {
      throw new BadInputException(Text.quote(text) + " is not a whole number of bytes: add a unit");
    }
    return bytes.longValue();
  }

  /** A size to three or four digits, such as {@code 1.89 GiB}. */
  public static String format(long size) {
    double bytes = (double) size;
    int power = 0;
    while (bytes >= 1023.5 && power < UNITS.length()) {
      bytes /= 1024;
      power++;
    }
    return Text.number(bytes) + (power == 0 ? " B" : " " + UNITS.charAt(power - 1) + "iB");
  }

  /** A size as exact Java source, such as {@code 256L << 20}. */
  public static String java(long bytes) {
    int shift = Math.min(40, Long.numberOfTrailingZeros(bytes) / 10 * 10);
    return shift == 0 ? bytes + "L" : (bytes >> shift) + "L << " + shift;
  }
}
