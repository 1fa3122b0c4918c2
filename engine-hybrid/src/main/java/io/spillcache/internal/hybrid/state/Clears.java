package io.spillcache.internal.hybrid.state;

import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;

/** The calls of {@code clear}. */
public final class Clears {
  private final AtomicInteger running = new AtomicInteger();
  private final AtomicLong epoch = new AtomicLong();

  public void begin() {
    running.incrementAndGet();
    epoch.incrementAndGet();
  }

  public void end() {
    epoch.incrementAndGet();
    running.decrementAndGet();
  }

  public boolean isRunning() {
    return running.get() > 0;
  }

  /** Changes whenever a call begins or ends. */
  public long epoch() {
    return epoch.get();
  }
}
