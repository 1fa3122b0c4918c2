package io.spillcache.internal.core;

import java.lang.System.Logger.Level;
import java.util.concurrent.atomic.AtomicLong;

/** Logs the 1st, 2nd, 4th, 8th and so on of a kind of failure, which may come at any rate. */
public final class ThrottledLog {
  private final AtomicLong count = new AtomicLong();

  public void warn(String message, Throwable cause) {
    long number = count.incrementAndGet();
    if (Long.bitCount(number) == 1) {
      System.getLogger("io.spillcache")
          .log(Level.WARNING, message + " (" + number + " so far)", cause);
    }
  }

  public long count() {
    return count.get();
  }
}
