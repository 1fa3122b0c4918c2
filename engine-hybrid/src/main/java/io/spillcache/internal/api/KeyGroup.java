package io.spillcache.internal.api;

import java.util.function.BiConsumer;

/**
 * The keys that begin with the byte 0xFF, a name's length in one byte, and that name. No UTF-8 text
 * holds 0xFF, so no string key is in a group; and the length keeps one name from being the start of
 * another.
 */
public interface KeyGroup {
  byte MARK = (byte) 0xFF;

  /** Why an item of the group left the cache. */
  enum Cause {
    REMOVED,
    REPLACED,
    EVICTED,
    EXPIRED
  }

  /** Is called as the remove callback is: once for each item, with copies, under no lock. */
  @FunctionalInterface
  interface Listener {
    void ended(byte[] key, byte[] value, Cause cause);
  }

  /**
   * Ends every item of the group, in constant time and for good, and breaks its watches. The items
   * are misses from now on; their callbacks come by the next {@code flush}.
   */
  void endAll();

  /** As the engine's {@code forEach}, with copies of the group's keys and values. */
  void forEach(BiConsumer<byte[], byte[]> visitor);

  /** Adds a listener for as long as the engine runs. */
  void listen(Listener listener);
}
