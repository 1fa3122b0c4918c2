package io.spillcache.jcache;

import java.lang.System.Logger.Level;
import java.time.InstantSource;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import javax.cache.expiry.CreatedExpiryPolicy;
import javax.cache.expiry.Duration;
import javax.cache.expiry.EternalExpiryPolicy;
import javax.cache.expiry.ExpiryPolicy;
import javax.cache.expiry.ModifiedExpiryPolicy;
import javax.cache.expiry.TouchedExpiryPolicy;
import org.jspecify.annotations.Nullable;

/** Turns an expiry policy's answers into deadlines. */
final class Deadlines {
  /** An entry that is read all the time is written again so often in its time after an access. */
  private static final int REWRITES = 32;

  /** A longer life counts as eternal, so that nothing overflows. */
  private static final long LONGEST = TimeUnit.DAYS.toMillis(100 * 365);

  final ExpiryPolicy policy;
  private final InstantSource clock;

  /** Whether a write need not know what it replaces, which may be on flash. */
  final boolean ignoresOlder;

  final boolean ignoresAccess;

  Deadlines(ExpiryPolicy policy, InstantSource clock) {
    this.policy = policy;
    this.clock = clock;
    boolean byWrites =
        policy instanceof EternalExpiryPolicy || policy instanceof ModifiedExpiryPolicy;
    ignoresOlder = byWrites || policy instanceof TouchedExpiryPolicy;
    ignoresAccess = byWrites || policy instanceof CreatedExpiryPolicy;
  }

  boolean isPast(long deadline) {
    return deadline != Item.NEVER && deadline <= clock.millis();
  }

  long ofCreation() {
    return deadline(policy::getExpiryForCreation, Item.NEVER);
  }

  long ofUpdate(Item<?> older) {
    return deadline(policy::getExpiryForUpdate, older.deadline());
  }

  /** It stays as it is if it would be only a little later, so that reads seldom cause writes. */
  long ofAccess(Item<?> item) {
    long before = item.deadline();
    long after = deadline(policy::getExpiryForAccess, before);
    boolean little =
        after > before
            && after != Item.NEVER
            && after - before < (after - clock.millis()) / REWRITES;
    return little ? before : after;
  }

  private long deadline(Supplier<@Nullable Duration> question, long unchanged) {
    Duration life;
    try {
      life = question.get();
    } catch (RuntimeException e) {
      System.getLogger("io.spillcache")
          .log(Level.WARNING, "An expiry policy failed, so its entry expires now", e);
      life = Duration.ZERO;
    }
    if (life == null) {
      return unchanged;
    }
    long millis =
        life.isEternal() ? LONGEST : life.getTimeUnit().toMillis(life.getDurationAmount());
    if (millis == 0) {
      return 0; // Past, even if the clock steps back.
    }
    return millis >= LONGEST ? Item.NEVER : clock.millis() + millis;
  }
}
