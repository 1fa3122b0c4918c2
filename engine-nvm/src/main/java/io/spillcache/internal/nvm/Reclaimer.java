package io.spillcache.internal.nvm;

import io.spillcache.internal.core.Scheduler;
import io.spillcache.internal.nvm.Departures.Departure;
import io.spillcache.internal.nvm.Departures.Kind;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * Frees the oldest region ahead of need, and reads departures. It works a step at a time on the
 * maintenance thread.
 *
 * <p>A region is freed by sweeping the whole index for its entries, not by reading it: that costs
 * no I/O, and works when the region is unreadable. The tail moves once no entry and no departure is
 * left below the region's end.
 */
final class Reclaimer {
  private static final int MAX_WINDOWS = 8;
  private static final int READ_RETRIES = 2;
  private static final int PARTITIONS_PER_STEP = 256;

  private final FlashTier tier;
  private final FlashIndex index;
  private final Departures departures;
  private final Scheduler scheduler;
  private final RewritePolicy policy;
  private final long regionBytes;
  private final AtomicBoolean scheduled = new AtomicBoolean();
  private final List<Window> windows = new ArrayList<>();

  /** The sweep under way takes the entries below this position; 0 if there is none. */
  private long sweepEnd;

  private int nextPartition;
  private volatile boolean emptied;

  Reclaimer(FlashTier tier, RewritePolicy policy, Scheduler scheduler) {
    this.tier = tier;
    this.scheduler = scheduler;
    index = tier.index;
    departures = tier.departures;
    this.policy = policy;
    regionBytes = index.geometry().regionBytes();
  }

  /** Returns at once, and may be called under any lock. */
  void wake() {
    if (!scheduled.get() && scheduled.compareAndSet(false, true) && !tier.health.isClosing()) {
      scheduler.maintenance().execute(this::step);
    }
  }

  /** Whether a failed device's entries are all gone. */
  boolean hasEmptiedIndex() {
    return emptied;
  }

  /** Marks the tier as closing, between two steps. No other step follows. */
  synchronized void stop() {
    tier.health.closing();
  }

  private synchronized void step() {
    scheduled.set(false);
    if (tier.health.isClosing()) {
      return;
    }
    for (Window window : List.copyOf(windows)) {
      if (window.outcome != null) {
        windows.remove(window);
        settle(window);
      }
    }
    beginSweep();
    sweep();
    startWindows();
    endSweep();
    tier.progress.fire();
  }

  private void beginSweep() {
    long regionEnd = index.header.tail() + regionBytes;
    if (tier.health.isFailed()) {
      if (sweepEnd != Long.MAX_VALUE) {
        tier.health.logFailure();
        tier.upkeep().seal(); // Its lock waits out an append that began before the failure.
        sweepEnd = Long.MAX_VALUE;
        nextPartition = 0;
      }
    } else if (sweepEnd == 0
        && tier.log.wantedTail() > index.header.tail()
        && regionEnd <= index.header.durable()) {
      sweepEnd = regionEnd;
      nextPartition = 0;
      policy.beginRegion();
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
      try (Partition partition = index.lockNumber(nextPartition++)) {
        partition.forEachBelow(
            sweepEnd,
            (hash, ref) -> {
              if (sweepEnd != Long.MAX_VALUE && policy.wants(Ref.wasHit(ref), Ref.isInRam(ref))) {
                departures.add(hash, ref, Kind.REWRITE, null);
              } else {
                partition.remove(hash);
                tier.dropped(hash, ref, Kind.EVICTED, null);
              }
            });
        partition.shrink();
      }
    }
  }

  private void endSweep() {
    if (sweepEnd == 0 || nextPartition < index.partitions()) {
      return;
    }
    if (sweepEnd == Long.MAX_VALUE) {
      emptied = true;
    } else if (!departures.anyBelow(sweepEnd)
        && windows.stream().noneMatch(window -> window.start < sweepEnd)) {
      index.header.setTail(sweepEnd);
      tier.device.discardBefore(sweepEnd);
      sweepEnd = 0;
      tier.madeProgress();
    }
  }

  private void startWindows() {
    while (windows.size() < MAX_WINDOWS && !departures.isEmpty() && tier.mayReadDepartures()) {
      start(new Window(departures.takeWindow(), 0));
    }
  }

  private void start(Window window) {
    windows.add(window);
    tier.departureReads.submit(window, false);
  }

  private void settle(Window window) {
    if (window.outcome == FlashRead.Outcome.ABANDONED) {
      departures.putBack(window.members);
      return;
    }
    boolean read = window.outcome == FlashRead.Outcome.READ;
    if (!read && window.failures < READ_RETRIES && !tier.health.isFailed()) {
      start(new Window(window.members, window.failures + 1));
      return;
    }
    for (Departure departure : window.members) {
      settle(departure, read ? window.item(departure.ref()) : null);
      departure.batch().end();
    }
    if (read) {
      window.release();
    }
    tier.departing.step();
  }

  private void settle(Departure departure, @Nullable ItemParts item) {
    if (departure.kind() == Kind.REWRITE) {
      boolean wanted =
          item != null && policy.take(index.geometry().aligned(RecordLayout.bytes(item)));
      if (!tier.spiller().rewriteOrDrop(departure.hash(), departure.ref(), wanted ? item : null)) {
        return;
      }
    }
    FlashListener listener = tier.listener;
    if (item == null) {
      tier.health.unreadable.increment();
    } else if (listener != null) {
      byte[] key = departure.key();
      listener.ended(item, departure.kind() == Kind.REMOVED && (key == null || item.hasKey(key)));
    }
  }

  /** One read for departures that lie close together. */
  private final class Window extends FlashRead {
    final List<Departure> members;
    volatile @Nullable Outcome outcome;

    Window(List<Departure> members, int failures) {
      super(Ref.readStart(members.get(0).ref()), 0);
      this.members = members;
      this.failures = failures;
      for (Departure member : members) {
        bytes =
            Math.max(
                bytes, (int) (Ref.readStart(member.ref()) - start) + Ref.readBytes(member.ref()));
      }
    }

    @Override
    protected void finished(Outcome outcome) {
      this.outcome = outcome;
      wake();
    }
  }
}
