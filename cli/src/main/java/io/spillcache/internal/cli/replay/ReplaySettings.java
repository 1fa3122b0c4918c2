package io.spillcache.internal.cli.replay;

import io.spillcache.Admission;
import io.spillcache.CacheConfig;
import io.spillcache.NvmConfig;
import io.spillcache.internal.cli.text.BadInputException;
import io.spillcache.internal.cli.text.Progress;
import io.spillcache.internal.cli.text.Sizes;
import io.spillcache.internal.cli.text.Text;
import io.spillcache.internal.cli.trace.Recorded;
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

  private static final long MIB = 1L << 20;
  private static final long SMALLEST_ROCKSDB = 16 * MIB;

  /** Runs the trace through a new cache, and leaves nothing behind. */
  public ReplayResult run(Trace trace, Progress progress) throws InterruptedException {
    Recorded recorded = trace.recorded();
    if (recorded != null && recorded.cache().itemsHeld() > 0) {
      trace
          .notes()
          .assume(
              "start",
              "The replay starts empty, but the recorded cache held "
                  + Text.count(recorded.cache().itemsHeld(), "item")
                  + ", so this hits less.");
    }
    return scaledFor(trace).runAsIs(trace, progress);
  }

  /** These settings for a trace: scaled down alike, if it has only a share of the keys. */
  public ReplaySettings scaledFor(Trace trace) {
    Recorded recorded = trace.recorded();
    if (recorded == null || recorded.keyShare() == 1) {
      return this;
    }
    double share = recorded.keyShare();
    long ram = Math.round(share * (double) ramBytes);
    long nvm = Math.round(share * (double) nvmBytes);
    long leastNvm = nvmBytes == 0 ? 0 : backend == NvmConfig.Backend.FILE ? MIB : SMALLEST_ROCKSDB;
    trace
        .notes()
        .assume(
            "scale",
            String.format(
                "The recording has %s%% of the keys, so this cache has that share of %s RAM%s. The hit ratio is scaled up to all keys, and the counts are not.",
                Text.number(100 * share),
                Sizes.format(ramBytes),
                nvmBytes == 0 ? "" : " and " + Sizes.format(nvmBytes) + " flash"));
    if (ram < MIB || nvm < leastNvm) {
      trace
          .notes()
          .warn(
              "scale",
              "Scaled down, a tier would be below its smallest size and is made larger, so it hits too often. Use the size command.");
    }
    long budget = writeBudget == 0 ? 0 : Math.max(1, Math.round(share * (double) writeBudget));
    return new ReplaySettings(
        Math.max(MIB, ram),
        Math.max(leastNvm, nvm),
        backend,
        directory,
        admission,
        budget,
        threads,
        inFlight);
  }

  private ReplayResult runAsIs(Trace trace, Progress progress) throws InterruptedException {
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
