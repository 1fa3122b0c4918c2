package io.spillcache.internal.api;

import io.spillcache.Allocator;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * The engine's conditional write. Begin a watch, read the key, and write through the watch: the
 * write happens only if nothing has written the key since the watch began. It reads no flash.
 *
 * <p>A watch is broken by a put, an insert, a {@code findToWrite} or a remove of its key, even of
 * an absent one and even through this watch; by {@code clear}; and by the end of the key's group.
 * Moving between the tiers, eviction and expiry leave it intact. It pins nothing and blocks nobody,
 * may pass between threads, and must be closed.
 */
public interface KeyWatch extends AutoCloseable {
  /** What came of a conditional write. */
  enum Outcome {
    DONE,
    /** The watch was broken, and nothing has changed. */
    OVERTAKEN,
    /** The watch was intact, but there was no room. The key's older value is gone. */
    NO_ROOM
  }

  /** Whether the key was certainly in neither tier when the watch began. */
  boolean beganAbsent();

  /** Whether nothing has written the key so far. It takes no lock. False once closed. */
  boolean isIntact();

  /**
   * As {@link Allocator#put}, if the watch is intact. A refused argument changes nothing.
   *
   * @param pool the engine, or one of its pools
   * @param ttl null for the engine's default
   */
  Outcome put(Allocator pool, byte[] value, @Nullable Duration ttl);

  /** Removes the key if the watch is intact, and tells whether it was intact. */
  boolean remove();

  /** Idempotent, and works after the cache has closed. */
  @Override
  void close();
}
