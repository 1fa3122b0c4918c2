package io.spillcache.internal.typed;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import io.spillcache.HybridCache;
import io.spillcache.ReadHandle;
import org.jspecify.annotations.Nullable;

/**
 * Decoded values of the hottest keys. It has no say in what is current: a value is served only if
 * the engine, asked at that moment, holds the write that it was decoded from. So races in filling
 * it are harmless, and it need not hear of writes, expiry or a clear.
 */
final class Front<V> {
  private record Decoded<V>(long stamp, V value) {}

  private final HybridCache engine;
  private final Cache<EngineKey, Decoded<V>> entries;

  Front(HybridCache engine, long size) {
    this.engine = engine;
    entries = Caffeine.newBuilder().maximumSize(size).executor(Runnable::run).build();
  }

  @Nullable V get(EngineKey key) {
    Decoded<V> decoded = entries.getIfPresent(key);
    if (decoded == null) {
      return null;
    }
    // Not peek: the hit must count, or RAM would evict the hottest items as unused.
    try (ReadHandle item = engine.findFast(key.bytes)) {
      if (item.isPresent() && Envelope.hasStamp(item.memory(), decoded.stamp())) {
        return decoded.value();
      }
    }
    forget(key);
    return null;
  }

  void remember(EngineKey key, long stamp, V value) {
    entries.put(key, new Decoded<>(stamp, value));
  }

  /** Frees the heap early, and saves the next lookup a check. */
  void forget(EngineKey key) {
    entries.invalidate(key);
  }
}
