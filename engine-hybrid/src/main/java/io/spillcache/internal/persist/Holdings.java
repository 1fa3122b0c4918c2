package io.spillcache.internal.persist;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.spillcache.CacheConfig;
import io.spillcache.internal.core.CacheClock;
import io.spillcache.internal.core.KeyHasher;
import io.spillcache.internal.core.MemorySource;
import io.spillcache.internal.nvm.FlashIndex;
import io.spillcache.internal.nvm.device.Device;
import io.spillcache.internal.ram.RamGeometry;
import io.spillcache.internal.ram.RamTier;
import java.io.Closeable;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** What a start has claimed, mapped and opened so far, to be given up when it fails or ends. */
final class Holdings {
  final CacheConfig config;
  final Seams seams;
  final CacheClock clock;

  @Nullable FlashIndex index;
  @Nullable Device device;

  /** What to close and to release, the latest first. */
  private final ArrayDeque<Closeable> claims = new ArrayDeque<>();

  private final ArrayDeque<MemorySource> sources = new ArrayDeque<>();

  private @Nullable KeyHasher hasher;
  private @Nullable RamTier ram;
  private @Nullable MemorySource ramSource;

  Holdings(CacheConfig config, Seams seams) {
    this.config = config;
    this.seams = seams;
    clock = new CacheClock(config.clock());
  }

  /** Maps the RAM tier, which is yet to be formatted or restored. */
  @CanIgnoreReturnValue
  RamTier mapRam(MemorySource source, long hashSeed) throws IOException {
    ramSource = use(source);
    hasher = seams.hasher(hashSeed);
    ram = new RamTier(RamGeometry.of(config.ramSize()), source, hasher, clock);
    return ram;
  }

  <T extends MemorySource> T use(T source) {
    sources.push(source);
    return source;
  }

  <T extends Closeable> T hold(T claim) {
    claims.push(claim);
    return claim;
  }

  KeyHasher hasher() {
    return Objects.requireNonNull(hasher);
  }

  RamTier ram() {
    return Objects.requireNonNull(ram);
  }

  boolean hugePages() {
    return Objects.requireNonNull(ramSource).hugePages();
  }

  @Nullable Path ramOnDisk() {
    return Objects.requireNonNull(ramSource).directoryOnDisk();
  }

  void abort() {
    closeDevice();
    closeClaims();
    releaseMemory();
  }

  void closeDevice() {
    if (device != null) {
      device.close();
      device = null;
    }
  }

  void closeClaims() {
    while (!claims.isEmpty()) {
      try {
        claims.element().close();
      } catch (IOException failure) {
        System.getLogger("io.spillcache")
            .log(Level.WARNING, "Cache " + config.name() + " could not close a file", failure);
      }
      claims.pop(); // Only now, so that a call after an Error goes on here.
    }
  }

  void releaseMemory() {
    while (!sources.isEmpty()) {
      sources.pop().release();
    }
  }
}
