package io.spillcache.jcache;

import java.net.URI;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Properties;
import java.util.function.Predicate;
import javax.cache.CacheManager;
import javax.cache.configuration.OptionalFeature;
import javax.cache.spi.CachingProvider;
import org.jspecify.annotations.Nullable;

/**
 * Spillcache as a JCache provider. Each manager has an engine of its own, which it gives to {@code
 * unwrap(HybridCache.class)} and shuts down when it is closed.
 *
 * <p>A manager's URI names its properties file: by a path, by a URL, or as {@code classpath:NAME}.
 * The default is {@code classpath:spillcache.properties}, which need not exist.
 */
public final class SpillcacheCachingProvider implements CachingProvider {
  private record Scope(URI uri, ClassLoader loader) {}

  private final Map<Scope, JCacheManager> managers = new HashMap<>();

  /** For the service loader. Get the shared one from {@link javax.cache.Caching}. */
  public SpillcacheCachingProvider() {}

  @Override
  public synchronized CacheManager getCacheManager(
      @Nullable URI uri, @Nullable ClassLoader loader, @Nullable Properties properties) {
    Scope scope = scopeOf(uri, loader);
    JCacheManager manager = managers.get(scope);
    if (manager == null) {
      Properties given = properties == null ? getDefaultProperties() : properties;
      manager = new JCacheManager(this, new Settings(scope.uri, scope.loader, given), config -> {});
      managers.put(scope, manager);
    }
    return manager;
  }

  @Override
  public CacheManager getCacheManager(@Nullable URI uri, @Nullable ClassLoader loader) {
    return getCacheManager(uri, loader, null);
  }

  @Override
  public CacheManager getCacheManager() {
    return getCacheManager(null, null, null);
  }

  @Override
  public ClassLoader getDefaultClassLoader() {
    return SpillcacheCachingProvider.class.getClassLoader();
  }

  @Override
  public URI getDefaultURI() {
    return PropertiesFile.DEFAULT;
  }

  @Override
  public Properties getDefaultProperties() {
    return new Properties();
  }

  @Override
  public boolean isSupported(OptionalFeature feature) {
    return feature == OptionalFeature.STORE_BY_REFERENCE;
  }

  @Override
  public void close() {
    closeWhere(scope -> true);
  }

  @Override
  public void close(@Nullable ClassLoader loader) {
    ClassLoader chosen = scopeOf(null, loader).loader;
    closeWhere(scope -> scope.loader.equals(chosen));
  }

  @Override
  public void close(@Nullable URI uri, @Nullable ClassLoader loader) {
    closeWhere(scopeOf(uri, loader)::equals);
  }

  /** Ends a manager's engine. No new manager opens the same files meanwhile. */
  synchronized void release(JCacheManager manager, Runnable shutDown) {
    managers.values().remove(manager);
    shutDown.run();
  }

  private void closeWhere(Predicate<Scope> chosen) {
    List<JCacheManager> closing;
    synchronized (this) {
      closing = managers.keySet().stream().filter(chosen).map(managers::get).toList();
    }
    Each.of(closing, JCacheManager::close);
  }

  private Scope scopeOf(@Nullable URI uri, @Nullable ClassLoader loader) {
    return new Scope(
        Objects.requireNonNullElse(uri, getDefaultURI()),
        Objects.requireNonNullElse(loader, getDefaultClassLoader()));
  }
}
