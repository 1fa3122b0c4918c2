package io.spillcache.jcache;

import io.spillcache.HybridCache;
import java.io.IOException;
import java.io.StringReader;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Properties;
import java.util.concurrent.atomic.AtomicLong;
import javax.cache.Cache;
import javax.cache.CacheManager;
import javax.cache.configuration.MutableConfiguration;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/** Opens managers on a clock that the test moves, and closes them after it. */
final class Managers implements AfterEachCallback {
  final AtomicLong millis = new AtomicLong(1_800_000_000_000L);
  private final List<CacheManager> opened = new ArrayList<>();

  CacheManager open(String... lines) {
    Properties properties = new Properties();
    try {
      properties.load(new StringReader("ram-size=4MiB\n" + String.join("\n", lines)));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    SpillcacheCachingProvider provider = new SpillcacheCachingProvider();
    CacheManager manager =
        new JCacheManager(
            provider,
            new Settings(provider.getDefaultURI(), provider.getDefaultClassLoader(), properties),
            config -> config.clock(() -> Instant.ofEpochMilli(millis.get())));
    opened.add(manager);
    return manager;
  }

  static String flash(Path directory) {
    return "nvm.size=64MiB\nnvm.path=" + directory.resolve("flash");
  }

  static String persistent(Path directory) {
    return "persistence=" + directory.resolve("state") + "\nshared-memory-directory=" + directory;
  }

  static Cache<Object, Object> untyped(CacheManager manager, String name) {
    return manager.createCache(name, new MutableConfiguration<>());
  }

  /** Writes so much that nothing older is left in RAM. */
  static void flood(CacheManager manager) {
    HybridCache engine = manager.unwrap(HybridCache.class);
    for (int i = 0; i < 3 * engine.config().ramSize() / 1000; i++) {
      engine.put("flood" + i, new byte[1000]);
      // Reads promote it, so that it displaces what was read before, too.
      engine.get("flood" + i);
      engine.get("flood" + i);
    }
    engine.flush();
  }

  @Override
  public void afterEach(ExtensionContext context) {
    opened.forEach(CacheManager::close);
  }
}
