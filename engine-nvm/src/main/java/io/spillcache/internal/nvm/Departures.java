package io.spillcache.internal.nvm;

import io.spillcache.internal.core.SpinningLock;
import io.spillcache.internal.core.Underway;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.PriorityQueue;
import java.util.function.BooleanSupplier;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The records that must be read before the log may overwrite them: those of items that have ended
 * and are owed a callback, and those that reclaim wants to write again. A departure is added under
 * its partition's lock, so a sweep finds either the entry or the departure.
 */
final class Departures {
  /** Why one record is read. */
  static final class Departure {
    final long hash;
    final long ref;

    /** Null for a rewrite, whose entry is still in the index. */
    final FlashListener.@Nullable Cause cause;

    /** The key that was removed, if it is known: the record may turn out to be another's. */
    final byte @Nullable [] key;

    private Underway.@Nullable Batch batch;

    Departure(long hash, long ref, FlashListener.@Nullable Cause cause, byte @Nullable [] key) {
      this.hash = hash;
      this.ref = ref;
      this.cause = cause;
      this.key = key;
    }

    void finish() {
      Objects.requireNonNull(batch).end();
    }
  }

  private static final int CROWDED = 16_384;

  private final SpinningLock lock = new SpinningLock();
  private final PriorityQueue<Departure> queue =
      new PriorityQueue<>(Comparator.comparingLong(departure -> departure.ref));
  private final Underway underway = new Underway();
  private volatile int size;

  /** Adds a new departure, or puts one back. If it throws it has done neither. */
  void add(Departure departure) {
    lock.lock();
    try {
      queue.add(departure);
      size = queue.size();
      if (departure.batch == null) {
        departure.batch = underway.begin();
      }
    } finally {
      lock.unlock();
    }
  }

  /** The oldest departure. */
  @Nullable Departure peek() {
    lock.lock();
    Departure oldest = queue.peek();
    lock.unlock();
    return oldest;
  }

  /** Moves the oldest departures to a list for as long as they pass a test. A throw loses none. */
  void moveWhile(Predicate<Departure> test, List<Departure> into) {
    lock.lock();
    try {
      while (!queue.isEmpty() && test.test(queue.element())) {
        into.add(queue.element());
        queue.remove();
        size = queue.size();
      }
    } finally {
      lock.unlock();
    }
  }

  boolean anyBelow(long position) {
    Departure oldest = peek();
    return oldest != null && Ref.position(oldest.ref) < position;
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
