package io.spillcache.internal.cli.text;

import java.io.IOException;
import java.math.BigDecimal;
import java.math.MathContext;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import java.util.Locale;

/** Numbers and users' text, ready to print in any locale. */
public final class Text {
  private static final int LONGEST_QUOTE = 60;

  private Text() {}

  public static String count(long count) {
    return String.format(Locale.ROOT, "%,d", count);
  }

  /** A count with its noun, which takes an "s" unless the count is 1. */
  public static String count(long count, String noun) {
    return count(count) + " " + noun + (count == 1 ? "" : "s");
  }

  /** Three significant digits, or the whole number if that has more. */
  public static String number(double value) {
    return value >= 100
        ? count(Math.round(value))
        : exact(BigDecimal.valueOf(value).round(new MathContext(3)));
  }

  /** Every digit, with no exponent and no zeros after the last. */
  public static String exact(BigDecimal value) {
    return value.stripTrailingZeros().toPlainString();
  }

  public static String percent(double ratio) {
    return String.format(Locale.ROOT, "%.1f%%", 100 * ratio);
  }

  /** {@code part / whole}, or 0 when there is no whole. */
  public static double ratio(long part, long whole) {
    return whole == 0 ? 0 : (double) part / whole;
  }

  public static String duration(double seconds) {
    if (seconds < 1e-3) {
      return number(seconds * 1e6) + " us";
    } else if (seconds < 1) {
      return number(seconds * 1e3) + " ms";
    } else if (seconds < 120) {
      return number(seconds) + " s";
    } else if (seconds < 7200) {
      return number(seconds / 60) + " min";
    }
    return seconds < 172_800 ? number(seconds / 3600) + " h" : number(seconds / 86_400) + " days";
  }

  /** The start of a user's text, in quotes. */
  public static String quote(String text) {
    boolean cut = text.length() > LONGEST_QUOTE;
    return '"' + printable(cut ? text.substring(0, LONGEST_QUOTE) + "..." : text) + '"';
  }

  /** Spells out control characters, so that a name cannot drive the terminal or forge a line. */
  public static String printable(String text) {
    StringBuilder result = new StringBuilder();
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      result.append(Character.isISOControl(c) ? String.format("\\x%02x", (int) c) : c);
    }
    return result.toString();
  }

  /** Why a file operation failed, without the path that most such messages consist of. */
  public static String reason(IOException e) {
    if (e instanceof NoSuchFileException) {
      return "no such file or directory";
    } else if (e instanceof AccessDeniedException) {
      return "permission denied";
    } else if (e instanceof FileAlreadyExistsException) {
      return "a file is in the way";
    }
    String reason = e instanceof FileSystemException named ? named.getReason() : e.getMessage();
    return reason == null ? e.getClass().getSimpleName() : reason;
  }
}
