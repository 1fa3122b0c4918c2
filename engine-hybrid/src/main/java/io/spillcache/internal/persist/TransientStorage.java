package io.spillcache.internal.persist;

import io.spillcache.CacheAttachException;
import io.spillcache.CacheConfig;
import io.spillcache.ShutdownStatus;
import io.spillcache.StartMode;
import io.spillcache.internal.core.MemorySource;
import io.spillcache.internal.core.Runs;
import io.spillcache.internal.nvm.FlashHome;
import io.spillcache.internal.nvm.FlashIndex;
import io.spillcache.internal.nvm.FlashLabel;
import io.spillcache.internal.nvm.FlashSpec;
import io.spillcache.internal.nvm.FlashTier;
import io.spillcache.internal.nvm.Keeper;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The storage of a cache with no persistence directory: private memory, and a log that starts
 * empty.
 */
final class TransientStorage extends Storage {
  private TransientStorage(Holdings held, long cacheId) {
    super(held, cacheId);
  }

  static Storage start(Holdings held, Intent intent) throws IOException {
    if (intent == Intent.ATTACH) {
      throw Verdict.cold(
              CacheAttachException.Reason.NOT_FOUND, "no persistence directory is configured")
          .refusal();
    }
    CacheConfig config = held.config;
    long cacheId = held.seams.random();
    FlashSpec spec = Shape.flashOf(config);
    FlashHome home =
        spec == null ? null : held.hold(FlashHome.claim(spec, null, config.nativeAccess()));
    held.mapRam(MemorySource.scratch(config.nativeAccess(), true), held.seams.random()).format();
    if (spec != null && home != null) {
      held.index =
          FlashIndex.create(
              spec.geometry(), held.use(MemorySource.scratch(config.nativeAccess(), false)));
      held.device =
          home.startEmpty(
              new FlashLabel(cacheId, 1, Runs.NONE), config.nativeAccess(), config.name());
      home.trim();
    }
    return new TransientStorage(held, cacheId);
  }

  @Override
  public StartMode startMode() {
    return StartMode.COLD;
  }

  @Override
  public boolean isPersistent() {
    return false;
  }

  @Override
  public List<PoolRecord> pools() {
    return List.of();
  }

  @Override
  public boolean ramShrank() {
    return false;
  }

  @Override
  public void savePools(List<PoolRecord> pools) {}

  @Override
  public List<GroupEnd> groupEnds() {
    return List.of();
  }

  @Override
  public void saveGroupEnd(GroupEnd end) {}

  @Override
  public void recordTime() {}

  @Override
  public void carryOver(@Nullable FlashTier flash, Heir heir) {}

  @Override
  public ShutdownStatus save(boolean flushed, @Nullable Keeper copies) {
    return ShutdownStatus.SUCCESS;
  }
}
