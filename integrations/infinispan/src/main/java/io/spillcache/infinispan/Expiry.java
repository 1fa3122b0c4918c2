package io.spillcache.infinispan;

import io.reactivex.rxjava3.core.Flowable;
import io.spillcache.StartMode;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;
import org.infinispan.commons.time.TimeService;
import org.infinispan.persistence.spi.MarshallableEntry;

/**
 * Ends entries on time. The engine does so by itself, with no reads. But it tells nobody, so while
 * the cache has a listener for expiry, entries stay until a walk removes and reports them.
 */
final class Expiry<K, V> {
  private static final long NEVER = Long.MAX_VALUE;

  private final Segments segments;
  private final Walks walks;
  private final EntryLayout<K, V> layout;
  private final TimeService time;
  private final BooleanSupplier listenedTo;

  /** No entry that waits for a walk expires before this. */
  private final AtomicLong nextDue;

  Expiry(
      Segments segments,
      Walks walks,
      EntryLayout<K, V> layout,
      TimeService time,
      BooleanSupplier listenedTo) {
    this.segments = segments;
    this.walks = walks;
    this.layout = layout;
    this.time = time;
    this.listenedTo = listenedTo;
    nextDue = new AtomicLong(segments.engine.startMode() == StartMode.COLD ? NEVER : 0);
  }

  boolean isOver(MarshallableEntry<?, ?> entry) {
    return entry.getMetadata() != null && entry.isExpired(time.wallClockTime());
  }

  /** Stores an entry for as long as it is of use. */
  void put(int segment, long hash, byte[] stored, MarshallableEntry<?, ?> entry) {
    long end = entry.expiryTime();
    if (end <= 0) {
      segments.put(segment, hash, stored, null);
    } else if (listenedTo.getAsBoolean()) {
      segments.put(segment, hash, stored, null);
      nextDue.accumulateAndGet(end, Math::min);
    } else {
      segments.put(
          segment, hash, stored, Duration.ofMillis(Math.max(1, end - time.wallClockTime())));
    }
  }

  /** Removes and publishes the entries that have expired, if any can have. */
  Flowable<MarshallableEntry<K, V>> purge() {
    return listenedTo.getAsBoolean() && nextDue.get() <= time.wallClockTime()
        ? walks.publish(this::purge)
        : Flowable.empty();
  }

  private void purge(Walks.Sink<MarshallableEntry<K, V>> sink) {
    nextDue.set(NEVER);
    try {
      segments.walk(
          (segment, hash, item) -> {
            sink.checkWanted();
            byte[] stored = item.get();
            MarshallableEntry<K, V> entry = layout.decode(stored, null, /* withValue= */ false);
            if (entry == null || entry.expiryTime() <= 0) {
              return;
            } else if (!isOver(entry)) {
              nextDue.accumulateAndGet(entry.expiryTime(), Math::min);
            } else if (segments.remove(segment, hash, stored)) {
              MarshallableEntry<K, V> whole = layout.decode(stored, null, /* withValue= */ true);
              sink.accept(whole == null ? entry : whole);
            }
          });
    } catch (Throwable cutShort) {
      nextDue.set(0);
      throw cutShort;
    }
  }
}
