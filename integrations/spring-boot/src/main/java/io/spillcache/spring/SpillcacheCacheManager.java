package io.spillcache.spring;

import static io.spillcache.spring.SpillcacheProperties.ifSet;

import io.spillcache.CacheConfig;
import io.spillcache.HybridCache;
import io.spillcache.spring.SpillcacheProperties.CacheSettings;
import io.spillcache.typed.Codec;
import io.spillcache.typed.ObjectCache;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;

/** Gives each name an object cache on one engine, when it is first asked for. */
final class SpillcacheCacheManager implements CacheManager {
  private static final CacheSettings NO_SETTINGS = new CacheSettings(null, null, null, false);

  private final HybridCache engine;
  private final Map<String, CacheSettings> settings;
  private final SpringCodecs codecs;
  private final StoredNames storedNames;
  private final Map<String, SpringCache> caches = new ConcurrentHashMap<>();
  private final List<Consumer<ObjectCache<?, ?>>> observers = new ArrayList<>();

  SpillcacheCacheManager(
      HybridCache engine, Map<String, CacheSettings> settings, SpringCodecs codecs) {
    this.engine = engine;
    this.settings = settings;
    this.codecs = codecs;
    storedNames = new StoredNames(engine);
    storedNames.names().forEach(this::getCache);
    // Now, so that a bad setting stops the start and not a request.
    settings.keySet().forEach(this::getCache);
  }

  @Override
  public Cache getCache(String name) {
    Cache cache = caches.get(name);
    return cache != null ? cache : add(name);
  }

  @Override
  public Collection<String> getCacheNames() {
    return caches.keySet().stream().sorted().toList();
  }

  /** Shows the observer each cache, now or when it is made. */
  synchronized void forEveryCache(Consumer<ObjectCache<?, ?>> observer) {
    observers.add(observer);
    caches.values().forEach(cache -> observer.accept(cache.getNativeCache()));
  }

  private synchronized Cache add(String name) {
    SpringCache known = caches.get(name);
    if (known != null) {
      return known;
    }
    SpringCache cache = create(name);
    storedNames.add(name);
    caches.put(name, cache);
    observers.forEach(observer -> observer.accept(cache.getNativeCache()));
    return cache;
  }

  private SpringCache create(String name) {
    CacheSettings own = settingsOf(name);
    SizeWarnings warnings = new SizeWarnings(name);
    Codec<Object> values =
        warnings.watching(codecs.values(name, own.compressed()), engine.maxValueSize());
    ObjectCache.Builder<Object, Object> builder =
        ObjectCache.builder(engine, name, codecs.keys(name), values);
    String prefix = "caches." + name;
    ifSet(prefix + ".ttl", own.ttl(), ttl -> builder.defaultTtl(CacheConfig.parseDuration(ttl)));
    ifSet(
        prefix + ".expire-after-access",
        own.expireAfterAccess(),
        idle -> builder.expireAfterAccess(CacheConfig.parseDuration(idle)));
    ifSet(prefix + ".pool", own.pool(), builder::pool);
    return new SpringCache(builder.build(), warnings);
  }

  /** An environment variable's name loses its case, and a property's its punctuation. */
  private CacheSettings settingsOf(String name) {
    return settings.getOrDefault(
        name,
        settings.entrySet().stream()
            .filter(entry -> relaxed(entry.getKey()).equalsIgnoreCase(relaxed(name)))
            .map(Map.Entry::getValue)
            .findFirst()
            .orElse(NO_SETTINGS));
  }

  private static String relaxed(String name) {
    return name.replaceAll("\\p{Punct}", "");
  }
}
