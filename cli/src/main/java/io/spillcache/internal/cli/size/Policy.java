package io.spillcache.internal.cli.size;

import io.spillcache.internal.api.BuiltInAdmission;
import io.spillcache.internal.cli.sim.Setup;
import io.spillcache.internal.cli.text.Sizes;
import io.spillcache.internal.cli.text.Text;
import io.spillcache.internal.nvm.AdmissionControl.Rule;
import io.spillcache.internal.record.Subject;
import io.spillcache.internal.settings.Notation;
import java.math.BigDecimal;

/**
 * An admission policy to compare.
 *
 * @param budgeted whether a write budget holds flash to the endurance limit
 */
public record Policy(BuiltInAdmission admission, boolean budgeted) {
  public static final Policy ADAPTIVE = new Policy(BuiltInAdmission.ADAPTIVE, false);
  public static final Policy ALL = new Policy(BuiltInAdmission.ALL, false);
  public static final Policy BUDGET = new Policy(BuiltInAdmission.ALL, true);

  /** The cache may borrow 2% over its budget, and must still keep within the limit. */
  private static final double BUDGET_MARGIN = 0.97;

  /** A recorded cache's admission, without its budget. The user's own policy stands as "all". */
  public static Policy of(Subject cache) {
    try {
      return new Policy((BuiltInAdmission) Notation.admission(cache.admission()), false);
    } catch (IllegalArgumentException custom) {
      return ALL;
    }
  }

  String name() {
    if (budgeted) {
      return "budget";
    }
    return admission.probability() == 1 ? admission.ruleName() : probability();
  }

  Setup setup(long ramBytes, long nvmBytes, double dwpd) {
    long budget = budgeted ? Math.max(1, (long) (BUDGET_MARGIN * dwpd * nvmBytes)) : 0;
    return new Setup(ramBytes, nvmBytes, admission, budget);
  }

  /** The configuration of a setup as Java to paste. */
  static String java(Setup setup) {
    StringBuilder java = new StringBuilder("CacheConfig config = CacheConfig.builder()\n");
    java.append("    .ramSize(").append(Sizes.java(setup.ramBytes())).append(")\n");
    if (setup.nvmBytes() > 0) {
      java.append("    .nvm(NvmConfig.file(Path.of(\"cache.nvm\"), ");
      java.append(Sizes.java(setup.nvmBytes())).append(')');
      if (setup.admission().rule() != Rule.ALL) {
        java.append("\n        .withAdmission(Admission.")
            .append(setup.admission().ruleName())
            .append("())");
      } else if (setup.admission().probability() < 1) {
        java.append("\n        .withAdmission(Admission.probability(");
        java.append(setup.admission().probability()).append("))");
      }
      if (setup.writeBudget() > 0) {
        java.append("\n        .withWriteBudget(").append(setup.writeBudget()).append("L)");
      }
      java.append(")\n");
    }
    return java.append("    .build();").toString();
  }

  private String probability() {
    return Text.exact(BigDecimal.valueOf(admission.probability()));
  }
}
