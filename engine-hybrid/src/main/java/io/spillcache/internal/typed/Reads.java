package io.spillcache.internal.typed;

import io.spillcache.HybridCache;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Gets an object cache's values out of its front and the engine. */
final class Reads<K, V> {
  private final HybridCache engine;
  private final Coding<K, V> coding;
  private final Lifetimes<K, V> lifetimes;
  private final @Nullable Front<V> front;
  private final Counters counters;

  Reads(
      HybridCache engine,
      Coding<K, V> coding,
      Lifetimes<K, V> lifetimes,
      @Nullable Front<V> front,
      Counters counters) {
    this.engine = engine;
    this.coding = coding;
    this.lifetimes = lifetimes;
    this.front = front;
    this.counters = counters;
  }

  /** Looks a key up, and counts a hit or a miss. What else it learns goes into {@code notes}. */
  @Nullable V lookUp(byte[] key, @Nullable Lookup<K, V> notes) {
    V value = fromFront(key, notes);
    if (value == null) {
      value = found(key, engine.get(key), notes);
      (value == null ? counters.misses : counters.engineHits).increment();
    }
    return value;
  }

  /** As {@link #lookUp}, for each lookup, which is given its value. */
  void lookUpAll(List<Lookup<K, V>> lookups) {
    List<Lookup<K, V>> rest = notInFront(lookups);
    readAll(rest);
    count(rest);
  }

  CompletableFuture<?> lookUpAllAsync(List<Lookup<K, V>> lookups) {
    List<Lookup<K, V>> rest = notInFront(lookups);
    return readAllAsync(rest).thenRun(() -> count(rest));
  }

  /** Gives each lookup what the engine has, without counting hits and misses. */
  void readAll(List<Lookup<K, V>> lookups) {
    if (!lookups.isEmpty()) {
      foundAll(lookups, engine.getAll(engineKeys(lookups)));
    }
  }

  CompletableFuture<?> readAllAsync(List<Lookup<K, V>> lookups) {
    if (lookups.isEmpty()) {
      return CompletableFuture.completedFuture(null);
    } else if (lookups.size() == 1) {
      Lookup<K, V> only = lookups.get(0);
      return engine
          .getAsync(only.engineKey)
          .thenAccept(stored -> only.value = found(only.engineKey, stored, only));
    }
    return engine.getAllAsync(engineKeys(lookups)).thenAccept(found -> foundAll(lookups, found));
  }

  private List<byte[]> engineKeys(List<Lookup<K, V>> lookups) {
    List<byte[]> keys = new ArrayList<>(lookups.size());
    for (Lookup<K, V> lookup : lookups) {
      keys.add(lookup.engineKey);
    }
    return keys;
  }

  private void foundAll(List<Lookup<K, V>> lookups, List<byte @Nullable []> found) {
    for (int i = 0; i < found.size(); i++) {
      Lookup<K, V> lookup = lookups.get(i);
      lookup.value = found(lookup.engineKey, found.get(i), lookup);
    }
  }

  private void count(List<Lookup<K, V>> lookups) {
    int hits = 0;
    for (Lookup<K, V> lookup : lookups) {
      hits += lookup.value == null ? 0 : 1;
    }
    counters.engineHits.add(hits);
    counters.misses.add(lookups.size() - hits);
  }

  private List<Lookup<K, V>> notInFront(List<Lookup<K, V>> lookups) {
    if (front == null) {
      return lookups;
    }
    List<Lookup<K, V>> rest = new ArrayList<>();
    for (Lookup<K, V> lookup : lookups) {
      lookup.value = fromFront(lookup.engineKey, lookup);
      if (lookup.value == null) {
        rest.add(lookup);
      }
    }
    return rest;
  }

  private @Nullable V fromFront(byte[] key, @Nullable Lookup<K, V> notes) {
    Front.Decoded<V> decoded = front == null ? null : front.get(key);
    if (decoded == null) {
      return null;
    }
    counters.frontHits.increment();
    accessed(key, decoded.header, notes);
    return decoded.value;
  }

  private @Nullable V found(byte[] key, byte @Nullable [] stored, @Nullable Lookup<K, V> notes) {
    if (stored == null || (notes != null && Arrays.equals(stored, notes.undecodable))) {
      return null;
    }
    V value = coding.decode(stored);
    if (value != null) {
      accessed(key, stored, notes);
      if (front != null) {
        front.offer(key, stored, value);
      }
    } else if (notes != null) {
      notes.undecodable = stored;
    }
    return value;
  }

  private void accessed(byte[] key, byte[] header, @Nullable Lookup<K, V> notes) {
    lifetimes.touch(key, header);
    if (notes != null && lifetimes.isDue(header)) {
      notes.due = Envelope.header(header);
    }
  }
}
