package io.spillcache.jcache;

import java.time.Duration;

/**
 * A value, and when its expiry policy ends it.
 *
 * @param deadline in milliseconds since 1970, or {@link #NEVER}
 */
record Item<V>(V value, long deadline) {
  static final long NEVER = Long.MAX_VALUE;

  /** The time that it has left, as a store takes it. */
  Duration lifeFrom(long now) {
    return Duration.ofMillis(Math.max(1, deadline - now));
  }
}
