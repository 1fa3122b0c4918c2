package io.spillcache.infinispan;

import io.spillcache.HybridCache;
import io.spillcache.ReadHandle;
import io.spillcache.StartMode;
import io.spillcache.typed.Codecs;
import io.spillcache.typed.ObjectCache;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.infinispan.commons.util.IntSet;
import org.infinispan.commons.util.IntSets;
import org.jspecify.annotations.Nullable;

/**
 * Stored entries by segment and hash. Each segment is an object cache, named by its number, so that
 * it can be dropped in constant time. Only the methods that return a stage never wait.
 */
final class Segments {
  /** Sees the entries of a walk. */
  @FunctionalInterface
  interface Visitor {
    /** The supplier copies the entry out, and is valid during the call alone. */
    void visit(int segment, long hash, Supplier<byte[]> stored);
  }

  // An object cache's item is as docs/formats.md has it.
  private static final int NAME_OFFSET = 2;
  private static final int VALUE_OFFSET = 9;

  final HybridCache engine;
  private final List<ObjectCache<Long, byte[]>> caches = new ArrayList<>();

  /** The segments that may have entries. */
  private final IntSet used;

  private final Warning tooLarge = new Warning("An entry is too large to store, so it is evicted");

  Segments(HybridCache engine, int count) {
    this.engine = engine;
    used = IntSets.concurrentSet(count);
    for (int segment = 0; segment < count; segment++) {
      caches.add(
          ObjectCache.of(engine, Integer.toString(segment), Codecs.longs(), Codecs.byteArrays()));
      if (engine.startMode() != StartMode.COLD) {
        used.set(segment);
      }
    }
  }

  int count() {
    return caches.size();
  }

  /** Those of the segments that may have entries. */
  IntSet usedOf(IntSet segments) {
    IntSet found = IntSets.mutableEmptySet(count());
    segments.intStream().filter(used::contains).forEach(found::set);
    return found;
  }

  /** It takes the engine's items to be spread evenly, and counts dropped ones until they go. */
  long estimateSize(IntSet segments) {
    return engine.stats().items() * usedOf(segments).size() / Math.max(1, used.size());
  }

  CompletableFuture<byte @Nullable []> get(int segment, long hash) {
    return caches.get(segment).getIfPresentAsync(hash);
  }

  CompletableFuture<Map<Long, byte[]>> getAll(int segment, List<Long> hashes) {
    return caches.get(segment).getAllPresentAsync(hashes);
  }

  /** The older entry is gone even if this one is not kept. */
  void put(int segment, long hash, byte[] stored, @Nullable Duration ttl) {
    try {
      if (ttl == null) {
        caches.get(segment).put(hash, stored);
      } else {
        caches.get(segment).put(hash, stored, ttl);
      }
    } catch (IllegalArgumentException e) {
      // Failing the write would leave the owners with different values.
      tooLarge.logOnce(e);
    }
    used.set(segment);
  }

  void remove(int segment, long hash) {
    caches.get(segment).invalidate(hash);
  }

  /** Removes the entry unless a write has changed it, and tells whether it did. */
  boolean remove(int segment, long hash, byte[] stored) {
    return caches.get(segment).remove(hash, stored);
  }

  void drop(IntSet segments) {
    for (int segment : segments) {
      if (used.remove(segment)) {
        caches.get(segment).invalidateAll();
      }
    }
  }

  /** Visits every segment's entries, in one pass over flash. */
  void walk(Visitor visitor) {
    engine.forEach(
        item -> {
          byte[] key = item.key();
          int nameLength = key.length - NAME_OFFSET - Long.BYTES;
          visitor.visit(
              Integer.parseInt(new String(key, NAME_OFFSET, nameLength, StandardCharsets.UTF_8)),
              java.nio.ByteBuffer.wrap(key).getLong(NAME_OFFSET + nameLength),
              () -> copyOut(item));
        });
  }

  /** Closes the handle, so that a visitor that waits pins nothing. */
  private static byte[] copyOut(ReadHandle item) {
    try (item) {
      byte[] stored = new byte[item.size() - VALUE_OFFSET];
      item.memory().get(VALUE_OFFSET, stored);
      return stored;
    }
  }
}
