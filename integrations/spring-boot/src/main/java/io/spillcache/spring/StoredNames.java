package io.spillcache.spring;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.StandardOpenOption.APPEND;
import static java.nio.file.StandardOpenOption.CREATE;

import io.spillcache.HybridCache;
import io.spillcache.StartMode;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URLDecoder;
import java.net.URLEncoder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

/**
 * The names of the caches that a persistent engine may hold. Without them, clearing every cache
 * after a restart would miss those not yet used, and leave their stale values. They are in a file,
 * one to a line and URL-encoded, since the engine might evict them. Not thread-safe.
 */
final class StoredNames {
  private final @Nullable Path file;
  private final Set<String> names = new HashSet<>();

  StoredNames(HybridCache engine) {
    file =
        engine
            .config()
            .persistence()
            .map(directory -> directory.resolve("spring-caches.txt"))
            .orElse(null);
    try {
      if (file != null && engine.startMode() == StartMode.COLD) {
        Files.deleteIfExists(file);
      } else if (file != null && Files.exists(file)) {
        new String(Files.readAllBytes(file), UTF_8).lines().forEach(this::read);
      }
    } catch (IOException e) {
      throw new UncheckedIOException("cannot read the names of the caches in " + file, e);
    }
  }

  private void read(String line) {
    try {
      String name = URLDecoder.decode(line, UTF_8);
      if (!name.isEmpty() && name.getBytes(UTF_8).length <= 255) {
        names.add(name);
      }
    } catch (IllegalArgumentException torn) {
      // Its cache never held an entry.
    }
  }

  List<String> names() {
    return List.copyOf(names);
  }

  /** To be called before the cache's first write. */
  void add(String name) {
    try {
      if (file != null && names.add(name)) {
        // The line break comes first, so that a torn line cannot run into this one.
        Files.writeString(file, "\n" + URLEncoder.encode(name, UTF_8), CREATE, APPEND);
      }
    } catch (IOException e) {
      LogFactory.getLog("io.spillcache")
          .warn(
              "After a restart, the cache \"" + name + "\" will be listed only once it is used", e);
    }
  }
}
