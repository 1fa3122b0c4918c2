package io.spillcache.internal.typed;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import io.spillcache.HybridCache;
import io.spillcache.ReadHandle;
import io.spillcache.WriteHandle;
import java.util.Collections;
import java.util.Map;
import java.util.Objects;
import java.util.WeakHashMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.function.BooleanSupplier;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Orders loads against writes, for all the object caches on one engine. A key has a slot here only
 * while it is being loaded or written. Three rules keep a load from undoing a write:
 *
 * <ol>
 *   <li>A write detaches the key's load as it begins, and again as it ends. Nobody joins a detached
 *       load.
 *   <li>A load's value becomes visible only while the load is attached and no write is under way.
 *   <li>A whole write or load may fall between a miss and the claim that follows it. Each moves the
 *       key's version as it ends, which tells the claimant to look again.
 * </ol>
 */
final class LoadTable {
  private static final int VERSION_STRIPES = 4096;
  private static final Map<HybridCache, LoadTable> TABLES =
      Collections.synchronizedMap(new WeakHashMap<>());

  private static final class Slot {
    /** Changed only within the map's compute. */
    int users;

    @GuardedBy("this")
    int writers;

    @GuardedBy("this")
    @Nullable Load load;

    synchronized boolean isCurrent(Load claimed) {
      return claimed.equals(load) && writers == 0;
    }
  }

  private final ConcurrentHashMap<EngineKey, Slot> slots = new ConcurrentHashMap<>();
  private final AtomicLongArray versions = new AtomicLongArray(VERSION_STRIPES);

  private LoadTable() {}

  static LoadTable of(HybridCache engine) {
    return TABLES.computeIfAbsent(engine, unused -> new LoadTable());
  }

  /** To be read before a lookup. Keys share versions, so a change may be another key's. */
  long version(EngineKey key) {
    return versions.get(stripe(key));
  }

  /** Runs a write, under no lock, and gives its result. */
  boolean write(EngineKey key, BooleanSupplier write) {
    Slot slot = acquire(key);
    synchronized (slot) {
      slot.writers++;
      slot.load = null;
    }
    try {
      return write.getAsBoolean();
    } finally {
      synchronized (slot) {
        slot.writers--;
        slot.load = null;
        versions.incrementAndGet(stripe(key));
      }
      release(key);
    }
  }

  /** The key's attached load. If that is now {@code offered}, the caller must {@link #end} it. */
  Load claim(Load offered) {
    Slot slot = acquire(offered.key);
    Load attached;
    synchronized (slot) {
      attached = slot.load;
      if (attached == null) {
        slot.load = offered;
        return offered;
      }
    }
    release(offered.key);
    return attached;
  }

  /**
   * Makes an item, whose value is {@linkplain Envelope#putHidden hidden}, the key's value unless a
   * write has overtaken the load. Inserting may wait, and may run the remove callback, which may
   * write this key. So the item goes in under no lock, hidden and never over another, and only
   * revealing it is atomic with the test.
   */
  boolean publish(HybridCache engine, Load load, WriteHandle item) {
    Slot slot = slotOf(load);
    if (!slot.isCurrent(load)) {
      return false;
    }
    while (!engine.insert(item)) {
      removeOccupant(engine, slot, load);
      if (!slot.isCurrent(load)) {
        return false;
      }
    }
    synchronized (slot) {
      if (slot.isCurrent(load)) {
        Envelope.reveal(item.memory());
        // From here the engine answers: the value may expire or be cleared before the load ends.
        slot.load = null;
        versions.incrementAndGet(stripe(load.key));
        return true;
      }
    }
    engine.remove(item);
    return false;
  }

  /** What is found before a load is overtaken is older: undecodable, or another load's discard. */
  private static void removeOccupant(HybridCache engine, Slot slot, Load load) {
    boolean outOfReach;
    try (ReadHandle occupant = engine.find(load.key.bytes)) {
      if (occupant.isPresent() && slot.isCurrent(load)) {
        engine.remove(occupant);
      }
      outOfReach = !occupant.isPresent() && occupant.wentToNvm();
    } catch (RejectedExecutionException overloaded) {
      outOfReach = true;
    }
    // It is on flash, and RAM has no room for a handle. At worst this loses a racing put.
    if (outOfReach && slot.isCurrent(load)) {
      engine.remove(load.key.bytes);
    }
  }

  void end(Load load) {
    Slot slot = slotOf(load);
    synchronized (slot) {
      if (load.equals(slot.load)) {
        slot.load = null;
      }
    }
    release(load.key);
  }

  void detachAll(Predicate<byte[]> keys) {
    slots.forEach(
        (key, slot) -> {
          if (keys.test(key.bytes)) {
            synchronized (slot) {
              slot.load = null;
            }
          }
        });
  }

  /** The keys that are being loaded or written. */
  int size() {
    return slots.size();
  }

  private Slot slotOf(Load claimed) {
    return Objects.requireNonNull(slots.get(claimed.key));
  }

  private Slot acquire(EngineKey key) {
    return slots.compute(
        key,
        (unused, existing) -> {
          Slot slot = existing == null ? new Slot() : existing;
          slot.users++;
          return slot;
        });
  }

  private void release(EngineKey key) {
    slots.computeIfPresent(key, (unused, slot) -> --slot.users == 0 ? null : slot);
  }

  private static int stripe(EngineKey key) {
    return key.hashCode() & (VERSION_STRIPES - 1);
  }
}
