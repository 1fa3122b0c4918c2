package io.spillcache.infinispan;

import io.spillcache.CacheConfig;
import io.spillcache.HybridCache;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Arrays;
import java.util.Optional;
import java.util.function.Supplier;
import org.infinispan.configuration.cache.Configuration;
import org.infinispan.globalstate.GlobalStateManager;
import org.infinispan.globalstate.ScopedPersistentState;
import org.infinispan.persistence.spi.InitializationContext;
import org.jspecify.annotations.Nullable;

/**
 * Decides whether a store may start with what its last run left. A run that can be resumed leaves a
 * receipt in the persistence directory, and the next run must expect the very same one.
 */
final class Restarts {
  private static final String FILE = "infinispan.txt";

  private final CacheConfig config;
  private final Configuration cache;
  private final String contents;
  private final Supplier<Optional<ScopedPersistentState>> clusterShutdown;

  Restarts(CacheConfig config, InitializationContext context, GlobalStateManager globalState) {
    this.config = config;
    String name = context.getCache().getName();
    cache = context.getCache().getCacheConfiguration();
    clusterShutdown = () -> globalState.readScopedState(name);
    // If any of these changes, a key's entry is in another place, where writes would not reach it.
    contents =
        String.join(
            "\n",
            "layout 1",
            "cache " + name,
            "segments " + cache.clustering().hash().numSegments(),
            "groups " + cache.clustering().hash().groups().enabled(),
            "partitioner " + context.getKeyPartitioner().getClass().getName(),
            "marshaller " + context.getPersistenceMarshaller().getUserMarshaller().mediaType(),
            "keys " + cache.encoding().keyDataType().mediaType(),
            "values " + cache.encoding().valueDataType().mediaType(),
            "");
  }

  HybridCache start() throws IOException {
    Path file = file();
    if (file == null) {
      return HybridCache.create(config);
    }
    String expected = receipt();
    boolean resume =
        expected != null
            && Files.exists(file)
            && Arrays.equals(Files.readAllBytes(file), expected.getBytes(StandardCharsets.UTF_8));
    HybridCache engine = resume ? HybridCache.open(config) : HybridCache.create(config);
    try {
      // After a kill, the cluster or memory may have had later values than the store.
      boolean survivesKill = !isClustered() && !cache.persistence().passivation();
      leave(file, survivesKill ? expected : null);
      return engine;
    } catch (IOException | RuntimeException e) {
      engine.close();
      throw e;
    }
  }

  void stop(HybridCache engine) throws IOException {
    try (engine) {
      Path file = file();
      if (file != null && config.persistence().filter(Files::isDirectory).isPresent()) {
        leave(file, receipt());
      }
    }
  }

  private @Nullable Path file() {
    return config.persistence().map(directory -> directory.resolve(FILE)).orElse(null);
  }

  private boolean isClustered() {
    return cache.clustering().cacheMode().isClustered();
  }

  /** Infinispan has a record of the cache only from a shutdown of the cluster until its return. */
  private @Nullable String receipt() {
    if (!isClustered()) {
      return contents + "local\n";
    }
    return clusterShutdown
        .get()
        .map(state -> state.getProperty("@timestamp") + " " + state.getChecksum())
        .map(shutdown -> contents + "shutdown " + shutdown + "\n")
        .orElse(null);
  }

  private static void leave(Path file, @Nullable String receipt) throws IOException {
    Files.deleteIfExists(file);
    if (receipt != null) {
      Files.writeString(file, receipt, StandardOpenOption.CREATE_NEW);
    }
  }
}
