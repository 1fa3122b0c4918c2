package io.spillcache.internal.typed;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.Policy;
import io.spillcache.internal.api.ObjectSupport;
import io.spillcache.internal.core.Headroom;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/**
 * Decoded values of the hottest keys. It has no say in what is current: a value is served only if
 * the engine, asked at that moment, holds the write that it was decoded from under that key. So
 * races in filling it are harmless, a key's hash can stand for the key, and it need not hear of
 * writes, expiry or a clear.
 *
 * <p>Keeping the order of eviction costs more than a lookup, so it hears of a sample of the hits,
 * and once it is full, of the misses.
 */
final class Front<V> {
  private static final int SAMPLE = 32;

  /** A value, and the header of the write that it was decoded from. */
  static final class Decoded<V> {
    final byte[] header;
    final V value;

    private Decoded(byte[] header, V value) {
      this.header = header;
      this.value = value;
    }
  }

  private final ObjectSupport support;
  private final long size;
  private final Cache<Long, Decoded<V>> entries;
  private final Policy<Long, Decoded<V>> unrecorded;

  Front(ObjectSupport support, long size) {
    this.support = support;
    this.size = size;
    entries = Caffeine.newBuilder().maximumSize(size).executor(Runnable::run).build();
    unrecorded = entries.policy();
  }

  @Nullable Decoded<V> get(byte[] key) {
    Long hash = EngineKey.hash(key);
    Decoded<V> decoded;
    if (isSampled()) {
      Headroom.toBegin();
      decoded = entries.getIfPresent(hash);
    } else {
      decoded = unrecorded.getIfPresentQuietly(hash);
    }
    if (decoded == null || support.holds(key, decoded.header)) {
      return decoded;
    }
    forget(key);
    return null;
  }

  void offer(byte[] key, byte[] header, V value) {
    if (isSampled() || entries.estimatedSize() < size) {
      Headroom.toBegin();
      entries.put(EngineKey.hash(key), new Decoded<>(Envelope.header(header), value));
    }
  }

  /** Frees the heap early. */
  void forget(byte[] key) {
    Headroom.toBegin();
    entries.invalidate(EngineKey.hash(key));
  }

  private static boolean isSampled() {
    return ThreadLocalRandom.current().nextInt(SAMPLE) == 0;
  }
}
