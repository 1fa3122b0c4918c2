package io.spillcache.internal.core;

import java.time.Instant;
import java.time.InstantSource;
import java.util.concurrent.atomic.AtomicLong;

/**
 * The time by which items are born and expire. It runs with the user's clock, but never back: when
 * that steps back, this keeps its lead from then on. So what has expired stays expired, and a time
 * to live still takes as long as it says.
 */
public final class CacheClock implements InstantSource {
  /** The latest time that an item can hold, in the year 6429. */
  public static final long MAX_TIME = (1L << 47) - 1;

  private final InstantSource wall;
  private final AtomicLong lead = new AtomicLong();
  private final AtomicLong latest = new AtomicLong();

  public CacheClock(InstantSource wall) {
    this.wall = wall;
  }

  /** Goes on from an earlier run's {@link #lead} and {@link #latest}. Call before any reading. */
  public void resume(long earlierLead, long earlierLatest) {
    lead.set(clamp(earlierLead));
    latest.set(clamp(earlierLatest));
  }

  /** Reads the user's clock, which may block or throw. Call with no lock held. */
  @Override
  public long millis() {
    // In this order, so that a thread that was slow to read is not taken for a step back.
    long seen = latest.get();
    long ahead = lead.get();
    long read = clamp(wall.millis());
    long now = Math.min(MAX_TIME, read + ahead);
    if (now < seen) {
      lead.compareAndSet(ahead, seen - read);
      return seen;
    }
    while (now > seen && !latest.compareAndSet(seen, now)) {
      seen = latest.get();
    }
    return now;
  }

  @Override
  public Instant instant() {
    return Instant.ofEpochMilli(millis());
  }

  /** The latest time that any thread has read. It runs no code of the user's. */
  public long latest() {
    return latest.get();
  }

  /** How far the user's clock has stepped back in all. */
  public long lead() {
    return lead.get();
  }

  /** What the user's clock calls one of this clock's times. */
  public Instant toUsers(long time) {
    return Instant.ofEpochMilli(time - lead.get());
  }

  private static long clamp(long time) {
    return Math.max(0, Math.min(MAX_TIME, time));
  }
}
