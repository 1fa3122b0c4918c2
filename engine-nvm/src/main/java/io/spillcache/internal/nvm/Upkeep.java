package io.spillcache.internal.nvm;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.spillcache.internal.core.Scheduler;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;

/** What concerns a flash tier as a whole: flushing it, watching for stalls, and ending it. */
public final class Upkeep {
  private static final int FLUSH_ROUNDS = 4;
  private static final long LAST_WRITE_NANOS = TimeUnit.SECONDS.toNanos(5);

  private final String name;
  private final FlashTier tier;
  private final Reclaimer reclaimer;
  private final FlashIndex index;
  private final Log log;
  private final Health health;

  private final Scheduler scheduler;
  private long lastTick;

  Upkeep(String name, FlashTier tier, Reclaimer reclaimer, Scheduler scheduler) {
    this.scheduler = scheduler;
    this.name = name;
    this.tier = tier;
    this.reclaimer = reclaimer;
    index = tier.index;
    log = tier.log;
    health = tier.health;
  }

  /**
   * Waits for the writes, the reclaim and the departures under way, unless the device hangs. Tells
   * whether everything indexed is on the device.
   */
  @CanIgnoreReturnValue
  public boolean flush() {
    // Reclaim may write again, and that may call for more reclaim.
    for (int round = 0; round < FLUSH_ROUNDS; round++) {
      long end = seal();
      long tail = Math.min(log.wantedTail(), end - index.geometry().regionBytes());
      reclaimer.wake();
      awaitUnlessStuck(
          () ->
              health.isFailed()
                  ? reclaimer.hasEmptiedIndex()
                  : index.header.durable() >= end
                      && index.header.tail() >= Math.min(tail, log.wantedTail()));
      awaitUnlessStuck(tier.departures.finished());
      if (index.header.head() == end) {
        break;
      }
    }
    return health.isFailed() ? reclaimer.hasEmptiedIndex() : !health.isStalled();
  }

  private void awaitUnlessStuck(BooleanSupplier done) {
    tier.progress.await(
        () -> health.isStalled() || health.isClosing() || done.getAsBoolean(), Scheduler.FOREVER);
  }

  @CanIgnoreReturnValue
  long seal() {
    log.lock.lock();
    try {
      return health.isClosing() ? index.header.head() : log.seal();
    } finally {
      log.lock.unlock();
    }
  }

  /** Housekeeping, ten times a second. */
  public void tick() {
    long now = scheduler.nanoTime();
    boolean timePassed = now != lastTick;
    lastTick = now;
    boolean devicesTime = timePassed && health.wasDevicesTime();
    log.lock.lock();
    try {
      if (!health.isClosing()) {
        log.tick(devicesTime);
      }
    } finally {
      log.lock.unlock();
    }
    tier.reads.abandonIfStuck(devicesTime);
    tier.departureReads.abandonIfStuck(devicesTime);
    reclaimer.tick(timePassed);
    tier.progress.fire();
    index.logShortage();
  }

  /**
   * Ends the tier, which nobody may be spilling to. With {@code keep} it first brings all that is
   * indexed onto the device for good, and tells whether it could.
   */
  @CanIgnoreReturnValue
  public boolean close(boolean keep) {
    boolean flushed;
    try {
      flushed = (keep || tier.listener.wants(null)) && flush();
      reclaimer.stop();
      if (keep && flushed && !health.isFailed()) {
        flushed = writeLastRewrites();
        tier.device.sync();
      }
      index.save();
    } catch (IOException failure) {
      System.getLogger("io.spillcache")
          .log(Level.WARNING, "Cache " + name + " could not sync flash", failure);
      flushed = false;
    } finally {
      abandon();
    }
    return flushed;
  }

  private boolean writeLastRewrites() {
    long end;
    log.lock.lock();
    try {
      end = log.seal();
    } finally {
      log.lock.unlock();
    }
    return tier.progress.awaitPatiently(() -> index.header.durable() >= end, LAST_WRITE_NANOS, 0)
        >= 0;
  }

  /** Ends the tier at once. Reads under way are given up, and waiting writers go on. */
  public void abandon() {
    reclaimer.stop();
    try {
      log.detach();
    } finally {
      tier.reads.abandonIfStuck(false);
      tier.departureReads.abandonIfStuck(false);
      tier.room().close();
      tier.departing.close();
      tier.progress.fire();
      tier.device.close();
    }
  }
}
