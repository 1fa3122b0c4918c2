package io.spillcache.spring;

import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.boot.context.properties.source.InvalidConfigurationPropertyValueException;
import org.springframework.util.StringUtils;

/**
 * The properties, whose descriptions IDEs show. Sizes and durations stay text, so that the engine
 * reads them as it does everywhere else.
 *
 * @param name Name of the engine in metrics, logs and threads.
 * @param ramSize Size of the RAM tier, which is off the Java heap, such as 512MiB or 4G.
 * @param defaultTtl Time to live in caches that have none of their own, such as 30s, 6h or PT6H.
 * @param persistence Directory that makes the caches outlive the application.
 * @param sharedMemoryDirectory Where a persistent engine maps its memory. By default /dev/shm.
 * @param nativeAccess Whether to use huge pages and the kernel's asynchronous I/O.
 * @param nvm The flash tier.
 * @param record A trace of the traffic, from which to choose the sizes.
 * @param pools Budgets of RAM by name, such as 64MiB, from which no other pool's churn evicts.
 * @param caches Settings of single caches, by name.
 * @param allowedClasses Classes that keys and values may be of, such as com.shop.Order, com.shop.*
 *     or com.shop.** with subpackages. By default all.
 */
@ConfigurationProperties(prefix = "spillcache", ignoreUnknownFields = false)
record SpillcacheProperties(
    @Nullable String name,
    @Nullable String ramSize,
    @Nullable String defaultTtl,
    @Nullable String persistence,
    @Nullable String sharedMemoryDirectory,
    @Nullable Boolean nativeAccess,
    @DefaultValue Nvm nvm,
    @DefaultValue Recording record,
    @DefaultValue Map<String, String> pools,
    @DefaultValue Map<String, CacheSettings> caches,
    @DefaultValue List<String> allowedClasses) {

  /**
   * The flash tier.
   *
   * @param path File of the flash tier, or its directory with RocksDB.
   * @param size Size of the flash tier, such as 100G.
   * @param backend Where flash keeps its items: in a file, or in RocksDB.
   * @param admission Which evictions are written to flash: adaptive, all, reused or a probability.
   * @param writeBudget Most that is written to flash in a day, such as 500G.
   * @param compression Compression of the RocksDB back end.
   * @param saveOnShutdown How long a shutdown may write RAM's entries to flash, or 0 for not at
   *     all. By default 5s with persistence.
   */
  record Nvm(
      @Nullable String path,
      @Nullable String size,
      @Nullable String backend,
      @Nullable String admission,
      @Nullable String writeBudget,
      @Nullable String compression,
      @Nullable String saveOnShutdown) {}

  /**
   * A trace of the traffic.
   *
   * @param file File to record a trace in, for the commands size and replay. It holds no key or
   *     value.
   * @param keyShare Share of the keys that is recorded, up to 1.
   */
  record Recording(@Nullable String file, @DefaultValue("0.1") double keyShare) {
    Recording {
      if (!(keyShare >= 0.000001 && keyShare <= 1)) {
        throw new InvalidConfigurationPropertyValueException(
            "spillcache.record.key-share", keyShare, "it is not a share from 0.000001 to 1");
      }
    }
  }

  /**
   * One cache.
   *
   * @param ttl Time to live after a write, such as 10m.
   * @param expireAfterAccess Time after its last read or write at which an entry expires.
   * @param pool Name of the pool that holds the entries.
   * @param compressed Whether to compress the values, in RAM and on flash.
   */
  record CacheSettings(
      @Nullable String ttl,
      @Nullable String expireAfterAccess,
      @Nullable String pool,
      boolean compressed) {}

  /** Uses a property that is set, and lets Boot report a refusal with the property's origin. */
  static void ifSet(String name, @Nullable String value, Consumer<String> use) {
    try {
      if (StringUtils.hasText(value)) {
        use.accept(value.strip());
      }
    } catch (IllegalArgumentException e) {
      throw new InvalidConfigurationPropertyValueException(
          "spillcache." + name, value, e.getMessage());
    }
  }
}
