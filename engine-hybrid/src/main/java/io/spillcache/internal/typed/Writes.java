package io.spillcache.internal.typed;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.spillcache.Allocator;
import io.spillcache.HybridCache;
import io.spillcache.internal.api.KeyWatch;
import io.spillcache.internal.api.KeyWatch.Outcome;
import io.spillcache.internal.api.Ttl;
import io.spillcache.internal.typed.Figures.Figure;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** Puts an object cache's values into the engine, outright or through a watch. */
final class Writes<K, V> {
  private final HybridCache engine;
  private final Allocator pool;
  private final Coding<K, V> coding;
  private final Lifetimes<K, V> lifetimes;
  private final Figures figures;
  private final int maxValueSize;

  Writes(Settings<K, V> settings, Coding<K, V> coding, Lifetimes<K, V> lifetimes, Figures figures) {
    engine = settings.engine();
    pool = settings.pool();
    maxValueSize = engine.maxValueSize();
    this.coding = coding;
    this.lifetimes = lifetimes;
    this.figures = figures;
  }

  /** Stores a value, with its usual life if {@code ttl} is null, or else removes the older one. */
  boolean put(byte[] engineKey, K key, V value, @Nullable Duration ttl) {
    Duration life = ttl;
    byte[] stored;
    try {
      byte[] encoded = coding.encode(value);
      if (ttl == null) {
        life = lifetimes.lifeOf(key, value);
      } else {
        Ttl.millis("ttl", ttl);
      }
      stored = checkSize(lifetimes.wrap(encoded, life));
    } catch (Throwable e) {
      engine.remove(engineKey);
      throw e;
    }
    if (Lifetimes.isOver(life)) {
      engine.remove(engineKey);
      return true;
    }
    Duration first = lifetimes.firstTtl(life);
    boolean done = first == null ? pool.put(engineKey, stored) : pool.put(engineKey, stored, first);
    if (done) {
      figures.count(Figure.PUTS);
    }
    return done;
  }

  /** Stores or, for null, removes a value. It is false if the watch was broken. */
  boolean update(KeyWatch watch, K key, @Nullable V value) {
    if (value == null) {
      return watch.remove();
    }
    byte[] encoded = coding.encode(value);
    Duration life = lifetimes.lifeOf(key, value);
    return put(watch, checkSize(lifetimes.wrap(encoded, life)), life) != Outcome.OVERTAKEN;
  }

  /** Stores a loaded value if it can, and gives it in its envelope either way. */
  byte[] publish(KeyWatch watch, K key, V value) {
    byte[] encoded = coding.encode(value);
    Duration life = lifetimes.lifeOf(key, value);
    byte[] stored = lifetimes.wrap(encoded, life);
    Outcome outcome;
    try {
      outcome = put(watch, stored, life);
    } catch (IllegalArgumentException tooLargeForTheEngineOrThePool) {
      outcome = remove(watch);
    }
    if (outcome != Outcome.DONE) {
      figures.count(Figure.DISCARDED_LOADS);
    }
    return stored;
  }

  private Outcome put(KeyWatch watch, byte[] stored, @Nullable Duration life) {
    if (Lifetimes.isOver(life)) {
      return remove(watch);
    }
    Outcome outcome = watch.put(pool, stored, lifetimes.firstTtl(life));
    if (outcome == Outcome.DONE) {
      figures.count(Figure.PUTS);
    }
    return outcome;
  }

  /** For a value that cannot be stored, but must not leave an older one behind. */
  private static Outcome remove(KeyWatch watch) {
    return watch.remove() ? Outcome.NO_ROOM : Outcome.OVERTAKEN;
  }

  @CanIgnoreReturnValue
  private byte[] checkSize(byte[] stored) {
    if (stored.length > maxValueSize) {
      int header = Envelope.headerSize(stored);
      throw new IllegalArgumentException(
          "value encodes to "
              + (stored.length - header)
              + " bytes, but must be at most "
              + (maxValueSize - header));
    }
    return stored;
  }
}
