package io.spillcache.internal.cli.replay;

import io.spillcache.Admission;
import io.spillcache.CacheConfig;
import io.spillcache.NvmConfig;
import io.spillcache.internal.cli.text.BadInputException;
import io.spillcache.internal.cli.text.Progress;
import io.spillcache.internal.cli.trace.Request;
import io.spillcache.internal.cli.trace.Trace;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * A cache to make for a replay, and how to drive it.
 *
 * @param nvmBytes 0 for RAM only
 * @param directory where scratch files go, or null to choose
 * @param writeBudget bytes a day, or 0 for none
 */
public record ReplaySettings(
    long ramBytes,
    long nvmBytes,
    NvmConfig.Backend backend,
    @Nullable Path directory,
    Admission admission,
    long writeBudget,
    int threads,
    int inFlight) {

  /** Runs the trace through a new cache, and leaves nothing behind. */
  public ReplayResult run(Trace trace, Progress progress) throws InterruptedException {
    try (ScratchCache scratch = new ScratchCache()) {
      TraceClock clock = new TraceClock();
      CacheConfig.Builder config =
          CacheConfig.builder().name("replay").ramSize(ramBytes).clock(clock);
      Request first = new Request();
      if (!trace.next(first)) {
        throw new BadInputException(trace.name() + ": there are no requests in it");
      }
      // A write budget earns from the cache's start, so that must be the trace's and not 1970.
      clock.advanceTo(first.time);
      if (nvmBytes > 0) {
        NvmConfig flash =
            nvm(backend, scratch.directory(directory, nvmBytes), nvmBytes).withAdmission(admission);
        config.nvm(writeBudget == 0 ? flash : flash.withWriteBudget(writeBudget));
      }
      Replay replay = new Replay(scratch.create(config.build()), clock, threads, inFlight);
      long start = clock.millis();
      ReplayResult result = replay.run(first, trace, progress);
      if (writeBudget > 0 && clock.millis() == start) {
        throw new BadInputException(
            trace.name()
                + " spans no time, so a write budget earns nothing: give the requests a second with --rate");
      }
      return result;
    }
  }

  /** A flash tier inside a directory. */
  public static NvmConfig nvm(NvmConfig.Backend backend, Path directory, long bytes) {
    return backend == NvmConfig.Backend.FILE
        ? NvmConfig.file(directory.resolve("cache.nvm"), bytes)
        : NvmConfig.rocksDb(directory.resolve("rocksdb"), bytes);
  }
}
