package io.spillcache.internal.nvm;

/**
 * Holds writes to a rate. Any item may spend what has been earned. Reused items may also borrow a
 * little, so when they alone can use the whole budget they keep it in debt and get all of it.
 */
final class WriteBudget {
  private static final double DAY_MILLIS = 86_400_000;

  /** Quiet hours pay for busy ones, up to this long. */
  private static final double MAX_SAVED_MILLIS = DAY_MILLIS / 4;

  private static final double MAX_BORROWED_MILLIS = DAY_MILLIS / 24;

  /** Bounds how far the rate since the start can exceed the budget. */
  private static final double BORROWED_SHARE = 0.02;

  private final double bytesPerMilli;
  private double balance;
  private long elapsed;
  private long lastSeen;

  WriteBudget(long bytesPerDay, long now) {
    bytesPerMilli = bytesPerDay / DAY_MILLIS;
    lastSeen = now;
  }

  boolean allows(boolean reused, long now) {
    long passed = Math.max(0, now - lastSeen);
    lastSeen = now;
    elapsed += passed;
    balance = Math.min(balance + passed * bytesPerMilli, MAX_SAVED_MILLIS * bytesPerMilli);
    return balance
        >= (reused ? -Math.min(MAX_BORROWED_MILLIS, BORROWED_SHARE * elapsed) * bytesPerMilli : 0);
  }

  void charge(long bytes) {
    balance -= bytes;
  }
}
