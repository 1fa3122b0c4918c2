package io.spillcache.internal.api;

import io.spillcache.Admission;
import java.util.concurrent.ThreadLocalRandom;

/** The policies that the flash tier applies by itself, with no call out of the engine. */
public record BuiltInAdmission(boolean reusedOnly, double probability) implements Admission {
  public static final BuiltInAdmission ALL = new BuiltInAdmission(false, 1);
  public static final BuiltInAdmission REUSED = new BuiltInAdmission(true, 1);

  @Override
  public boolean admit(byte[] key, int size, String pool) {
    if (reusedOnly) {
      throw new UnsupportedOperationException(
          "Admission.reused() needs the cache's history: give it to withAdmission itself");
    }
    return ThreadLocalRandom.current().nextDouble() < probability;
  }
}
