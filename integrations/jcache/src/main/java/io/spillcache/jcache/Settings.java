package io.spillcache.jcache;

import io.spillcache.CacheConfig;
import io.spillcache.HybridCache;
import io.spillcache.Pool;
import io.spillcache.typed.CodecFactory;
import java.io.IOException;
import java.net.URI;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.TreeMap;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;

/** A manager's properties, all checked before anything is opened. */
final class Settings {
  /** What the properties say of one cache. */
  static final class OfCache {
    @Nullable Duration ttl;
    String pool = Pool.DEFAULT;
    boolean compressed;
    long heapEntries = 10_000;
  }

  /** Frameworks hand every provider their own properties, which have prefixes of their own. */
  private static final Pattern OURS = Pattern.compile("[^.]*|(nvm|pools|caches)\\..*");

  final URI uri;
  final ClassLoader loader;
  final Properties given;
  final CacheConfig.Builder engine;
  final boolean hasRamSize;

  private final Properties ofEngine = new Properties();
  private final Map<String, Long> pools = new TreeMap<>();
  private final Map<String, OfCache> caches = new HashMap<>();
  private CodecFactory codecs = CodecFactory.defaults();
  private List<String> allowedClasses = List.of();

  Settings(URI uri, ClassLoader loader, Properties given) {
    this.uri = uri;
    this.loader = loader;
    this.given = given;
    try {
      Properties all = PropertiesFile.read(uri, loader);
      given.stringPropertyNames().stream()
          .filter(OURS.asMatchPredicate())
          .forEach(name -> all.setProperty(name, given.getProperty(name)));
      // A plain put can give a number, which stringPropertyNames leaves out.
      given.forEach(
          (name, value) -> {
            if (OURS.matcher(name.toString()).matches()) {
              all.setProperty(name.toString(), value.toString());
            }
          });
      all.stringPropertyNames().forEach(name -> take(name, all.getProperty(name).strip()));
      caches.forEach(this::checkPool);
      hasRamSize = ofEngine.containsKey("ram-size");
      addDefaults();
      engine = CacheConfig.builder(ofEngine);
    } catch (IOException e) {
      throw new CacheException("cannot read the properties file " + uri + ": " + e, e);
    } catch (IllegalArgumentException e) {
      throw new CacheException("the properties of " + uri + " are refused: " + e.getMessage(), e);
    }
  }

  OfCache ofCache(String name) {
    return caches.getOrDefault(name, new OfCache());
  }

  StoredForms forms() {
    return new StoredForms(codecs.withClassLoader(loader), allowedClasses, loader);
  }

  void addPools(HybridCache opened) {
    pools.forEach(opened::addPool);
  }

  private void addDefaults() {
    ofEngine.putIfAbsent("ram-size", "64MiB");
    if (ofEngine.containsKey("nvm.path") && ofEngine.containsKey("nvm.size")) {
      ofEngine.putIfAbsent("nvm.admission", "adaptive");
      if (ofEngine.containsKey("persistence")) {
        ofEngine.putIfAbsent("nvm.save-on-shutdown", "5s");
      }
    }
  }

  /** An empty value is none, so that code can take back what the file says. */
  private void take(String name, String value) {
    try {
      if (value.isEmpty()) {
        return;
      } else if (name.startsWith("caches.")) {
        takeOfCache(name.substring("caches.".length()), value);
      } else if (name.startsWith("pools.")) {
        pools.put(name.substring("pools.".length()), CacheConfig.parseSize(value));
      } else if (name.equals("allowed-classes")) {
        allowedClasses = List.of(value.split(","));
        var unused = CodecFactory.defaults().withAllowedClasses(allowedClasses);
      } else if (name.equals("codec-factory")) {
        codecs = suppliedBy(value);
      } else {
        ofEngine.setProperty(name, value);
      }
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException(name + ": " + e.getMessage(), e);
    }
  }

  /** A cache's name may have dots, as Hibernate's regions do. */
  private void takeOfCache(String nameAndSetting, String value) {
    int dot = nameAndSetting.lastIndexOf('.');
    OfCache cache =
        caches.computeIfAbsent(nameAndSetting.substring(0, Math.max(0, dot)), n -> new OfCache());
    switch (dot < 1 ? "" : nameAndSetting.substring(dot + 1)) {
      case "ttl" -> {
        cache.ttl = CacheConfig.parseDuration(value);
        require(cache.ttl.compareTo(Duration.ZERO) > 0, value, "positive");
      }
      case "pool" -> cache.pool = value;
      case "compressed" -> {
        require(value.matches("(?i)true|false"), value, "true or false");
        cache.compressed = Boolean.parseBoolean(value);
      }
      case "heap-entries" -> {
        require(value.matches("[1-9]\\d{0,17}"), value, "a positive whole number");
        cache.heapEntries = Long.parseLong(value);
      }
      default ->
          throw new IllegalArgumentException(
              "a cache's settings are caches.NAME.ttl, .pool, .compressed and .heap-entries");
    }
  }

  private void checkPool(String name, OfCache cache) {
    if (!cache.pool.equals(Pool.DEFAULT) && !pools.containsKey(cache.pool)) {
      throw new IllegalArgumentException(
          "caches." + name + ".pool: there is no pools." + cache.pool + " to give its size");
    }
  }

  private CodecFactory suppliedBy(String className) {
    try {
      Object made = Class.forName(className, true, loader).getConstructor().newInstance();
      if (made instanceof Supplier<?> supplier && supplier.get() instanceof CodecFactory factory) {
        return factory;
      }
      throw new IllegalArgumentException(className + " is not a Supplier<CodecFactory>");
    } catch (ReflectiveOperationException e) {
      throw new IllegalArgumentException("cannot make a " + className + ": " + e, e);
    }
  }

  private static void require(boolean holds, String value, String rule) {
    if (!holds) {
      throw new IllegalArgumentException("\"" + value + "\" is not " + rule);
    }
  }
}
