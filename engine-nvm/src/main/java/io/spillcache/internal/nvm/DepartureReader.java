package io.spillcache.internal.nvm;

import io.spillcache.internal.nvm.Departures.Departure;
import io.spillcache.internal.nvm.FlashListener.Cause;
import io.spillcache.internal.nvm.FlashRead.Outcome;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Reads departures, several to a read, and has each rewritten or announced. Only the maintenance
 * thread calls it. Wherever a call throws, the next one goes on from there.
 */
final class DepartureReader {
  private static final int MAX_WINDOWS = 8;
  private static final int READ_RETRIES = 2;

  private final FlashTier tier;
  private final Departures departures;
  private final RewritePolicy policy;
  private final List<Window> windows = new ArrayList<>(MAX_WINDOWS + 1);

  DepartureReader(FlashTier tier, RewritePolicy policy) {
    this.tier = tier;
    this.policy = policy;
    departures = tier.departures;
  }

  /** Whether a departure below a position is still to be seen to. */
  boolean anyBelow(long position) {
    for (int i = 0; i < windows.size(); i++) {
      if (windows.get(i).start < position) {
        return true;
      }
    }
    return departures.anyBelow(position);
  }

  void startReads() {
    for (Departure first = departures.peek();
        first != null && windows.size() < MAX_WINDOWS && tier.mayReadDepartures();
        first = departures.peek()) {
      Window window = new Window(first.ref, new ArrayList<>());
      windows.add(window);
      departures.moveWhile(window::takes, window.members);
      window.submit();
    }
  }

  void settleFinishedReads() {
    for (int i = 0; i < windows.size(); ) {
      Window window = windows.get(i);
      if (window.submitted && window.outcome == null) {
        i++;
      } else if (window.outcome == Outcome.FAILED
          && window.failures < READ_RETRIES
          && !tier.health.isFailed()) {
        Window again = new Window(Ref.at(window.start, 0), window.members);
        again.bytes = window.bytes;
        again.failures = window.failures + 1;
        windows.set(i++, again);
        again.submit();
      } else {
        settle(window);
        windows.remove(i);
      }
    }
  }

  private void settle(Window window) {
    boolean answered = window.outcome == Outcome.READ || window.outcome == Outcome.FAILED;
    while (window.settled < window.members.size()) {
      Departure departure = window.members.get(window.settled);
      if (answered) {
        settle(departure, window.outcome == Outcome.READ ? window.item(departure.ref) : null);
        departure.finish();
      } else {
        departures.add(departure);
      }
      window.settled++;
    }
    window.release();
    if (answered) {
      tier.departing.step();
    }
  }

  private void settle(Departure departure, @Nullable ItemParts item) {
    long position = Ref.position(departure.ref);
    Cause cause = departure.cause;
    if (cause == null
        && !tier.spiller().rewriteOrDrop(departure.hash, departure.ref, item, policy)) {
      return;
    }
    if (item == null) {
      tier.health.unreadable.incrementAndGet();
    } else {
      boolean meant = departure.key == null || item.hasKey(departure.key);
      tier.listener.ended(item, position, cause != null && meant ? cause : Cause.EVICTED);
    }
  }

  /** One read for departures that lie close together. */
  private final class Window extends FlashRead {
    final List<Departure> members;
    boolean submitted;
    int settled;

    Window(long firstRef, List<Departure> members) {
      super(tier.recovery, firstRef);
      this.members = members;
    }

    boolean takes(Departure departure) {
      return Ref.position(departure.ref) >= start
          && extendTo(departure.ref, tier.index.geometry().span());
    }

    void submit() {
      submitted = true;
      tier.departureReads.submit(this, false);
    }

    @Override
    protected void perform() {
      if (outcome == Outcome.THROWN) {
        recovery().survived(thrown()); // The next tick tries again.
      } else {
        tier.wake();
      }
    }
  }
}
