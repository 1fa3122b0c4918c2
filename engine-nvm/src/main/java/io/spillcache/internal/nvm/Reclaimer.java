package io.spillcache.internal.nvm;

import io.spillcache.internal.core.Backoff;
import io.spillcache.internal.core.Scheduler;
import io.spillcache.internal.nvm.Departures.Departure;
import io.spillcache.internal.nvm.FlashListener.Cause;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * Frees the oldest region ahead of need, and empties the index of a failed device. It works a step
 * at a time on the maintenance thread. Wherever a step throws, the next one goes on from there.
 *
 * <p>A region is freed by sweeping the whole index for its entries, not by reading it: that costs
 * no I/O, and works when the region is unreadable. The tail moves once no entry and no departure is
 * left below the region's end.
 */
final class Reclaimer {
  private static final int PARTITIONS_PER_STEP = 256;

  /** The end of the sweep that takes every entry. */
  private static final long EVERYTHING = Long.MAX_VALUE;

  private final FlashTier tier;
  private final FlashIndex index;
  private final Departures departures;
  private final DepartureReader reader;
  private final Probe probe;
  private final Scheduler scheduler;
  private final RewritePolicy policy;
  private final long regionBytes;
  private final AtomicBoolean scheduled = new AtomicBoolean();
  private final Runnable step = this::step;
  private final Entries sweepEntry = this::sweep;
  private final ReentrantLock stepping = new ReentrantLock();

  /** The sweep under way takes the entries below this position; 0 if there is none. */
  private long sweepEnd;

  private int nextPartition;
  private @Nullable Partition swept;
  private long nextSurvey;
  private volatile boolean emptied;

  Reclaimer(FlashTier tier, RewritePolicy policy, Probe probe, Scheduler scheduler) {
    this.tier = tier;
    this.policy = policy;
    this.probe = probe;
    this.scheduler = scheduler;
    index = tier.index;
    departures = tier.departures;
    reader = new DepartureReader(tier, policy);
    regionBytes = index.geometry().regionBytes();
  }

  /** Returns at once, never throws, and may be called under any lock. */
  void wake() {
    if (!scheduled.get() && scheduled.compareAndSet(false, true) && !tier.health.isClosing()) {
      try {
        scheduler.maintenance().execute(step);
      } catch (Throwable notTaken) {
        scheduled.set(false); // The next tick tries again.
        tier.recovery.survived(notTaken);
      }
    }
  }

  void tick(boolean timePassed) {
    if (timePassed) {
      probe.tick();
    }
    wake();
  }

  /** Whether a failed device's entries are all gone. */
  boolean hasEmptiedIndex() {
    return emptied;
  }

  /** Marks the tier as closing, and waits for a step under way. No other step follows. */
  void stop() {
    tier.health.closing();
    for (int round = 0; !stepping.tryLock(); round++) {
      Backoff.pause(round);
    }
    stepping.unlock();
  }

  private void step() {
    scheduled.set(false);
    if (!stepping.tryLock()) {
      return; // Only a stop takes it.
    }
    try {
      if (!tier.health.isClosing()) {
        reader.settleFinishedReads();
        beginSweep();
        sweep();
        reader.startReads();
        endSweep();
      }
    } finally {
      stepping.unlock();
      tier.progress.fire();
    }
  }

  private void beginSweep() {
    if (tier.health.isFailed()) {
      if (sweepEnd != EVERYTHING) {
        tier.upkeep().seal(); // Its lock waits out an append that began before the failure.
        sweepEnd = EVERYTHING;
        nextPartition = 0;
        probe.begin();
        tier.health.logFailure();
      }
      return;
    }
    long tail = index.header.tail();
    long head = index.header.head();
    if (sweepEnd == 0 && head >= nextSurvey && head - tail > tier.device.capacity() / 2) {
      tier.survey(policy);
      nextSurvey = head + regionBytes;
    }
    if (sweepEnd == 0
        && tier.log.wantedTail() > tail
        && tail + regionBytes <= index.header.durable()) {
      sweepEnd = tail + regionBytes;
      nextPartition = 0;
      policy.beginRegion(regionBytes, tier.room().isStuck());
    }
  }

  private void sweep() {
    for (int done = 0; sweepEnd != 0 && nextPartition < index.partitions(); done++) {
      // A crowd of departures holds the sweep up only if reading them brings this region nearer.
      if (departures.isCrowded() && departures.anyBelow(sweepEnd)) {
        return;
      }
      if (done == PARTITIONS_PER_STEP) {
        wake();
        return;
      }
      try (Partition partition = index.lockNumber(nextPartition)) {
        swept = partition;
        partition.forEachBelow(sweepEnd, sweepEntry);
        nextPartition++;
        partition.shrink();
      }
    }
  }

  private void sweep(long hash, long ref) {
    if (sweepEnd != EVERYTHING && policy.wants(Ref.wasHit(ref), Ref.isInRam(ref))) {
      departures.add(new Departure(hash, ref, null, null));
    } else {
      Objects.requireNonNull(swept).remove(hash);
      tier.dropped(hash, ref, Cause.EVICTED, null);
    }
  }

  private void endSweep() {
    if (sweepEnd == 0 || nextPartition < index.partitions()) {
      return;
    }
    if (sweepEnd == EVERYTHING) {
      emptied = true;
      if (!reader.anyBelow(EVERYTHING) && probe.advance()) {
        sweepEnd = 0;
        tier.health.recover();
        emptied = false;
        tier.health.logRecovery();
      }
    } else if (!reader.anyBelow(sweepEnd)) {
      index.header.setTail(sweepEnd);
      tier.device.discardBefore(sweepEnd);
      sweepEnd = 0;
      tier.madeProgress();
    }
  }
}
