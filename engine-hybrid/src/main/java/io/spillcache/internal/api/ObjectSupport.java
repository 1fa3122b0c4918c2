package io.spillcache.internal.api;

import io.spillcache.internal.core.Scheduler;

/** What the engine offers to object caches, beside its public interface. */
public interface ObjectSupport {
  /** The time by which items expire, in milliseconds. It never goes back, across restarts too. */
  long now();

  /** The engine's threads. */
  Scheduler scheduler();

  /** Begins to watch a key. The caller does not change the array while the watch is open. */
  KeyWatch watch(byte[] key);

  /** The group of the keys that begin with {@code prefix}: the mark, the length and the name. */
  KeyGroup group(byte[] prefix);

  /**
   * Whether RAM holds a live value for the key that begins with {@code start}. If so it counts as a
   * hit. It takes no lock, copies nothing and allocates nothing.
   */
  boolean holds(byte[] key, byte[] start);

  /**
   * Makes the key's item expire at {@code expiry}, if it is in RAM and its value begins with {@code
   * start}. It breaks no watch. The item's flash copy is written again only about once in {@code
   * slackMillis}, so an item that has left RAM may expire up to that much early, but never late.
   */
  void expireAt(byte[] key, byte[] start, long expiry, long slackMillis);
}
