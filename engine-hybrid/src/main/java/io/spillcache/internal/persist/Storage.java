package io.spillcache.internal.persist;

import io.spillcache.CacheAttachException;
import io.spillcache.CacheConfig;
import io.spillcache.NvmConfig;
import io.spillcache.ShutdownStatus;
import io.spillcache.StartMode;
import io.spillcache.internal.core.CacheClock;
import io.spillcache.internal.core.InUseException;
import io.spillcache.internal.core.KeyHasher;
import io.spillcache.internal.core.Libc;
import io.spillcache.internal.core.MemorySource;
import io.spillcache.internal.core.Recovery;
import io.spillcache.internal.core.Scheduler;
import io.spillcache.internal.nvm.FlashListener;
import io.spillcache.internal.nvm.FlashTier;
import io.spillcache.internal.nvm.Keeper;
import io.spillcache.internal.ram.RamTier;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A running cache's memory and files. The subclasses differ in whether they outlive it. */
public abstract class Storage {
  final Holdings held;

  private final long cacheId;

  Storage(Holdings held, long cacheId) {
    this.held = held;
    this.cacheId = cacheId;
  }

  /** Claims, maps and restores. If it fails it holds nothing. */
  public static Storage open(CacheConfig config, Intent intent, Seams seams) {
    Holdings held = new Holdings(config, seams);
    Storage storage = null;
    try {
      Path directory = config.persistence().orElse(null);
      Storage started =
          directory == null
              ? TransientStorage.start(held, intent)
              : PersistentStart.run(held, directory, intent);
      Fallbacks.log(config, held.ramOnDisk());
      storage = started;
      return storage;
    } catch (InUseException inUse) {
      throw intent == Intent.ATTACH
          ? new CacheAttachException(
              CacheAttachException.Reason.IN_USE, "cannot attach: " + inUse.getMessage())
          : new IllegalStateException(inUse.getMessage());
    } catch (IOException failure) {
      // The message of a subclass is often a bare path.
      Object cause = failure.getClass() == IOException.class ? failure.getMessage() : failure;
      throw new UncheckedIOException("cache " + config.name() + " cannot start: " + cause, failure);
    } finally {
      if (storage == null) {
        held.abort();
      }
    }
  }

  public abstract StartMode startMode();

  public abstract boolean isPersistent();

  /** The named pools of the cache that was kept. */
  public abstract List<PoolRecord> pools();

  /** Whether the cache that was kept had more RAM than this one. */
  public abstract boolean ramShrank();

  /** Records the pools, so that flash items find theirs after a kill. */
  public abstract void savePools(List<PoolRecord> pools);

  /** The ended groups of the cache that was kept, one for each prefix, but for those swept. */
  public abstract List<GroupEnd> groupEnds();

  /**
   * Replaces the record of a prefix, in constant time and with no sync. It holds through whatever
   * the items survive. It fails once the cache has been saved or closed.
   */
  public abstract void saveGroupEnd(GroupEnd end) throws IOException;

  /** The cache's one clock, which goes on from that of the cache that was kept. */
  public CacheClock clock() {
    return held.clock;
  }

  /** Notes where the clock stands, for a start after a kill. It allocates nothing, with no I/O. */
  public abstract void recordTime();

  /** Copies in the items of the tiers that could not be kept where they lay. */
  public abstract void carryOver(@Nullable FlashTier flash, Heir heir) throws IOException;

  /**
   * Saves a cache that has stopped and has no pins.
   *
   * @param flushed whether flash is complete
   * @param copies what has just written RAM's items to flash, if anything
   */
  public abstract ShutdownStatus save(boolean flushed, @Nullable Keeper copies);

  public KeyHasher hasher() {
    return held.hasher();
  }

  public RamTier ram() {
    return held.ram();
  }

  public boolean hugePages() {
    return held.hugePages();
  }

  /**
   * Whether a read that races with {@link #releaseMemory}, or with the next start, is sure not to
   * fault.
   */
  public boolean releasesGently() {
    return held.config.nativeAccess() && Libc.available();
  }

  /** The flash tier, if one is configured. It takes over the device. */
  public @Nullable FlashTier startFlash(
      int maxRecordBytes, Scheduler scheduler, Recovery recovery, FlashListener listener)
      throws IOException {
    CacheConfig config = held.config;
    NvmConfig nvm = config.nvm().orElse(null);
    if (nvm == null) {
      return null;
    }
    held.device = held.seams.device(Objects.requireNonNull(held.device));
    return new FlashAssembly(config, nvm, held.clock, scheduler, recovery)
        .start(
            Objects.requireNonNull(held.index),
            held.device,
            cacheId,
            held.use(MemorySource.scratch(config.nativeAccess(), false)),
            maxRecordBytes,
            listener);
  }

  /** Undoes a start that failed. */
  public void abort() {
    held.abort();
  }

  /** Lets other caches have the files. */
  public void close() {
    held.closeClaims();
  }

  public void releaseMemory() {
    held.releaseMemory();
  }
}
