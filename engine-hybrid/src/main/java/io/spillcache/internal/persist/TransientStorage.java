package io.spillcache.internal.persist;

import io.spillcache.CacheAttachException;
import io.spillcache.CacheConfig;
import io.spillcache.ShutdownStatus;
import io.spillcache.StartMode;
import io.spillcache.internal.core.MemorySource;
import io.spillcache.internal.nvm.FlashHome;
import io.spillcache.internal.nvm.FlashIndex;
import io.spillcache.internal.nvm.FlashLabel;
import java.io.IOException;
import java.util.List;

/**
 * The storage of a cache with no persistence directory: private memory, and a log that starts
 * empty.
 */
final class TransientStorage extends Storage {
  TransientStorage(CacheConfig config, Seams seams) {
    super(config, seams);
  }

  @Override
  void start(Intent intent) throws IOException {
    if (intent == Intent.ATTACH) {
      throw Verdict.cold(
              CacheAttachException.Reason.NOT_FOUND, "no persistence directory is configured")
          .refusal();
    }
    cacheId = seams.random();
    FlashHome.Spec spec = Shape.flashOf(config);
    FlashHome home = spec == null ? null : hold(FlashHome.claim(spec, null));
    mapRam(MemorySource.scratch(config.nativeAccess(), true), seams.random()).format();
    if (spec != null && home != null) {
      index =
          FlashIndex.create(
              spec.geometry(), use(MemorySource.scratch(config.nativeAccess(), false)));
      device = home.startEmpty(new FlashLabel(cacheId, 1), config.nativeAccess(), config.name());
    }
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
  public void savePools(List<PoolRecord> pools) {}

  @Override
  public ShutdownStatus save(boolean flushed) {
    return ShutdownStatus.SUCCESS;
  }
}
