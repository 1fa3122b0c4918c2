package io.spillcache.internal.cli.sim;

import io.spillcache.internal.api.BuiltInAdmission;

/**
 * A cache to predict.
 *
 * @param nvmBytes 0 for RAM only
 * @param writeBudget bytes a day, or 0 for none
 */
public record Setup(long ramBytes, long nvmBytes, BuiltInAdmission admission, long writeBudget) {
  public static Setup ramOnly(long ramBytes) {
    return new Setup(ramBytes, 0, BuiltInAdmission.ALL, 0);
  }
}
