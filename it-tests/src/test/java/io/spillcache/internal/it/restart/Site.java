package io.spillcache.internal.it.restart;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertThrows;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.spillcache.CacheAttachException;
import io.spillcache.CacheAttachException.Reason;
import io.spillcache.CacheConfig;
import io.spillcache.HybridCache;
import io.spillcache.ShutdownStatus;
import io.spillcache.internal.it.support.ChildJvm;
import io.spillcache.internal.persist.CacheDirectory;
import io.spillcache.internal.persist.Shape;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;

/**
 * Where one test's cache lives. Its shared memory is under the root too, and so goes with it,
 * unless it is the system's.
 */
record Site(Path root, Setup setup, boolean systemMemory) {
  static final long RAM_BYTES = 1 << 20;

  Site(Path root, Setup setup) {
    this(root, setup, false);
  }

  static Site parse(String[] args) {
    return new Site(Path.of(args[0]), Setup.valueOf(args[1]), Boolean.parseBoolean(args[2]));
  }

  /** Starts a main class that {@link #parse}s its arguments. */
  ChildJvm start(Class<?> main, String... flags) {
    return ChildJvm.start(
        List.of(flags), main, root.toString(), setup.name(), String.valueOf(systemMemory));
  }

  Path directory() {
    return root.resolve("cache");
  }

  Path memory() {
    return root.resolve("memory");
  }

  Path flash() {
    return root.resolve("flash");
  }

  Path metadata() {
    return directory().resolve("spillcache.meta");
  }

  CacheConfig.Builder ramOnly() {
    CacheConfig.Builder builder =
        CacheConfig.builder()
            .ramSize(RAM_BYTES)
            .persistence(directory())
            .nativeAccess(setup.nativeAccess);
    return systemMemory ? builder : builder.sharedMemoryDirectory(memory());
  }

  /** Writers wait for the device as long as it takes, so that a busy machine loses no item. */
  CacheConfig.Builder builder() {
    return ramOnly()
        .nvm(setup.nvm(flash(), setup.flashBytes()).withMaxSpillWait(Duration.ofMinutes(1)));
  }

  /** Of other sizes, and saving RAM at its shutdown. */
  CacheConfig.Builder sized(long ramBytes, long flashBytes) {
    Duration ample = Duration.ofMinutes(1);
    return ramOnly()
        .ramSize(ramBytes)
        .nvm(setup.nvm(flash(), flashBytes).withMaxSpillWait(ample).withSaveOnShutdown(ample));
  }

  /** As {@link #sized}, with the sizes of the stored cache if there is one. */
  CacheConfig asStored() throws IOException {
    if (Files.notExists(metadata())) {
      return sized(RAM_BYTES, setup.flashBytes()).build();
    }
    Shape shape = CacheDirectory.inspect(directory()).metadata().shape();
    return sized(shape.ramSize(), shape.flash().bytes()).build();
  }

  CacheConfig config() {
    return builder().build();
  }

  /** Leaves a cleanly shut down cache with version 1 of all {@link Items}. */
  @CanIgnoreReturnValue
  Site filled() {
    try (HybridCache cache = HybridCache.create(config())) {
      Items.put(cache, 0, Items.COUNT, 1);
      assertThat(cache.shutDown()).isEqualTo(ShutdownStatus.SUCCESS);
    }
    return this;
  }

  /** Attaches, and expects what {@link #filled} left. */
  void assertWhole() {
    try (HybridCache cache = HybridCache.attach(config())) {
      assertThat(Items.hits(cache, 0, Items.COUNT, 1)).isEqualTo(Items.COUNT);
    }
  }

  /** Expects {@code attach} to refuse and to change nothing, and returns what it said. */
  @CanIgnoreReturnValue
  String assertRefuses(CacheConfig config, Reason reason) throws IOException {
    Map<Path, String> before = Trees.describe(root);
    CacheAttachException refusal =
        assertThrows(CacheAttachException.class, () -> HybridCache.attach(config).close());
    assertThat(refusal.reason()).as(refusal.getMessage()).isEqualTo(reason);
    assertThat(Trees.describe(root)).isEqualTo(before);
    return refusal.getMessage();
  }

  List<Path> memoryFiles() throws IOException {
    return CacheDirectory.inspect(directory()).sharedMemoryFiles();
  }

  Path memoryFile(String suffix) throws IOException {
    return memoryFiles().stream()
        .filter(file -> file.toString().endsWith(suffix))
        .findFirst()
        .orElseThrow();
  }

  void loseMemory() throws IOException {
    for (Path file : memoryFiles()) {
      Files.delete(file);
    }
  }
}
