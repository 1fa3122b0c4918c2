package io.spillcache.internal.cli.text;

import io.spillcache.internal.settings.Notation;

/** Byte sizes. Every unit is binary, whichever way it is spelled, as in Java's own flags. */
public final class Sizes {
  private static final String UNITS = "KMGTPE";

  private Sizes() {}

  /** Reads a size such as {@code 64MiB}, {@code 1.5G} or {@code 512mb}. */
  public static long parse(String text) {
    return BadInputException.parse(text, Notation::size);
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
