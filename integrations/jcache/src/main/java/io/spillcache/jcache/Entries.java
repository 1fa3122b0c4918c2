package io.spillcache.jcache;

import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.function.Consumer;
import java.util.function.Function;
import javax.cache.event.EventType;
import org.jspecify.annotations.Nullable;

/**
 * Orders the changes of each key, with their expiry, events and statistics.
 *
 * <p>A writer, an entry processor and a listener must run once and in order, so the object cache's
 * updates, which may run again, will not do. A change holds its key's own lock, and lookups take
 * none. A call on many keys never holds two: it {@linkplain #claim claims} them all, talks to the
 * database, and then locks one at a time. A key that changed in between is left without a value, or
 * with the other's, since nobody knows which the database has.
 */
final class Entries<K, V> {
  /** It exists while its key is claimed. */
  private static final class Guard {
    final Lock lock = new ReentrantLock();
    int claims;
    volatile long changes;
  }

  private final Store<K, V> store;
  private final Deadlines deadlines;
  private final Listeners<K, V> listeners;
  private final Statistics statistics;
  private final Map<Store.Place<V>, Guard> guards = new ConcurrentHashMap<>();

  /** Keeps what was read before a clear from being stored after it. */
  private final ReadWriteLock clearing = new ReentrantReadWriteLock();

  private volatile long clears;
  private boolean closed;

  Entries(
      Store<K, V> store, Deadlines deadlines, Listeners<K, V> listeners, Statistics statistics) {
    this.store = store;
    this.deadlines = deadlines;
    this.listeners = listeners;
    this.statistics = statistics;
  }

  /** Starts to watch a key, without locking it. */
  Claim claim(K key) {
    return new Claim(key);
  }

  /** Runs a change under its key's lock. */
  <T extends @Nullable Object> T change(K key, Function<Claim, T> change) {
    try (Claim claim = claim(key)) {
      claim.lock();
      return change.apply(claim);
    }
  }

  /** As {@link #change}, without a result. */
  void run(K key, Consumer<Claim> change) {
    try (Claim claim = claim(key)) {
      claim.lock();
      change.accept(claim);
    }
  }

  /** Notes the access to an item that was found without a lock. */
  void accessed(K key, Item<V> found) {
    if (deadlines.ignoresAccess) {
      return;
    }
    long deadline = deadlines.ofAccess(found);
    if (deadline != found.deadline()) {
      try (Claim claim = claim(key)) {
        // A holder may wait for a slow writer. Only a shorter life is worth waiting for.
        if (deadline < found.deadline()) {
          claim.lock();
        } else if (!claim.tryLock()) {
          return;
        }
        Item<V> present = claim.item();
        if (present != null && present.deadline() == found.deadline()) {
          claim.expireAt(deadline);
        }
      }
    }
  }

  void clear() {
    overtakeAll(store::clear);
  }

  /** Keeps the changes that are under way from storing anything. */
  void overtakeAll() {
    overtakeAll(() -> {});
  }

  void close() {
    overtakeAll(
        () -> {
          closed = true;
          store.close();
        });
  }

  @SuppressWarnings("NonAtomicVolatileUpdate") // Under the lock.
  private void overtakeAll(Runnable action) {
    clearing.writeLock().lock();
    try {
      clears++;
      action.run();
    } finally {
      clearing.writeLock().unlock();
    }
  }

  /** One thread's hold on a key. All but {@link #lock} and {@link #close} need the lock. */
  final class Claim implements AutoCloseable {
    final K key;
    private final Store.Place<V> place;
    private final Guard guard;
    private final long changesAtStart;
    private long clearsAtStart = clears;
    private boolean locked;

    /** The count of changes when {@link #item} was read, since a loader may call the cache. */
    private long readAt = -1;

    private @Nullable Item<V> item;

    private Claim(K key) {
      this.key = key;
      place = store.placeOf(key);
      guard =
          Objects.requireNonNull(
              guards.compute(
                  place,
                  (unused, present) -> {
                    Guard claimed = present == null ? new Guard() : present;
                    claimed.claims++;
                    return claimed;
                  }));
      changesAtStart = guard.changes;
    }

