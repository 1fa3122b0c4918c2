package io.spillcache.internal.typed;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.spillcache.Allocator;
import io.spillcache.HybridCache;
import io.spillcache.WriteHandle;
import io.spillcache.typed.Codec;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** Moves one object cache's values in and out of the engine. Decoders see only copies. */
final class Store<V> {
  final Counters counters = new Counters();
  final LoadTable loads;

  private final HybridCache engine;
  private final Namespace<?> namespace;
  private final Codec<V> codec;
  private final Allocator allocator;
  private final @Nullable Duration defaultTtl;
  private final @Nullable Front<V> front;
  private final AtomicBoolean warned = new AtomicBoolean();

  Store(
      HybridCache engine,
      Namespace<?> namespace,
      Codec<V> codec,
      Allocator allocator,
      @Nullable Duration defaultTtl,
      long frontEntries) {
    this.engine = engine;
    this.namespace = namespace;
    this.codec = codec;
    this.allocator = allocator;
    this.defaultTtl = defaultTtl;
    front = frontEntries == 0 ? null : new Front<>(engine, frontEntries);
    loads = LoadTable.of(engine);
  }

  /** Looks a key up, and counts a hit or a miss. */
  @Nullable V lookUp(EngineKey key) {
    V value = fromFront(key);
    return value != null ? value : counted(decodeFound(key, engine.get(key.bytes)));
  }

  /** As {@link #lookUp}, for each lookup, which is given its value. */
  void lookUpAll(List<? extends Lookup<?, V>> lookups) {
    List<Lookup<?, V>> rest = notInFront(lookups);
    readAll(rest);
    rest.forEach(lookup -> counted(lookup.value));
  }

  CompletableFuture<?> lookUpAllAsync(List<? extends Lookup<?, V>> lookups) {
    List<Lookup<?, V>> rest = notInFront(lookups);
    return readAllAsync(rest).thenRun(() -> rest.forEach(lookup -> counted(lookup.value)));
  }

  /** Gives each lookup what the engine has, without counting hits and misses. */
  void readAll(List<? extends Lookup<?, V>> lookups) {
    decodeAll(lookups, BlockingReads.getAll(engine, engineKeys(lookups)));
  }

  CompletableFuture<?> readAllAsync(List<? extends Lookup<?, V>> lookups) {
    return lookups.isEmpty()
        ? CompletableFuture.completedFuture(null)
        : engine.getAllAsync(engineKeys(lookups)).thenAccept(found -> decodeAll(lookups, found));
  }

  private static List<byte[]> engineKeys(List<? extends Lookup<?, ?>> lookups) {
    return lookups.stream().map(lookup -> lookup.engineKey.bytes).toList();
  }

  private void decodeAll(List<? extends Lookup<?, V>> lookups, List<byte @Nullable []> found) {
    for (int i = 0; i < found.size(); i++) {
      lookups.get(i).value = decodeFound(lookups.get(i).engineKey, found.get(i));
    }
  }

  private List<Lookup<?, V>> notInFront(List<? extends Lookup<?, V>> lookups) {
    List<Lookup<?, V>> rest = new ArrayList<>();
    for (Lookup<?, V> lookup : lookups) {
      lookup.value = fromFront(lookup.engineKey);
      if (lookup.value == null) {
        rest.add(lookup);
      }
    }
    return rest;
  }

  private @Nullable V fromFront(EngineKey key) {
    V value = front == null ? null : front.get(key);
    if (value != null) {
      counters.hits.increment();
      counters.frontHits.increment();
    }
    return value;
  }

  @CanIgnoreReturnValue
  private @Nullable V counted(@Nullable V value) {
    (value == null ? counters.misses : counters.hits).increment();
    return value;
  }

  private @Nullable V decodeFound(EngineKey key, byte @Nullable [] stored) {
    if (stored == null || Envelope.isHidden(stored)) {
      return null;
    }
    V value = decode(stored);
    if (value != null && front != null) {
      front.remember(key, Envelope.stamp(stored), value);
    }
    return value;
  }

  /** The value, or null if it does not decode. It stays stored: another codec may still read it. */
  @Nullable V decode(byte[] stored) {
    try {
      return Objects.requireNonNull(codec.decode(Envelope.unwrap(stored)), "the codec gave null");
    } catch (Exception | LinkageError | AssertionError | OutOfMemoryError | StackOverflowError e) {
      // Bytes of an older layout, read as a length, can ask for any amount of memory or stack.
      counters.decodeFailures.increment();
      System.getLogger("io.spillcache")
          .log(
              warned.getAndSet(true) ? Level.DEBUG : Level.WARNING,
              () -> "A value of \"" + namespace.name() + "\" does not decode, and is a miss",
              e);
      return null;
    }
  }

  byte[] encode(V value) {
    return Envelope.wrap(Namespace.encode(codec, value, "value"));
  }

  /** Stores a value, with the default time to live if {@code ttl} is null. */
  boolean put(EngineKey key, V value, @Nullable Duration ttl) {
    byte[] stored;
    try {
      stored = encode(value);
      if (stored.length > engine.maxValueSize()) {
        throw new IllegalArgumentException(
            "value encodes to "
                + (stored.length - Envelope.HEADER_SIZE)
                + " bytes, but must be at most "
                + (engine.maxValueSize() - Envelope.HEADER_SIZE));
      }
    } catch (Throwable e) {
      invalidate(key);
      throw e;
    }
    Duration life = ttl == null ? defaultTtl : ttl;
    boolean done =
        write(
            key,
            () ->
                life == null
                    ? allocator.put(key.bytes, stored)
                    : allocator.put(key.bytes, stored, life));
    if (done) {
      counters.puts.increment();
    }
    return done;
  }

  /** Stores a load's value if there is room and no write has overtaken it. */
  void publish(Load load, byte[] stored) {
    boolean done = false;
    try (WriteHandle item = allocate(load.key, stored.length)) {
      if (item != null && item.isPresent()) {
        Envelope.putHidden(item.memory(), stored);
        done = loads.publish(engine, load, item);
      }
    }
    (done ? counters.puts : counters.discardedLoads).increment();
  }

  private @Nullable WriteHandle allocate(EngineKey key, int size) {
    try {
      return defaultTtl == null
          ? allocator.allocate(key.bytes, size)
          : allocator.allocate(key.bytes, size, defaultTtl);
    } catch (IllegalArgumentException tooLargeForTheEngineOrThePool) {
      return null;
    }
  }

  void invalidate(EngineKey key) {
    write(key, () -> engine.remove(key.bytes));
  }

  void invalidateAll() {
    loads.detachAll(namespace::contains);
    engine.forEach(
        item -> {
          byte[] key = item.key();
          if (namespace.contains(key)) {
            invalidate(new EngineKey(key));
          }
        });
  }

  @CanIgnoreReturnValue
  private boolean write(EngineKey key, BooleanSupplier write) {
    if (front != null) {
      front.forget(key);
    }
    return loads.write(key, write);
  }
}
