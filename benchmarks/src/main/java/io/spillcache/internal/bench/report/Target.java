package io.spillcache.internal.bench.report;

import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.List;

/** A bound that a figure must keep. */
public record Target(double bound, boolean isFloor) {
  public static Target atLeast(double bound) {
    return new Target(bound, true);
  }

  public static Target atMost(double bound) {
    return new Target(bound, false);
  }

  /** Three cells: the figure, the target and the verdict. Rounding never hides a miss. */
  public List<String> judge(double figure) {
    return List.of(
        Format.number(figure, isFloor ? RoundingMode.FLOOR : RoundingMode.CEILING),
        toString(),
        verdict(figure));
  }

  /** "met" or "missed", or "skipped" for a figure that could not be measured. */
  public String verdict(double figure) {
    if (Double.isNaN(figure)) {
      return "skipped";
    }
    return (isFloor ? figure >= bound : figure <= bound) ? "met" : "missed";
  }

  @Override
  public String toString() {
    return (isFloor ? "≥ " : "≤ ") + BigDecimal.valueOf(bound).stripTrailingZeros().toPlainString();
  }
}
