package io.spillcache.internal.persist;

import java.lang.System.Logger.Level;
import java.util.concurrent.TimeUnit;
import java.util.function.LongSupplier;

/** Logs every few seconds how far a long step of a start has come. */
final class Progress {
  private static final long INTERVAL_NANOS = TimeUnit.SECONDS.toNanos(5);
  private static final int STEPS_BETWEEN_LOOKS = 64;

  private final String subject;
  private final LongSupplier nanoTime;
  private long logged;

  Progress(String cacheName, String step) {
    this(cacheName, step, System::nanoTime);
  }

  Progress(String cacheName, String step, LongSupplier nanoTime) {
    this.nanoTime = nanoTime;
    logged = nanoTime.getAsLong();
    subject = "Cache " + cacheName + " is " + step;
  }

  void reached(long done, long total) {
    if (done % STEPS_BETWEEN_LOOKS == 0 && nanoTime.getAsLong() - logged >= INTERVAL_NANOS) {
      logged = nanoTime.getAsLong();
      System.getLogger("io.spillcache")
          .log(Level.INFO, subject + ": " + 100 * done / Math.max(1, total) + "% done");
    }
  }
}
