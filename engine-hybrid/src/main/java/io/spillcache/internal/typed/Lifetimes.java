package io.spillcache.internal.typed;

import io.spillcache.internal.api.ObjectSupport;
import io.spillcache.internal.api.Ttl;
import java.time.Duration;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/**
 * When an object cache's values expire, and when they are due for a refresh.
 *
 * <p>A value's <i>life</i> runs from its write: null stands for the engine's default, and zero for
 * a value that has expired already. Expiry after access is the item's own expiry, which each hit
 * moves on, up to the end of the life that the envelope records.
 */
final class Lifetimes<K, V> {
  /** A value that is read all the time is written to flash so often in each idle time. */
  private static final int REWRITES = 32;

  private final ObjectSupport support;
  private final @Nullable Duration defaultTtl;
  private final @Nullable BiFunction<? super K, ? super V, @Nullable Duration> expireAfter;
  private final long idleMillis;
  private final long refreshMillis;

  Lifetimes(Settings<K, V> settings, ObjectSupport support) {
    this.support = support;
    expireAfter = settings.expireAfter();
    idleMillis = settings.idleMillis();
    refreshMillis = settings.refreshMillis();
    defaultTtl =
        settings.defaultTtl() == null && isTimed()
            ? settings.engine().config().defaultTtl().orElse(null)
            : settings.defaultTtl();
  }

  boolean isTimed() {
    return idleMillis != 0 || refreshMillis != 0;
  }

  boolean refreshes() {
    return refreshMillis != 0;
  }

  /** The life of a value that is given none of its own. */
  @Nullable Duration lifeOf(K key, V value) {
    Duration life = expireAfter == null ? null : expireAfter.apply(key, value);
    if (life == null) {
      return defaultTtl;
    }
    return life.isNegative() ? Duration.ZERO : life;
  }

  static boolean isOver(@Nullable Duration life) {
    return life != null && life.isZero();
  }

  byte[] wrap(byte[] encoded, @Nullable Duration life) {
    if (!isTimed()) {
      return Envelope.plain(encoded);
    }
    long now = support.now();
    long latestExpiry =
        life == null ? Long.MAX_VALUE : now + (life.isZero() ? 0 : Ttl.millis("ttl", life));
    return Envelope.timed(encoded, now, latestExpiry);
  }

  /** The time to live that the engine is given for a life that is not over. */
  @Nullable Duration firstTtl(@Nullable Duration life) {
    return idleMillis == 0 || (life != null && Ttl.millis("ttl", life) < idleMillis)
        ? life
        : Duration.ofMillis(idleMillis);
  }

  /** Notes an access. A plain value is left alone, since nobody knows how long it may live. */
  void touch(byte[] key, byte[] header) {
    if (idleMillis != 0 && Envelope.isTimed(header)) {
      long expiry = Math.min(Envelope.latestExpiry(header), support.now() + idleMillis);
      support.expireAt(key, Envelope.header(header), expiry, idleMillis / REWRITES);
    }
  }

  /** Whether a value is due for a refresh. A plain one is, since it may be of any age. */
  boolean isDue(byte[] header) {
    return refreshMillis != 0
        && (!Envelope.isTimed(header) || support.now() - Envelope.written(header) >= refreshMillis);
  }
}
