package io.spillcache.internal.api;

import io.spillcache.HybridCache;
import java.util.concurrent.Executor;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** What the engine offers to object caches, beside its public interface. */
public interface ObjectSupport {
  /** What object caches keep with their engine. */
  interface Companion {
    /** Is called ten times a second. It neither blocks nor runs users' code. */
    void tick();

    /** Comes before the engine is cleared, on the thread that clears it. */
    void clearing();
  }

  /** Each of the engine's pools is one. */
  interface Part {
    ObjectSupport engine();
  }

  /** The engine itself, also from behind a proxy such as a framework injects. */
  static ObjectSupport of(HybridCache cache) {
    return cache instanceof ObjectSupport engine ? engine : ((Part) cache.pools().get(0)).engine();
  }

  /** The time by which items expire, in milliseconds. It never goes back, across restarts too. */
  long now();

  /** The engine's one companion. The first call makes it, from the engine's workers. */
  Companion companion(Function<Executor, Companion> maker);

  /** Begins to watch a key. The caller does not change the array while the watch is open. */
  KeyWatch watch(byte[] key);

  /** The group of the keys that begin with {@code prefix}: the mark, the length and the name. */
  KeyGroup group(byte[] prefix);

  /**
   * As the engine's {@code get}, but the value's first bytes go into {@code start}, and it gives
   * the rest. A value that is too short for that is given whole, and {@code start} is zeroed.
   */
  byte @Nullable [] getRest(byte[] key, byte[] start);

  /** As {@link #getRest} for each key, in a batch. */
  byte[] @Nullable [] getRests(byte[][] keys, byte[][] starts);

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
