package io.spillcache.internal.persist;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.spillcache.CacheAttachException;
import io.spillcache.CacheConfig;
import io.spillcache.NvmConfig;
import io.spillcache.ShutdownStatus;
import io.spillcache.StartMode;
import io.spillcache.internal.core.InUseException;
import io.spillcache.internal.core.KeyHasher;
import io.spillcache.internal.core.Libc;
import io.spillcache.internal.core.MemorySource;
import io.spillcache.internal.core.Scheduler;
import io.spillcache.internal.nvm.FlashIndex;
import io.spillcache.internal.nvm.FlashListener;
import io.spillcache.internal.nvm.FlashTier;
import io.spillcache.internal.nvm.device.Device;
import io.spillcache.internal.ram.RamGeometry;
import io.spillcache.internal.ram.RamTier;
import java.io.Closeable;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.System.Logger.Level;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A running cache's memory and files. The subclasses differ in whether they outlive it. */
public abstract class Storage {
  final CacheConfig config;
  final Seams seams;

  /** What to close and to release, the latest first. */
  final ArrayDeque<Closeable> claims = new ArrayDeque<>();

  final ArrayDeque<MemorySource> sources = new ArrayDeque<>();

  long cacheId;
  boolean ramShrank;
  @Nullable FlashIndex index;
  @Nullable Device device;

  private @Nullable KeyHasher hasher;
  private @Nullable RamTier ram;
  private @Nullable MemorySource ramSource;

  Storage(CacheConfig config, Seams seams) {
    this.config = config;
    this.seams = seams;
  }

  /** Claims, maps and restores. If it fails it holds nothing. */
  public static Storage open(CacheConfig config, Intent intent, Seams seams) {
    Storage storage = null;
    try {
      Path directory = config.persistence().orElse(null);
      storage =
          directory == null
              ? new TransientStorage(config, seams)
              : new PersistentStorage(config, seams, directory);
      storage.start(intent);
      Storage started = storage;
      storage = null;
      return started;
    } catch (InUseException held) {
      throw intent == Intent.ATTACH
          ? new CacheAttachException(
              CacheAttachException.Reason.IN_USE, "cannot attach: " + held.getMessage())
          : new IllegalStateException(held.getMessage());
    } catch (IOException failure) {
      // The message of a subclass is often a bare path.
      Object cause = failure.getClass() == IOException.class ? failure.getMessage() : failure;
      throw new UncheckedIOException("cache " + config.name() + " cannot start: " + cause, failure);
    } finally {
      if (storage != null) {
        storage.abort();
      }
    }
  }

  abstract void start(Intent intent) throws IOException;

  public abstract StartMode startMode();

  public abstract boolean isPersistent();

  /** The named pools of the cache that was kept. */
  public abstract List<PoolRecord> pools();

  /** Whether the cache that was kept had more RAM than this one. */
  public boolean ramShrank() {
    return ramShrank;
  }

  /** Records the pools, so that flash items find theirs after a kill. */
  public abstract void savePools(List<PoolRecord> pools);

  /** Saves a cache that has stopped and has no pins. {@code flushed} says if flash is complete. */
  public abstract ShutdownStatus save(boolean flushed);

  /** Maps the RAM tier, which is yet to be formatted or restored. */
  @CanIgnoreReturnValue
  RamTier mapRam(MemorySource source, long hashSeed) throws IOException {
    ramSource = use(source);
    hasher = seams.hasher(hashSeed);
    ram = new RamTier(RamGeometry.of(config.ramSize()), source, hasher, config.clock());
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

  public KeyHasher hasher() {
    return Objects.requireNonNull(hasher);
  }

  public RamTier ram() {
    return Objects.requireNonNull(ram);
  }

  public boolean hugePages() {
    return Objects.requireNonNull(ramSource).hugePages();
  }

  /** Whether a read that races with {@link #releaseMemory} is sure not to fault. */
  public boolean releasesGently() {
    return isPersistent() || (config.nativeAccess() && Libc.available());
  }

  /** The flash tier, if one is configured. It takes over the device. */
  public @Nullable FlashTier startFlash(
      int maxRecordBytes, Scheduler scheduler, @Nullable FlashListener listener)
      throws IOException {
    NvmConfig nvm = config.nvm().orElse(null);
    if (nvm == null) {
      return null;
    }
    device = seams.device(Objects.requireNonNull(device));
    return new FlashAssembly(config, nvm, seams, scheduler)
        .start(
            Objects.requireNonNull(index),
            device,
            cacheId,
            use(MemorySource.scratch(config.nativeAccess(), false)),
            maxRecordBytes,
            listener);
  }

  /** Undoes a start that failed. */
  public void abort() {
    closeDevice();
    close();
    releaseMemory();
  }

  void closeDevice() {
    if (device != null) {
      device.close();
      device = null;
    }
  }

  /** Lets other caches have the files. */
  public void close() {
    while (!claims.isEmpty()) {
      try {
        claims.pop().close();
      } catch (IOException failure) {
        System.getLogger("io.spillcache")
            .log(Level.WARNING, "Cache " + config.name() + " could not close a file", failure);
      }
    }
  }

  public void releaseMemory() {
    while (!sources.isEmpty()) {
      sources.pop().release();
    }
  }
}
