package io.spillcache.internal.cli.replay;

import io.spillcache.CacheConfig;
import io.spillcache.HybridCache;
import io.spillcache.internal.cli.sim.Sample;
import io.spillcache.internal.cli.text.BadInputException;
import io.spillcache.internal.cli.text.Sizes;
import io.spillcache.internal.cli.text.Text;
import io.spillcache.internal.core.KeyHasher;
import io.spillcache.internal.hybrid.Engine;
import io.spillcache.internal.persist.Intent;
import io.spillcache.internal.persist.Seams;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.FileStore;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A cache for one replay, whose files are removed when it is closed or the JVM is stopped. */
final class ScratchCache implements AutoCloseable {
  private static final Set<String> IN_MEMORY = Set.of("tmpfs", "ramfs");

  private final Thread hook = new Thread(this::discard, "spillcache-cleanup");
  private @Nullable Path directory;
  private @Nullable HybridCache cache;
  private boolean discarded;

  ScratchCache() {
    Runtime.getRuntime().addShutdownHook(hook);
  }

  /** Makes a private directory with room for {@code bytes}, in {@code parent} or else on a disk. */
  synchronized Path directory(@Nullable Path parent, long bytes) {
    checkRunning();
    Path place = parent == null ? onDisk(bytes) : parent;
    try {
      Files.createDirectories(place);
      long free = Files.getFileStore(place).getUsableSpace();
      if (free < bytes) {
        throw new BadInputException(
            String.format(
                "--nvm is %s, but %s has only %s free: choose another --dir, or predict the result"
                    + " with the size command",
                Sizes.format(bytes), place, Sizes.format(free)));
      }
      directory = Files.createTempDirectory(place, "spillcache-replay-");
      return directory;
    } catch (IOException e) {
      throw new BadInputException("cannot write in " + place + ": " + Text.reason(e), e);
    }
  }

  synchronized HybridCache create(CacheConfig config) {
    checkRunning();
    // Nothing is left to chance, so that a replay can be repeated.
    SplittableRandom seeds = new SplittableRandom(1);
    cache =
        Engine.start(
            config,
            Intent.CREATE,
            new Seams() {
              @Override
              public KeyHasher hasher(long seed) {
                return Sample.HASHER;
              }

              @Override
              public long random() {
                return seeds.nextLong();
              }
            });
    return cache;
  }

  private void checkRunning() {
    if (discarded) {
      throw new IllegalStateException("the replay was stopped");
    }
  }

  /** The temporary directory is often memory, where flash figures would mean nothing. */
  private static Path onDisk(long bytes) {
    String temporary = System.getProperty("java.io.tmpdir");
    for (String candidate :
        List.of(
            System.getenv().getOrDefault("TMPDIR", temporary),
            "/var/tmp",
            System.getProperty("user.dir"))) {
      Path path = Path.of(candidate);
      try {
        FileStore store = Files.getFileStore(path);
        if (Files.isWritable(path)
            && !IN_MEMORY.contains(store.type())
            && store.getUsableSpace() >= bytes) {
          return path;
        }
      } catch (IOException missing) {
        // Try the next.
      }
    }
    return Path.of(temporary);
  }

  @Override
  public void close() {
    discard();
    try {
      Runtime.getRuntime().removeShutdownHook(hook);
    } catch (IllegalStateException stopping) {
      // The JVM is going down. Waiting for that keeps the closed cache's complaints off the screen.
      while (true) {
        LockSupport.park();
      }
    }
  }

  private synchronized void discard() {
    if (discarded) {
      return;
    }
    discarded = true;
    try {
      if (cache != null) {
        cache.close();
      }
    } finally {
      if (directory != null) {
        delete(directory);
      }
    }
  }

  private static void delete(Path directory) {
    try (Stream<Path> files = Files.walk(directory)) {
      for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
        Files.deleteIfExists(file);
      }
    } catch (IOException e) {
      throw new UncheckedIOException("cannot remove " + directory + ": " + Text.reason(e), e);
    }
  }
}
