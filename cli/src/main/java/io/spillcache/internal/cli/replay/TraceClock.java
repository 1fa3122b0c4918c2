package io.spillcache.internal.cli.replay;

import java.time.Instant;
import java.time.InstantSource;
import java.util.concurrent.atomic.AtomicLong;

/** The cache's clock during a replay: the latest time in the trace, so that expiry follows it. */
final class TraceClock implements InstantSource {
  private final AtomicLong millis = new AtomicLong();

  void advanceTo(long time) {
    if (time > millis.get()) {
      millis.accumulateAndGet(time, Math::max);
    }
  }

  @Override
  public long millis() {
    return millis.get();
  }

  @Override
  public Instant instant() {
    return Instant.ofEpochMilli(millis());
  }
}
