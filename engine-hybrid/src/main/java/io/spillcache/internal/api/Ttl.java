package io.spillcache.internal.api;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.spillcache.internal.core.CacheClock;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** The rules for times to live. */
public final class Ttl {
  private static final Duration LONGEST = Duration.ofDays(10_000 * 365);

  private Ttl() {}

  /** When an item expires, or 0 if its time to live is 0, which stands for none. */
  public static long expiry(long now, long ttlMillis) {
    return ttlMillis == 0 ? 0 : Math.min(CacheClock.MAX_TIME, now + ttlMillis);
  }

  /** The time to live in milliseconds, rounded up. */
  @CanIgnoreReturnValue
  public static long millis(String setting, @Nullable Duration ttl) {
    if (ttl == null) {
      throw new NullPointerException(setting + " is null");
    }
    if (ttl.isNegative() || ttl.isZero()) {
      throw new IllegalArgumentException(setting + " is " + ttl + ", but must be positive");
    }
    if (ttl.compareTo(LONGEST) >= 0) {
      return LONGEST.toMillis();
    }
    return ttl.toMillis() + (ttl.toNanosPart() % 1_000_000 == 0 ? 0 : 1);
  }
}
