package io.spillcache.internal.it.scenario;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.spillcache.HybridCache;
import io.spillcache.ReadHandle;
import java.util.List;

/** The ways to look a key up, each of which the policies must hear of. */
enum Way {
  GET,
  GET_INTO,
  GET_ASYNC,
  GET_ALL_ASYNC,
  GET_ALL,
  GET_ALL_INTO,
  FIND;

  boolean hits(HybridCache cache, String key) {
    return switch (this) {
      case GET -> cache.get(key) != null;
      case GET_INTO -> cache.get(key, new byte[4096]) >= 0;
      case GET_ASYNC -> cache.getAsync(key).join() != null;
      case GET_ALL_ASYNC -> cache.getAllAsync(List.of(key)).join().get(0) != null;
      case GET_ALL -> cache.getAll(List.of(key)).get(0) != null;
      case GET_ALL_INTO ->
          cache.getAll(new byte[][] {key.getBytes(UTF_8)}, new byte[1][4096], new int[1]) == 1;
      case FIND -> {
        try (ReadHandle item = cache.find(key)) {
          yield item.isPresent();
        }
      }
    };
  }
}
