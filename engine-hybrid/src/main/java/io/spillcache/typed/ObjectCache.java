package io.spillcache.typed;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.spillcache.Allocator;
import io.spillcache.HybridCache;
import io.spillcache.internal.api.Ttl;
import io.spillcache.internal.codec.ValuesOnly;
import io.spillcache.internal.typed.Namespace;
import io.spillcache.internal.typed.Settings;
import io.spillcache.internal.typed.TypedCache;
import java.time.Duration;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.BiConsumer;
import java.util.function.BiFunction;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A cache of objects, kept as bytes in a {@link HybridCache}. Thread-safe. It needs no closing, and
 * ends with its engine.
 *
 * <p>Its name sets its keys apart from those of other object caches and from the engine's string
 * keys. Object caches of one name on one engine are views of the same entries and the same loads,
 * and a persistent engine keeps the entries across a restart. Keys and values are never null. Each
 * lookup decodes an object of its own, unless there is a {@linkplain Builder#front front}.
 *
 * <p>Concurrent misses on a key share one load. A load that fails or gives null is not cached, and
 * neither is one that a write, an invalidation or the engine's {@code clear} overtook. Loaders run
 * under no lock and may call the cache, but not to wait for the key that they are loading.
 *
 * <p>Not for users to implement: it will grow.
 *
 * @param <K> the keys' type
 * @param <V> the values' type
 */
public interface ObjectCache<K, V> {
  /** An object cache with the default settings. See {@link #builder}. */
  static <K, V> ObjectCache<K, V> of(
      HybridCache engine, String name, Codec<K> keys, Codec<V> values) {
    return builder(engine, name, keys, values).build();
  }

  /**
   * A builder of an object cache.
   *
   * @param name 1 to 255 bytes of UTF-8. It is stored with each key, so a short one saves memory.
   */
  static <K, V> Builder<K, V> builder(
      HybridCache engine, String name, Codec<K> keys, Codec<V> values) {
    return new Builder<>(engine, name, keys, values);
  }

  /** The name that sets this cache's keys apart. */
  String name();

  /** The key's value, or null. Waits for flash, but not for a load. */
  @Nullable V getIfPresent(K key);

  /** As {@link #getIfPresent}, without waiting. */
  CompletableFuture<@Nullable V> getIfPresentAsync(K key);

  /** The values that are present, in the keys' order. The flash reads go out together. */
  Map<K, V> getAllPresent(Iterable<? extends K> keys);

  /** As {@link #getAllPresent}, without waiting. */
  CompletableFuture<Map<K, V>> getAllPresentAsync(Iterable<? extends K> keys);

  /**
   * The key's value, loaded on this thread if it is missing and nobody is loading it. What the
   * loader throws reaches all who wait for it, unless it was interrupted or cancelled: one of them
   * then loads the key. A value that the engine has no room for is returned without being cached.
   *
   * @return null if the loader gave null
   * @throws IllegalStateException if the load would wait for itself
   */
  @Nullable V get(K key, Function<? super K, ? extends @Nullable V> loader);

  /**
   * As {@link #get}, without waiting. The loader should only start the work: it is called on this
   * thread, or on the engine's executor after a flash read. The thread that completes its stage
   * stores the value. Cancelling the returned future leaves the load running for others.
   */
  CompletableFuture<@Nullable V> getAsync(
      K key, Function<? super K, ? extends CompletionStage<? extends @Nullable V>> loader);

  /**
   * The keys' values in order, with one call of the loader for those that are missing and that
   * nobody is loading. Keys that it leaves out are left out of the result; others that it adds are
   * ignored.
   */
  Map<K, V> getAll(
      Iterable<? extends K> keys, Function<? super Set<K>, ? extends Map<K, ? extends V>> loader);

  /** As {@link #getAll}, with the threads of {@link #getAsync}. */
  CompletableFuture<Map<K, V>> getAllAsync(
      Iterable<? extends K> keys,
      Function<? super Set<K>, ? extends CompletionStage<? extends Map<K, ? extends V>>> loader);

  /**
   * Stores a value. If that fails, by returning false or by throwing, the key's older value is gone
   * too.
   *
   * @return false if all that could make room is pinned
   * @throws IllegalArgumentException if the encoded key or value is too large
   * @throws java.io.UncheckedIOException if a codec throws an {@code IOException}
   */
  @CanIgnoreReturnValue
  boolean put(K key, V value);

  /** As {@link #put(Object, Object)}, for a value that expires {@code ttl} from now. */
  @CanIgnoreReturnValue
  boolean put(K key, V value, Duration ttl);

  /** Puts each entry. If one throws, the rest are still put, so that no older value stays. */
  void putAll(Map<? extends K, ? extends V> entries);

  /**
   * Stores a value if the key has none, atomically over both tiers.
   *
   * @return the key's value, or null if it had none
   */
  @CanIgnoreReturnValue
  @Nullable V putIfAbsent(K key, V value);

  /**
   * Stores a value if the key has the expected one, atomically over both tiers, and tells whether
   * it had. Two values are the same if they are equal, or encode to the same bytes.
   */
  @CanIgnoreReturnValue
  boolean replace(K key, V expected, V value);

  /** As {@link #replace}, but removes the value. */
  @CanIgnoreReturnValue
  boolean remove(K key, V expected);

  /**
   * Replaces the key's value, or null for none, with what the function makes of it, atomically over
   * both tiers. A result of null removes it. The function runs under no lock, on an object of its
   * own, and runs again if a write comes between. If it throws, or its result does not encode or is
   * too large, nothing changes. A result that finds no room is as if evicted at once.
   *
   * @return the function's last result
   * @throws IllegalStateException if the function keeps writing the key itself
   */
  @CanIgnoreReturnValue
  @Nullable V compute(
      K key, BiFunction<? super K, ? super @Nullable V, ? extends @Nullable V> function);

  /** Removes the key's value, and keeps a load that is under way from being cached or joined. */
  void invalidate(K key);

  /** Invalidates each key. If one throws, the rest are still invalidated. */
  void invalidateAll(Iterable<? extends K> keys);

  /** Invalidates every key of this name, in constant time. It holds through a restart or a kill. */
  void invalidateAll();

  /**
   * Visits this name's entries in both tiers, as {@link HybridCache#forEach} does: it reads all
   * that flash holds, and is no access. An entry whose key or value does not decode is left out.
   * The visitor may call the cache.
   */
  void forEach(BiConsumer<? super K, ? super V> visitor);

  /** The figures of the calls made through this instance, as of now. */
  Stats stats();

  /** Why an entry left the cache. */
  enum RemovalCause {
    /** It was invalidated, removed or cleared. */
    EXPLICIT,
    /** A write or a refresh gave its key another value. */
    REPLACED,
    /** Neither tier kept it. */
    EVICTED,
    /** Its time was up. */
    EXPIRED
  }

  /**
   * Hears of the entries that have left both tiers.
   *
   * @param <K> the keys' type
   * @param <V> the values' type
   */
  @FunctionalInterface
  interface RemovalListener<K, V> {
    /** Is called once for each stored value, with objects of its own. What it throws is logged. */
    void onRemoval(K key, V value, RemovalCause cause);
  }

  /**
   * An object cache's figures at one moment. A bulk call counts once for each distinct key. Not for
   * users to implement: it will grow.
   */
  interface Stats {
    /** Lookups that found a value. */
    long hits();

    /** The hits that the front served, without decoding. */
    long frontHits();

    /** Lookups that found none, whether they then loaded it, joined a load or gave null. */
    long misses();

    /** Times that a stored key or value did not decode. Its lookup is a miss. */
    long decodeFailures();

    /** Values stored, by a write or by a load. */
    long puts();

    /** Calls of a loader that gave a result, null included. A bulk call or a refresh is one. */
    long loadSuccesses();

    /** Calls of a loader that failed. */
    long loadFailures();

    /** The time that those calls took together. */
    Duration loadTime();

    /** Loaded values that were not stored: overtaken, too large or without room. */
    long discardedLoads();
  }

  /**
   * Collects an object cache's settings. Not thread-safe.
   *
   * @param <K> the keys' type
   * @param <V> the values' type
   */
  final class Builder<K, V> {
    private final HybridCache engine;
    private final Namespace<K> namespace;
    private final Codec<V> values;
    private Allocator allocator;
    private @Nullable Duration ttl;
    private @Nullable BiFunction<? super K, ? super V, @Nullable Duration> expireAfter;
    private long idleMillis;
    private long refreshMillis;
    private long frontEntries;
    private @Nullable RemovalListener<? super K, ? super V> listener;

    private Builder(HybridCache engine, String name, Codec<K> keys, Codec<V> values) {
      this.engine = Objects.requireNonNull(engine, "engine is null");
      this.namespace = new Namespace<>(name, ValuesOnly.forKeys(keys));
      this.values = Objects.requireNonNull(values, "the value codec is null");
      this.allocator = engine;
    }

    /** The time to live of values that are loaded, or put without one. Default: the engine's. */
    @CanIgnoreReturnValue
    public Builder<K, V> defaultTtl(Duration ttl) {
      Ttl.millis("defaultTtl", ttl);
      this.ttl = ttl;
      return this;
    }

    /**
     * Gives each value that is loaded, or written without a time to live, one of its own. A value
     * whose time is zero or negative is not kept, and null stands for the {@linkplain #defaultTtl
     * default}.
     */
    @CanIgnoreReturnValue
    public Builder<K, V> expireAfter(BiFunction<? super K, ? super V, @Nullable Duration> ttl) {
      expireAfter = Objects.requireNonNull(ttl, "expireAfter is null");
      return this;
    }

    /**
     * Expires a value that has not been read or written for this long, if its time to live has not
     * ended it before. One that has left RAM may expire up to a 32nd of this early, so that reads
     * seldom cause flash writes. Default: never.
     */
    @CanIgnoreReturnValue
    public Builder<K, V> expireAfterAccess(Duration idle) {
      idleMillis = Ttl.millis("expireAfterAccess", idle);
      return this;
    }

    /**
     * Has a call with a loader that finds a value this old return it, and reload it in the
     * background. A blocking loader then runs on the engine's configured executor, or else on the
     * common pool. If it fails the value stays; if it gives null the value goes. Default: never.
     */
    @CanIgnoreReturnValue
    public Builder<K, V> refreshAfter(Duration age) {
      refreshMillis = Ttl.millis("refreshAfter", age);
      return this;
    }

    /**
     * Tells a listener of each entry of this name that leaves the cache, whichever instance stored
     * it, from {@link #build} until the engine ends. It runs as the engine's remove callback does,
     * by the next {@link HybridCache#flush} at the latest. Default: none.
     */
    @CanIgnoreReturnValue
    public Builder<K, V> removalListener(RemovalListener<? super K, ? super V> listener) {
      this.listener = Objects.requireNonNull(listener, "removalListener is null");
      return this;
    }

    /**
     * The engine's pool that holds the values. Default: the default pool.
     *
     * @throws IllegalArgumentException if the engine has no such pool
     */
    @CanIgnoreReturnValue
    public Builder<K, V> pool(String name) {
      allocator = engine.pool(name);
      return this;
    }

    /**
     * Keeps up to this many of the hottest values decoded on the Java heap. Each is checked against
     * the engine before it is served, so none is ever stale. Callers then share the objects, and
     * must not change them. Default: 0, for no front.
     */
    @CanIgnoreReturnValue
    public Builder<K, V> front(long entries) {
      if (entries < 0) {
        throw new IllegalArgumentException("front is " + entries + ", but must not be negative");
      }
      frontEntries = entries;
      return this;
    }

    /** The object cache. */
    public ObjectCache<K, V> build() {
      return new TypedCache<>(
          new Settings<>(
              engine,
              namespace,
              values,
              allocator,
              ttl,
              expireAfter,
              idleMillis,
              refreshMillis,
              frontEntries,
              listener));
    }
  }
}
