package io.spillcache.internal.bench.report;

import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;
import java.util.DoubleSummaryStatistics;
import java.util.Locale;

/** Figures as text. */
public final class Format {
  /** Stands for a figure that was not measured. */
  public static final String NONE = "n/a";

  private Format() {}

  /** Three significant digits, since the machine's noise allows no more. */
  public static String number(double value) {
    return number(value, RoundingMode.HALF_EVEN);
  }

  static String number(double value, RoundingMode rounding) {
    if (!Double.isFinite(value)) {
      return NONE;
    }
    BigDecimal rounded = BigDecimal.valueOf(value).round(new MathContext(3, rounding));
    int decimals =
        value == 0 ? 0 : Math.max(0, Math.min(3, 3 - rounded.precision() + rounded.scale()));
    return String.format(Locale.ROOT, "%,." + decimals + "f", rounded);
  }

  /** The figure that a cell shows. */
  static double parse(String cell) {
    return cell.equals(NONE) ? Double.NaN : Double.parseDouble(cell.replace(",", ""));
  }

  /** The least and the greatest. */
  public static String range(DoubleSummaryStatistics values) {
    return values.getCount() == 0
        ? NONE
        : number(values.getMin()) + " to " + number(values.getMax());
  }

  /** A whole number, exactly. */
  public static String count(double value) {
    return Double.isFinite(value) ? String.format(Locale.ROOT, "%,.0f", value) : NONE;
  }
}
