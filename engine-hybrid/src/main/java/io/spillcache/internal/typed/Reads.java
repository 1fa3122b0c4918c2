package io.spillcache.internal.typed;

import io.spillcache.HybridCache;
import io.spillcache.internal.api.ObjectSupport;
import io.spillcache.internal.typed.Figures.Figure;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Gets an object cache's values out of its front and the engine. */
final class Reads<K, V> {
  private final HybridCache engine;
  private final ObjectSupport support;
  private final Coding<K, V> coding;
  private final Lifetimes<K, V> lifetimes;
  private final @Nullable Front<V> front;
  private final Figures figures;

  Reads(
      HybridCache engine,
      ObjectSupport support,
      Coding<K, V> coding,
      Lifetimes<K, V> lifetimes,
      @Nullable Front<V> front,
      Figures figures) {
    this.engine = engine;
    this.support = support;
    this.coding = coding;
    this.lifetimes = lifetimes;
    this.front = front;
    this.figures = figures;
  }

  /** Looks a key up, and counts a hit or a miss. What else it learns goes into {@code notes}. */
  @Nullable V lookUp(byte[] key, @Nullable Lookup<K, V> notes) {
    V value = fromFront(key, notes);
    if (value == null) {
      value = read(key, notes);
      figures.count(value == null ? Figure.MISSES : Figure.ENGINE_HITS);
    }
    return value;
  }

  /** A plain value's bytes are copied once, from the engine's memory into the codec's array. */
  private @Nullable V read(byte[] key, @Nullable Lookup<K, V> notes) {
    if (lifetimes.isTimed()) {
      return found(key, engine.get(key), notes);
    }
    byte[] header = new byte[Envelope.PLAIN_SIZE];
    return found(key, header, support.getRest(key, header), notes);
  }

  private @Nullable V found(
      byte[] key, byte[] header, byte @Nullable [] rest, @Nullable Lookup<K, V> notes) {
    if (rest == null || isUndecodable(header, notes)) {
      return null;
    }
    return Envelope.isPlain(header)
        ? decoded(key, header, coding.decodeBare(rest), notes)
        : found(key, Envelope.join(header, rest), notes);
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
    if (lookups.isEmpty()) {
      return;
    } else if (lifetimes.isTimed()) {
      foundAll(lookups, engine.getAll(Arrays.asList(engineKeys(lookups))));
      return;
    }
    byte[][] keys = engineKeys(lookups);
    byte[][] headers = new byte[keys.length][];
    for (int i = 0; i < keys.length; i++) {
      headers[i] = new byte[Envelope.PLAIN_SIZE];
    }
    byte[] @Nullable [] rests = support.getRests(keys, headers);
    for (int i = 0; i < keys.length; i++) {
      Lookup<K, V> lookup = lookups.get(i);
      lookup.value = found(keys[i], headers[i], rests[i], lookup);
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
    return engine
        .getAllAsync(Arrays.asList(engineKeys(lookups)))
        .thenAccept(found -> foundAll(lookups, found));
  }

  private byte[][] engineKeys(List<Lookup<K, V>> lookups) {
    byte[][] keys = new byte[lookups.size()][];
    for (int i = 0; i < keys.length; i++) {
      keys[i] = lookups.get(i).engineKey;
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
    figures.add(Figure.ENGINE_HITS, hits);
    figures.add(Figure.MISSES, lookups.size() - hits);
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
    FrontTable.Entry<V> decoded = front == null ? null : front.get(key);
    if (decoded == null) {
      return null;
    }
    figures.count(Figure.FRONT_HITS);
    accessed(key, decoded.header, notes);
    return decoded.value;
  }

  private @Nullable V found(byte[] key, byte @Nullable [] stored, @Nullable Lookup<K, V> notes) {
    return stored == null || isUndecodable(stored, notes)
        ? null
        : decoded(key, stored, coding.decode(stored), notes);
  }

  private boolean isUndecodable(byte[] header, @Nullable Lookup<K, V> notes) {
    return notes != null
        && notes.undecodable != null
        && Envelope.isSameWrite(header, notes.undecodable);
  }

  private @Nullable V decoded(
      byte[] key, byte[] header, @Nullable V value, @Nullable Lookup<K, V> notes) {
    if (value != null) {
      accessed(key, header, notes);
      if (front != null) {
        front.offer(key, header, value);
      }
    } else if (notes != null) {
      notes.undecodable = header;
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
