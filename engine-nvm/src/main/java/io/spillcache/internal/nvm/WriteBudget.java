package io.spillcache.internal.nvm;

import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;

/**
 * Holds writes to a rate. Any item may spend what has been earned. Better candidates may also
 * borrow a little, so when they alone can use the whole budget they keep it in debt and get all of
 * it.
 */
final class WriteBudget {
  private static final double DAY_MILLIS = 86_400_000;

  /** Quiet hours pay for busy ones, up to this long. */
  private static final double MAX_SAVED_MILLIS = DAY_MILLIS / 4;

  private static final double MAX_BORROWED_MILLIS = DAY_MILLIS / 24;

  /** Bounds how far the rate since the budget began can exceed it. */
  private static final double BORROWED_SHARE = 0.02;

  private final double bytesPerMilli;
  private double balance;
  private long elapsed;
  private long lastSeen;

  WriteBudget(long bytesPerDay, long now) {
    bytesPerMilli = bytesPerDay / DAY_MILLIS;
    lastSeen = now;
  }

  /** Whether an item may be written that may borrow this share, from 0 to 1, of the most. */
  boolean allows(double credit, long now) {
    long passed = Math.max(0, now - lastSeen);
    lastSeen += passed;
    elapsed += passed;
    balance = Math.min(balance + passed * bytesPerMilli, MAX_SAVED_MILLIS * bytesPerMilli);
    return balance
        >= -credit * Math.min(MAX_BORROWED_MILLIS, BORROWED_SHARE * elapsed) * bytesPerMilli;
  }

  void charge(long bytes) {
    balance -= bytes;
  }

  void save(DataOutput out) throws IOException {
    out.writeDouble(bytesPerMilli);
    out.writeDouble(balance);
    out.writeLong(elapsed);
    out.writeLong(lastSeen);
  }

  /** Goes on from a saved budget, which may have had another rate. The time between earns too. */
  void restore(DataInput in) throws IOException {
    double savedRate = in.readDouble();
    // A smaller budget must not take longer to pay off a debt than the old one would have.
    balance = in.readDouble() * Math.min(1, bytesPerMilli / savedRate);
    elapsed = in.readLong();
    lastSeen = Math.min(lastSeen, in.readLong());
  }
}
