package io.spillcache.internal.typed;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import io.spillcache.internal.api.ObjectSupport;
import io.spillcache.internal.core.Headroom;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/**
 * Decoded values of the hottest keys. It has no say in what is current: a value is served only if
 * the engine, asked at that moment, holds the write that it was decoded from under that key. So
 * readers need no lock, a key's hash can stand for the key, and it need not hear of writes, expiry
 * or a clear.
 *
 * <p>Once it is full it admits only a sample of the values that it is offered, so a key gets in
 * about as soon as it is popular, and a scan changes little. A clock's hand then evicts an entry
 * that has had no hit since the hand last passed.
 */
final class Front<V> {
  private static final int SAMPLE = 64;
  private static final int MOST_ENTRIES = 1 << 28;

  /** With so many slots, a bucket is full for about one key in a thousand. */
  private static final int SLOTS_AN_ENTRY = 3;

  private final ObjectSupport support;
  private final int size;
  private volatile FrontTable<V> table = new FrontTable<>(0);
  private volatile int entries;

  @GuardedBy("this")
  private int hand;

  Front(ObjectSupport support, long size) {
    this.support = support;
    this.size = (int) Math.min(size, MOST_ENTRIES);
  }

  FrontTable.@Nullable Entry<V> get(byte[] key) {
    FrontTable.Entry<V> entry = table.get(hash(key));
    if (entry == null || entry.outdated) {
      return null;
    } else if (!support.holds(key, entry.header)) {
      entry.outdated = true;
      return null;
    } else if (!entry.used) {
      entry.used = true;
    }
    return entry;
  }

  /** A key that has an entry keeps its place when its value changes. */
  void offer(byte[] key, byte[] header, V value) {
    int hash = hash(key);
    if (entries < size
        || ThreadLocalRandom.current().nextInt(SAMPLE) == 0
        || table.get(hash) != null) {
      Headroom.toBegin();
      put(new FrontTable.Entry<>(hash, Envelope.header(header), value));
    }
  }

  /** Frees the heap early. */
  void forget(byte[] key) {
    int hash = hash(key);
    if (table.get(hash) != null) {
      synchronized (this) {
        removeAt(table.slotOf(hash));
      }
    }
  }

  synchronized void forgetAll() {
    table = new FrontTable<>(0);
    entries = 0;
  }

  @SuppressWarnings("NonAtomicVolatileUpdate") // Under the lock.
  private synchronized void put(FrontTable.Entry<V> entry) {
    if (table.slotOf(entry.hash) < 0) {
      if (entries >= size) {
        evict();
      } else if ((entries + 1) * SLOTS_AN_ENTRY > table.slots()) {
        table = table.copy(Math.min(size, 2 * (entries + 1)) * SLOTS_AN_ENTRY);
        entries = table.count();
      }
    }
    entries += table.put(entry) ? 1 : 0;
  }

  /** Readers mark entries as fast as the hand passes them, so one round is all that they get. */
  @GuardedBy("this")
  private void evict() {
    FrontTable<V> current = table;
    for (int passed = 0; passed < 2 * current.slots(); passed++) {
      hand = hand + 1 < current.slots() ? hand + 1 : 0;
      FrontTable.Entry<V> entry = current.at(hand);
      if (entry != null && (!entry.used || passed >= current.slots())) {
        removeAt(hand);
        return;
      } else if (entry != null) {
        entry.used = false;
      }
    }
  }

  @GuardedBy("this")
  @SuppressWarnings("NonAtomicVolatileUpdate")
  private void removeAt(int slot) {
    if (slot >= 0) {
      table.remove(slot);
      entries--;
    }
  }

  private static int hash(byte[] key) {
    return (int) EngineKey.hash(key);
  }
}
