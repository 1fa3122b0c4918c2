package io.spillcache.internal.nvm;

import io.spillcache.internal.core.Underway;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * The records that must be read before the log may overwrite them: those of items that have ended
 * and are owed a callback, and those that reclaim wants to write again. A departure is added under
 * its partition's lock, so a sweep finds either the entry or the departure.
 */
final class Departures {
  /** Why a record is read. */
  enum Kind {
    EVICTED,
    REMOVED,
    /** Its entry is still in the index. */
    REWRITE
  }

  /**
   * {@code key}, if known, is the one that was removed: the record may turn out to be another's.
   */
  @SuppressWarnings("ArrayRecordComponent")
  record Departure(long hash, long ref, Kind kind, byte @Nullable [] key, Underway.Batch batch) {}

  private static final int WINDOW_BYTES = 256 << 10;
  private static final int MAX_GAP_BYTES = 32 << 10;
  private static final int CROWDED = 16_384;

  private final PriorityQueue<Departure> queue =
      new PriorityQueue<>(Comparator.comparingLong(Departure::ref));
  private final Underway underway = new Underway();
  private final long span;
  private volatile int size;

  Departures(long span) {
    this.span = span;
  }

  void add(long hash, long ref, Kind kind, byte @Nullable [] key) {
    putBack(List.of(new Departure(hash, ref, kind, key, underway.begin())));
  }

  synchronized void putBack(List<Departure> departures) {
    queue.addAll(departures);
    size = queue.size();
  }

  /** Takes the oldest departure and those near enough to share its read, in order. */
  synchronized List<Departure> takeWindow() {
    List<Departure> window = new ArrayList<>();
    long start = queue.isEmpty() ? 0 : Ref.readStart(queue.element().ref);
    long end = start;
    while (!queue.isEmpty()) {
      long ref = queue.element().ref;
      long reach = Ref.readStart(ref) + Ref.readBytes(ref);
      boolean near =
          Ref.readStart(ref) <= end + MAX_GAP_BYTES
              && reach - start <= WINDOW_BYTES
              && Ref.position(ref) / span == start / span;
      if (!near && !window.isEmpty()) {
        break;
      }
      window.add(queue.remove());
      end = Math.max(end, reach);
    }
    size = queue.size();
    return window;
  }

  synchronized boolean anyBelow(long position) {
    return !queue.isEmpty() && Ref.position(queue.element().ref) < position;
  }

  boolean isEmpty() {
    return size == 0;
  }

  /** Whether those who add departures should wait. */
  boolean isCrowded() {
    return size > CROWDED;
  }

  /** Comes true when those added so far have been seen to. */
  BooleanSupplier finished() {
    return underway.finished();
  }
}
