package io.spillcache.internal.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.spillcache.Admission;
import io.spillcache.CacheConfig;
import io.spillcache.CacheStats;
import io.spillcache.DropReason;
import io.spillcache.HybridCache;
import io.spillcache.NvmConfig;
import io.spillcache.internal.cli.trace.Op;
import io.spillcache.internal.cli.trace.Request;
import io.spillcache.internal.cli.trace.Trace;
import io.spillcache.internal.cli.trace.TraceSettings;
import io.spillcache.internal.cli.trace.Traces;
import io.spillcache.internal.hybrid.Engine;
import io.spillcache.internal.nvm.LogGeometry;
import io.spillcache.internal.nvm.RewritePolicy;
import io.spillcache.internal.persist.Intent;
import io.spillcache.internal.persist.Seams;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Prints the tables of docs/flash-tier.md on rewrites and the write budget, from the real cache and
 * the public traces in the directory {@code -Dtraces}. The build does not run it.
 */
class PolicyTables {
  private record Case(String file, int ramMiB, int flashMiB) {
    String cells() {
      return "| "
          + file.replaceAll("\\.(keys|zst|gz).*", "")
          + " | "
          + ramMiB
          + " + "
          + flashMiB
          + " MiB";
    }
  }

  private record Result(double hits, long written, long requests) {
    String cells() {
      return String.format(Locale.ROOT, " | %.1f%% | %,d MiB", 100 * hits, written >> 20);
    }
  }

  private static final List<Case> CASES =
      List.of(
          new Case("web07.keys.gz", 1, 4),
          new Case("orm-night.keys.xz", 1, 8),
          new Case("cloudphysics.oracleGeneral.zst", 64, 512),
          new Case("cloudphysics.csv.gz", 64, 1024));
  private static final long DAY_MILLIS = 86_400_000;

  @TempDir Path directory;

  @Test
  void print() {
    StringBuilder rewrites = new StringBuilder();
    StringBuilder budget = new StringBuilder();
    for (Case one : CASES) {
      Result unlimited = replay(one, true, nvm -> nvm);
      rewrites.append(
          one.cells() + replay(one, false, nvm -> nvm).cells() + unlimited.cells() + " |\n");

      long allowed = unlimited.written / 5;
      Result budgeted =
          replay(one, true, nvm -> nvm.withWriteBudget(allowed * DAY_MILLIS / unlimited.requests));
      budget.append(
          one.cells()
              + String.format(Locale.ROOT, " | %,d MiB", allowed >> 20)
              + budgeted.cells()
              + randomAt(one, budgeted.written).cells()
              + " |\n");
    }
    System.out.println(rewrites + "\n" + budget);
  }

  /** Random admission, with the probability that writes this much. */
  private Result randomAt(Case one, long bytes) {
    double probability = 0.15;
    Result result = null;
    for (int round = 0;
        round < 5 && (result == null || Math.abs(result.written - bytes) > bytes / 100);
        round++) {
      Admission random = Admission.probability(probability);
      result = replay(one, true, nvm -> nvm.withAdmission(random));
      probability = Math.min(1, probability * bytes / result.written);
    }
    return result;
  }

  /** The clock moves a millisecond for each request. */
  private Result replay(Case one, boolean rewrites, UnaryOperator<NvmConfig> policy) {
    AtomicLong requests = new AtomicLong();
    NvmConfig nvm =
        NvmConfig.file(directory.resolve("flash"), (long) one.flashMiB << 20)
            .withMaxSpillWait(Duration.ofMinutes(1));
    CacheConfig config =
        CacheConfig.builder()
            .ramSize((long) one.ramMiB << 20)
            .nvm(policy.apply(nvm))
            .clock(() -> Instant.ofEpochMilli(requests.get()))
            .build();
    Seams seams =
        new Seams() {
          @Override
          public RewritePolicy rewritePolicy(LogGeometry geometry) {
            return rewrites ? new RewritePolicy(geometry) : new RewritePolicy(0);
          }
        };
    try (HybridCache cache = Engine.start(config, Intent.CREATE, seams);
        Trace trace =
            Traces.open(Path.of(System.getProperty("traces"), one.file), TraceSettings.DEFAULT)) {
      byte[] into = new byte[0];
      for (Request request = new Request(); trace.next(request); requests.incrementAndGet()) {
        byte[] key = ByteBuffer.allocate(Long.BYTES).putLong(request.id).array();
        if (request.op != Op.READ || cache.get(key, into) < 0) {
          cache.put(key, new byte[(int) request.size]);
        }
      }
      cache.flush();
      CacheStats stats = cache.stats();
      assertThat(stats.drops(DropReason.DEVICE_BUSY) + stats.nvmErrors())
          .as("what would spoil the figures")
          .isZero();
      return new Result(
          1 - (double) stats.misses() / stats.lookups(), stats.nvmBytesWritten(), requests.get());
    }
  }
}
