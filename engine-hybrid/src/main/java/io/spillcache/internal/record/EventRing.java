package io.spillcache.internal.record;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.concurrent.atomic.AtomicLong;

/**
 * A bounded queue from any thread to one. An offer never waits and allocates nothing: it claims a
 * position, fills that slot, and then stamps the slot with the position's lap.
 */
final class EventRing {
  private static final VarHandle WORDS = MethodHandles.arrayElementVarHandle(long[].class);

  // A slot is four words: id, time, time to live, and lap:14 kind:3 keySize:15 size:32.
  private static final int SLOT_WORDS = 4;
  private static final int KEY_SIZE_SHIFT = 32;
  private static final int KIND_SHIFT = 47;
  private static final int LAP_SHIFT = 50;

  private final long[] words;
  private final int slots;
  private final AtomicLong tail = new AtomicLong();
  private final AtomicLong dropped = new AtomicLong();
  private volatile long head;
  private long taken;

  /** {@code slots} is a power of two. */
  EventRing(int slots) {
    this.slots = slots;
    words = new long[slots * SLOT_WORDS];
  }

  /** Adds an event or counts it as dropped, and tells whether it is time to wake the reader. */
  boolean offer(Event.Kind kind, long id, long time, int keySize, int size, long ttl) {
    long position = claim();
    if (position < 0) {
      return false;
    }
    int at = index(position);
    words[at] = id;
    words[at + 1] = time;
    words[at + 2] = ttl;
    long fields = (long) kind.position() << KIND_SHIFT | (long) keySize << KEY_SIZE_SHIFT | size;
    WORDS.setRelease(words, at + 3, lap(position) | fields);
    return ((position + 1) & (slots / 8 - 1)) == 0;
  }

  /** The next position, or -1 if the ring is full. */
  long claim() {
    while (true) {
      long position = tail.get();
      if (position - head >= slots) {
        dropped.incrementAndGet();
        return -1;
      } else if (tail.compareAndSet(position, position + 1)) {
        return position;
      }
    }
  }

  /** Takes the oldest event, or returns false if there is none yet. */
  boolean poll(Event event) {
    int at = index(taken);
    long last = (long) WORDS.getAcquire(words, at + 3);
    if (last >>> LAP_SHIFT << LAP_SHIFT != lap(taken)) {
      head = taken;
      return false;
    }
    event.id = words[at];
    event.time = words[at + 1];
    event.ttl = words[at + 2];
    event.kind = Event.Kind.at((int) (last >>> KIND_SHIFT) & 7);
    event.keySize = (int) (last >>> KEY_SIZE_SHIFT) & 0x7fff;
    event.size = (int) last;
    // Seldom, since every offer reads it.
    if ((++taken & (slots / 8 - 1)) == 0) {
      head = taken;
    }
    return true;
  }

  /** Gives up the oldest event, whose offer an error such as a stack overflow ended half-way. */
  void skip() {
    dropped.incrementAndGet();
    taken++;
  }

  /** The events that were claimed and not yet taken. */
  long backlog() {
    return tail.get() - taken;
  }

  long dropped() {
    return dropped.get();
  }

  private int index(long position) {
    return ((int) position & (slots - 1)) * SLOT_WORDS;
  }

  /** From 1, so that a new slot is not taken for a filled one. */
  private long lap(long position) {
    return ((position >>> Integer.numberOfTrailingZeros(slots)) + 1) << LAP_SHIFT;
  }
}
