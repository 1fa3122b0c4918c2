package io.spillcache;

import io.spillcache.internal.api.BuiltInAdmission;
import io.spillcache.internal.nvm.AdmissionControl.Rule;

/**
 * Decides which RAM evictions are written to flash.
 *
 * <p>A user's own policy is asked as each item is evicted, outside the cache's locks and never on
 * an I/O thread. Writers wait for it, so it should be quick, and it must not call the cache. What
 * it throws is counted and logged, and refuses the item.
 */
@FunctionalInterface
public interface Admission {
  /**
   * Whether to write an evicted item to flash.
   *
   * @param key a copy of the key
   * @param size the bytes of the value and its chain
   * @param pool the name of the item's pool
   */
  boolean admit(byte[] key, int size, String pool);

  /** Admits everything. The default. */
  static Admission all() {
    return BuiltInAdmission.ALL;
  }

  /**
   * Admits everything while flash has room, and then what is likely to be hit. It learns that from
   * the cache's lookups, so this policy cannot be called from another.
   */
  static Admission adaptive() {
    return BuiltInAdmission.ADAPTIVE;
  }

  /**
   * Admits items that were hit in RAM, or whose key was evicted not long before. Only the cache
   * knows that, so this policy cannot be called from another.
   */
  static Admission reused() {
    return BuiltInAdmission.REUSED;
  }

  /** Admits each item with probability {@code p}, from 0 to 1. */
  static Admission probability(double p) {
    if (!(p >= 0 && p <= 1)) {
      throw new IllegalArgumentException("probability is " + p + ", but must be from 0 to 1");
    }
    return new BuiltInAdmission(Rule.ALL, p);
  }
}
