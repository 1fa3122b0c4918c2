package io.spillcache.internal.persist;

import java.lang.System.Logger.Level;
import java.util.concurrent.TimeUnit;

/** Logs every few seconds how far a long step of a start has come. */
final class Progress {
  private static final long INTERVAL_NANOS = TimeUnit.SECONDS.toNanos(5);
  private static final int STEPS_BETWEEN_LOOKS = 64;

  private final String subject;
  private long logged = System.nanoTime();

  Progress(String cacheName, String step) {
    subject = "Cache " + cacheName + " is " + step;
  }

  void reached(long done, long total) {
    if (done % STEPS_BETWEEN_LOOKS == 0 && System.nanoTime() - logged >= INTERVAL_NANOS) {
      logged = System.nanoTime();
      System.getLogger("io.spillcache")
          .log(Level.INFO, subject + ": " + 100 * done / Math.max(1, total) + "% done");
    }
  }
}
