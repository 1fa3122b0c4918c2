package io.spillcache.jcache;

import io.spillcache.HybridCache;
import io.spillcache.typed.Codecs;
import io.spillcache.typed.ObjectCache;
import io.spillcache.typed.ObjectCache.RemovalListener;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Tells caches of the bytes that leave the engine. The engine's listeners cannot be taken back, so
 * a name gets just one, which tells whichever cache has that name now.
 */
final class Losses {
  private final HybridCache engine;
  private final Set<String> heard = ConcurrentHashMap.newKeySet();
  private final Map<String, RemovalListener<byte[], byte[]>> listeners = new ConcurrentHashMap<>();

  Losses(HybridCache engine) {
    this.engine = engine;
  }

  void listen(String name, RemovalListener<byte[], byte[]> listener) {
    listeners.put(name, listener);
    if (heard.add(name)) {
      var unused =
          ObjectCache.builder(engine, name, Codecs.byteArrays(), Codecs.byteArrays())
              .removalListener(
                  (key, value, cause) -> {
                    RemovalListener<byte[], byte[]> present = listeners.get(name);
                    if (present != null) {
                      present.onRemoval(key, value, cause);
                    }
                  })
              .build();
    }
  }

  void forget(String name) {
    listeners.remove(name);
  }
}
