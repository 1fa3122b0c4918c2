package io.spillcache.spring;

import io.spillcache.typed.Codec;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

/**
 * Says, once for each class, that a cache passes over a value for its size. That is the data's
 * fault and not the program's, so the call goes on.
 */
final class SizeWarnings {
  private final String cache;
  private final Set<Class<?>> warned = ConcurrentHashMap.newKeySet();

  SizeWarnings(String cache) {
    this.cache = cache;
  }

  /** The same codec, which warns of a value over the limit. A load would drop it in silence. */
  Codec<Object> watching(Codec<Object> codec, int limit) {
    return Codec.of(
        value -> {
          byte[] bytes = codec.encode(value);
          if (bytes.length > limit) {
            warn(value, "it takes " + bytes.length + " bytes, and ram-size allows " + limit);
          }
          return bytes;
        },
        codec::decode);
  }

  void warn(Object value, @Nullable String reason) {
    if (warned.add(value.getClass())) {
      LogFactory.getLog("io.spillcache")
          .warn(
              "The cache \""
                  + cache
                  + "\" does not keep a "
                  + value.getClass().getTypeName()
                  + ": "
                  + reason);
    }
  }
}
