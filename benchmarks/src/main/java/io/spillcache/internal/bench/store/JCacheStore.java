package io.spillcache.internal.bench.store;

import io.spillcache.HybridCache;
import io.spillcache.internal.bench.work.Items;
import io.spillcache.jcache.SpillcacheCachingProvider;
import java.nio.file.Path;
import java.util.Properties;
import javax.cache.Cache;
import javax.cache.CacheManager;
import javax.cache.configuration.Configuration;
import javax.cache.configuration.MutableConfiguration;
import org.ehcache.config.builders.CacheConfigurationBuilder;
import org.ehcache.core.config.DefaultConfiguration;
import org.ehcache.impl.config.persistence.DefaultPersistenceConfiguration;
import org.ehcache.jsr107.Eh107Configuration;
import org.ehcache.jsr107.EhcacheCachingProvider;
import org.jspecify.annotations.Nullable;

/** A {@code javax.cache.Cache} of numbers to arrays, from either provider. */
public final class JCacheStore implements Store {
  private final CacheManager manager;
  private final Cache<Long, byte[]> cache;
  private final Runnable settle;
  private final long ram;

  private JCacheStore(
      CacheManager manager, Configuration<Long, byte[]> configuration, Runnable settle, long ram) {
    this.manager = manager;
    this.settle = settle;
    this.ram = ram;
    cache = manager.createCache("bench", configuration);
  }

  /** An empty store, with its files in {@code dir}. */
  public static JCacheStore open(Engine engine, Sizing sizing, Path dir) {
    return switch (engine) {
      case SPILLCACHE -> spillcache(sizing, dir);
      case EHCACHE -> ehcache(sizing, dir);
      default -> throw new IllegalArgumentException(engine.label() + " is no JCache provider");
    };
  }

  private static JCacheStore spillcache(Sizing sizing, Path dir) {
    Properties properties = new Properties();
    properties.setProperty("ram-size", Long.toString(sizing.ram()));
    properties.setProperty("nvm.size", Long.toString(sizing.flash()));
    properties.setProperty("nvm.path", dir.resolve("flash").toString());
    CacheManager manager = new SpillcacheCachingProvider().getCacheManager(null, null, properties);
    return new JCacheStore(
        manager,
        new MutableConfiguration<Long, byte[]>().setTypes(Long.class, byte[].class),
        manager.unwrap(HybridCache.class)::flush,
        sizing.ram());
  }

  private static JCacheStore ehcache(Sizing sizing, Path dir) {
    EhcacheCachingProvider provider = new EhcacheCachingProvider();
    return new JCacheStore(
        provider.getCacheManager(
            provider.getDefaultURI(),
            new DefaultConfiguration(
                provider.getDefaultClassLoader(),
                new DefaultPersistenceConfiguration(dir.resolve("ehcache").toFile()))),
        Eh107Configuration.fromEhcacheCacheConfiguration(
            CacheConfigurationBuilder.newCacheConfigurationBuilder(
                Long.class, byte[].class, EhcacheStore.tiers(sizing))),
        () -> EhcacheStore.force(dir),
        sizing.ram());
  }

  @Override
  public byte @Nullable [] get(byte[] key, byte[] into) {
    return cache.get(Items.longAt(key, 0));
  }

  @Override
  public long sum(byte[] key) {
    byte[] value = cache.get(Items.longAt(key, 0));
    return value == null ? 0 : Items.sum(value);
  }

  @Override
  public void put(byte[] key, byte[] value) {
    cache.put(Items.longAt(key, 0), value);
  }

  @Override
  public long items() {
    long items = 0;
    for (var unused : cache) {
      items++;
    }
    return items;
  }

  /** All that it was given: the standard does not tell how much is in use. */
  @Override
  public long usedBytes() {
    return ram;
  }

  @Override
  public void settle() {
    settle.run();
  }

  @Override
  public void close() {
    manager.close();
  }
}
