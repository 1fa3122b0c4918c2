package io.spillcache.internal.persist;

import io.spillcache.CacheConfig;
import io.spillcache.NvmConfig;
import io.spillcache.internal.api.BuiltInAdmission;
import io.spillcache.internal.core.CacheClock;
import io.spillcache.internal.core.MemorySource;
import io.spillcache.internal.core.Recovery;
import io.spillcache.internal.core.Scheduler;
import io.spillcache.internal.nvm.AdmissionControl;
import io.spillcache.internal.nvm.FlashIndex;
import io.spillcache.internal.nvm.FlashListener;
import io.spillcache.internal.nvm.FlashTier;
import io.spillcache.internal.nvm.RewritePolicy;
import io.spillcache.internal.nvm.device.Device;
import java.io.IOException;
import java.util.concurrent.TimeUnit;

/** Makes a flash tier of the user's settings and of what a {@link Storage} has opened. */
record FlashAssembly(
    CacheConfig config, NvmConfig nvm, CacheClock clock, Scheduler scheduler, Recovery recovery) {
  FlashTier start(
      FlashIndex index,
      Device device,
      long cacheId,
      MemorySource buffers,
      int maxRecordBytes,
      FlashListener listener)
      throws IOException {
    return new FlashTier(
        new FlashTier.Setup(
            config.name(),
            index,
            device,
            cacheId,
            maxRecordBytes,
            admission(),
            new RewritePolicy(index.geometry()),
            TimeUnit.NANOSECONDS.convert(nvm.maxSpillWait()),
            buffers,
            clock,
            scheduler,
            recovery),
        listener);
  }

  private AdmissionControl.Settings admission() {
    BuiltInAdmission policy =
        nvm.admission() instanceof BuiltInAdmission builtIn ? builtIn : BuiltInAdmission.ALL;
    return new AdmissionControl.Settings(
        policy.rule(), policy.probability(), nvm.writeBudget().orElse(0));
  }
}
