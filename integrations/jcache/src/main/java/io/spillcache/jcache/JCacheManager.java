package io.spillcache.jcache;

import io.spillcache.CacheConfig;
import io.spillcache.HybridCache;
import java.lang.System.Logger.Level;
import java.net.URI;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Properties;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import javax.cache.Cache;
import javax.cache.CacheException;
import javax.cache.CacheManager;
import javax.cache.configuration.CompleteConfiguration;
import javax.cache.configuration.Configuration;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.spi.CachingProvider;
import org.jspecify.annotations.Nullable;

/** The caches of one engine. Making and closing them holds this object's monitor. */
final class JCacheManager implements CacheManager {
  private final SpillcacheCachingProvider provider;
  private final Settings settings;
  private final StoredForms forms;
  private final HybridCache engine;
  private final Losses losses;
  private final Map<String, JCache<?, ?>> caches = new ConcurrentHashMap<>();
  private volatile boolean closed;

  /** Opens the engine, after {@code more} has added what properties cannot say. */
  JCacheManager(
      SpillcacheCachingProvider provider, Settings settings, Consumer<CacheConfig.Builder> more) {
    this.provider = provider;
    this.settings = settings;
    forms = settings.forms();
    more.accept(settings.engine);
    engine = open(settings);
    losses = new Losses(engine);
    if (!settings.hasRamSize) {
      System.getLogger("io.spillcache")
          .log(
              Level.INFO,
              "Spillcache takes its default of 64 MiB of RAM; set ram-size in " + settings.uri);
    }
  }

  private static HybridCache open(Settings settings) {
    HybridCache opened = null;
    try {
      opened = HybridCache.open(settings.engine.build());
      settings.addPools(opened);
      return opened;
    } catch (RuntimeException e) {
      if (opened != null) {
        opened.close();
      }
      throw new CacheException("cannot start from " + settings.uri + ": " + e.getMessage(), e);
    }
  }

  @Override
  public synchronized <K, V, C extends Configuration<K, V>> Cache<K, V> createCache(
      String name, C configuration) {
    requireOpen(name);
    Objects.requireNonNull(configuration, "configuration is null");
    if (caches.containsKey(name)) {
      throw new CacheException("the cache \"" + name + "\" exists already");
    }
    MutableConfiguration<K, V> copy =
        configuration instanceof CompleteConfiguration
            ? new MutableConfiguration<>((CompleteConfiguration<K, V>) configuration)
            : new MutableConfiguration<K, V>()
                .setTypes(configuration.getKeyType(), configuration.getValueType())
                .setStoreByValue(configuration.isStoreByValue());
    JCache<K, V> cache =
        new JCache<>(this, name, copy, storeOf(name, copy), engine.config().clock());
    caches.put(name, cache);
    return cache;
  }

  private <K, V> Store<K, V> storeOf(String name, Configuration<K, V> configuration) {
    Settings.OfCache own = settings.ofCache(name);
    CacheConfig config = engine.config();
    if (HibernateForms.isTimestampsRegion(name)) {
      return new HeapStore<>(Long.MAX_VALUE, null, config.clock());
    } else if (configuration.isStoreByValue()) {
      return new EngineStore<>(engine, name, own, forms.of(configuration, own.compressed), losses);
    }
    // What an earlier run stored by value would miss this run's changes.
    EngineStore.clear(engine, name);
    return new HeapStore<>(
        own.heapEntries,
        own.ttl != null ? own.ttl : config.defaultTtl().orElse(null),
        config.clock());
  }

  @Override
  public <K, V> @Nullable Cache<K, V> getCache(String name, Class<K> keys, Class<V> values) {
    Cache<K, V> cache = getCache(name);
    Objects.requireNonNull(keys, "the key type is null");
    Objects.requireNonNull(values, "the value type is null");
    if (cache instanceof JCache<K, V> ours) {
      ours.types.requireSame(keys, values);
    }
    return cache;
  }

  @Override
  @SuppressWarnings("unchecked") // As the standard has it.
  public <K, V> @Nullable Cache<K, V> getCache(String name) {
    requireOpen(name);
    return (Cache<K, V>) caches.get(name);
  }

  @Override
  public Iterable<String> getCacheNames() {
    requireOpen("");
    return Collections.unmodifiableList(caches.keySet().stream().sorted().toList());
  }

  /** It also empties a cache that an earlier run stored, and that this one has not made. */
  @Override
  public synchronized void destroyCache(String name) {
    requireOpen(name);
    JCache<?, ?> cache = caches.get(name);
    if (cache != null) {
      cache.close();
    }
    EngineStore.clear(engine, name);
  }

  @Override
  public synchronized void enableManagement(String name, boolean enabled) {
    if (getCache(name) instanceof JCache<?, ?> cache) {
      cache.enableManagement(enabled);
    }
  }

  @Override
  public synchronized void enableStatistics(String name, boolean enabled) {
    if (getCache(name) instanceof JCache<?, ?> cache) {
      cache.enableStatistics(enabled);
    }
  }

  /** Stops a cache once. Only when it has stopped can another take its name. */
  synchronized void release(JCache<?, ?> cache, Runnable stop) {
    if (cache.equals(caches.get(cache.getName()))) {
      try {
        stop.run();
      } finally {
        caches.remove(cache.getName());
      }
    }
  }

  @Override
  public synchronized void close() {
    if (!closed) {
      closed = true;
      try {
        Each.of(List.copyOf(caches.values()), Cache::close);
      } finally {
        provider.release(this, engine::close);
      }
    }
  }

  @Override
  public boolean isClosed() {
    return closed;
  }

  @Override
  public CachingProvider getCachingProvider() {
    return provider;
  }

  @Override
  public URI getURI() {
    return settings.uri;
  }

  @Override
  public ClassLoader getClassLoader() {
    return settings.loader;
  }

  @Override
  public Properties getProperties() {
    return settings.given;
  }

  @Override
  public <T> T unwrap(Class<T> type) {
    return Types.unwrap(type.isInstance(this) ? this : engine, type);
  }

  private void requireOpen(String cacheName) {
    if (closed) {
      throw new IllegalStateException("the manager of " + settings.uri + " is closed");
    }
    Objects.requireNonNull(cacheName, "the cache's name is null");
  }
}