    /** Locks the key for a change that begins now. */
    void lock() {
      guard.lock.lock();
      locked = true;
      clearsAtStart = clears;
    }

    private boolean tryLock() {
      locked = guard.lock.tryLock();
      return locked;
    }

    /** Finishes, under the lock, a change that began with the claim. */
    void finish(Runnable rest) {
      guard.lock.lock();
      try {
        rest.run();
      } finally {
        guard.lock.unlock();
      }
    }

    /** Whether the key has changed since the claim. */
    boolean isOvertaken() {
      return guard.changes != changesAtStart;
    }

    private @Nullable Item<V> item() {
      if (readAt != guard.changes) {
        item = place.get();
        readAt = guard.changes;
      }
      return item;
    }

    /** The present value. It is no access, and is not counted. */
    @Nullable V value() {
      Item<V> present = item();
      return present == null ? null : present.value();
    }

    /** The present value, counted as a hit or a miss. */
    @Nullable V lookUp() {
      long start = statistics.start();
      V value = value();
      statistics.lookedUp(value == null ? 0 : 1, 1, start);
      return value;
    }

    void accessed() {
      Item<V> present = item();
      if (present != null && !deadlines.ignoresAccess) {
        expireAt(deadlines.ofAccess(present));
      }
    }

    private void expireAt(long deadline) {
      Item<V> present = Objects.requireNonNull(item());
      if (deadline == present.deadline()) {
        return;
      } else if (deadlines.isPast(deadline)) {
        commit(null);
        listeners.tell(EventType.EXPIRED, key, present.value(), present.value());
        return;
      }
      // The caller has the object that was read, and may have changed it.
      Item<V> fresh = place.get();
      if (fresh != null) {
        commit(new Item<>(fresh.value(), deadline));
      }
    }

    void put(V value) {
      write(value, /* counted= */ true, /* kept= */ true);
    }

    /** If it was, this is a put that is evicted at once. */
    void putUnlessOvertaken(V value) {
      write(value, /* counted= */ true, /* kept= */ !isOvertaken());
    }

    void loaded(V value) {
      write(value, /* counted= */ false, /* kept= */ true);
    }

    private void write(V value, boolean counted, boolean kept) {
      long start = statistics.start();
      Item<V> older = deadlines.ignoresOlder && listeners.isEmpty() ? null : item();
      long deadline = older == null ? deadlines.ofCreation() : deadlines.ofUpdate(older);
      boolean expired = deadlines.isPast(deadline);
      commit(kept && !expired ? new Item<>(value, deadline) : null);
      if (counted && !expired) {
        statistics.put(start);
      }
      if (older != null) {
        listeners.tell(EventType.UPDATED, key, value, older.value());
        if (expired) {
          listeners.tell(EventType.EXPIRED, key, value, value);
        }
      } else if (!expired) {
        listeners.tell(EventType.CREATED, key, value, null);
      }
    }

    /** It reads the value only for those who want to know of it. */
    void remove() {
      long start = statistics.start();
      V older = statistics.isEnabled() || !listeners.isEmpty() ? value() : null;
      commit(null);
      if (older != null) {
        statistics.removed(start);
        listeners.tell(EventType.REMOVED, key, older, older);
      }
    }

    @SuppressWarnings("NonAtomicVolatileUpdate") // Under the key's lock.
    private void commit(@Nullable Item<V> next) {
      clearing.readLock().lock();
      try {
        if (next != null && clears == clearsAtStart && !closed) {
          place.put(next);
        } else {
          place.remove();
        }
      } finally {
        guard.changes++;
        clearing.readLock().unlock();
      }
    }

    @Override
    public void close() {
      if (locked) {
        guard.lock.unlock();
      }
      guards.computeIfPresent(place, (unused, present) -> --present.claims == 0 ? null : present);
    }
  }
}
