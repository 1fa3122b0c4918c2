package io.spillcache.internal.core;

/** For the self-checks that tests run on the engine's structures. */
public final class Invariant {
  private Invariant() {}

  public static void holds(boolean condition, String what, long where) {
    if (!condition) {
      throw new AssertionError(what + " (at " + where + ")");
    }
  }

  public static void equal(long counted, long recorded, String what) {
    if (counted != recorded) {
      throw new AssertionError(what + ": counted " + counted + ", recorded " + recorded);
    }
  }
}
