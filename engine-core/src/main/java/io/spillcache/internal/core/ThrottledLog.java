package io.spillcache.internal.core;

import java.lang.System.Logger.Level;
import java.util.concurrent.atomic.AtomicLong;

/** Logs the 1st, 2nd, 4th, 8th and so on of a kind of failure, which may come at any rate. */
public final class ThrottledLog {
  private final AtomicLong count = new AtomicLong();

  /** Never throws. Call with no lock held: a log handler may call the cache. */
  public void warn(String message, Throwable cause) {
    long number = count.incrementAndGet();
    try {
      if (Long.bitCount(number) == 1) {
        System.getLogger("io.spillcache")
            .log(Level.WARNING, message + " (" + number + " so far)", cause);
      }
    } catch (Throwable unlogged) {
      // It has been counted.
    }
  }

  /** Counts a failure that is logged elsewhere. */
  public void countUnlogged() {
    count.incrementAndGet();
  }

  public long count() {
    return count.get();
  }
}
