package io.spillcache.internal.api;

import io.spillcache.Admission;
import io.spillcache.internal.nvm.AdmissionControl.Rule;
import java.util.Locale;
import java.util.concurrent.ThreadLocalRandom;

/** The policies that the flash tier applies by itself, with no call out of the engine. */
public record BuiltInAdmission(Rule rule, double probability) implements Admission {
  public static final BuiltInAdmission ALL = new BuiltInAdmission(Rule.ALL, 1);
  public static final BuiltInAdmission REUSED = new BuiltInAdmission(Rule.REUSED, 1);
  public static final BuiltInAdmission ADAPTIVE = new BuiltInAdmission(Rule.ADAPTIVE, 1);

  /** The name of the rule, which is that of its method in {@link Admission}. */
  public String ruleName() {
    return rule.name().toLowerCase(Locale.ROOT);
  }

  @Override
  public boolean admit(byte[] key, int size, String pool) {
    if (rule != Rule.ALL) {
      throw new UnsupportedOperationException(
          "Admission."
              + ruleName()
              + "() needs the cache's history: give it to withAdmission itself");
    }
    return ThreadLocalRandom.current().nextDouble() < probability;
  }
}
