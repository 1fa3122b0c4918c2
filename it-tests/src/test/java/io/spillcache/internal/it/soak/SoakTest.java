package io.spillcache.internal.it.soak;

import static org.assertj.core.api.Assertions.assertThat;

import io.spillcache.CacheConfig;
import io.spillcache.CacheStats;
import io.spillcache.NvmConfig;
import io.spillcache.internal.hybrid.Engine;
import io.spillcache.internal.it.soak.Soak.Window;
import io.spillcache.internal.persist.Intent;
import io.spillcache.internal.persist.Seams;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;

class SoakTest {
  private static final long MIB = 1 << 20;
  private static final int CYCLES = 10;

  /** The first cycles fill flash and warm the compiler. */
  private static final int WARM_UP_CYCLES = 2;

  private static final int COMPARED_CYCLES = 3;
  private static final int TURNS = 15;
  private static final double LEAST_THROUGHPUT = 0.85;

  /** What the JVM takes after the baseline: compiled code, the compiler, classes and threads. */
  private static final long JVM_GROWTH = 64 * MIB;

  @TempDir Path directory;

  @Test
  void aShortCycleLeavesTheCacheSound() throws IOException {
    try (Engine cache = start("flash", 4 * MIB, 8 * MIB)) {
      Soak soak = new Soak(cache);
      for (int number = 0; number < Soak.SIZES.length; number++) {
        assertThat(soak.run(number, 1500, Long.MAX_VALUE).hitRatio()).isPositive();
      }

      checkSound(cache);
      assertThat(cache.stats().nvmHits()).isPositive();
    }
  }

  @Test
  @EnabledIfSystemProperty(named = "soak.minutes", matches = ".+")
  void memoryStaysBoundedAndThroughputHolds() throws IOException {
    assertThat(ManagementFactory.getRuntimeMXBean().getInputArguments())
        .as("the JVM's flags, which must make the whole Java heap part of the baseline")
        .contains("-XX:+AlwaysPreTouch");
    int count = CYCLES * Soak.SIZES.length;
    long nanos = TimeUnit.MINUTES.toNanos(Long.getLong("soak.minutes")) / count;
    long baseline = Soak.residentBytes();
    List<Window> windows = new ArrayList<>();
    System.out.println("window  values to     ops/s   hits  resident MiB  allowed MiB");
    List<Double> besideYoung;
    try (Engine cache = start("aged", 256 * MIB, 1024 * MIB)) {
      Soak soak = new Soak(cache);
      for (int number = 0; number < count; number++) {
        Window window = soak.run(number, Long.MAX_VALUE, nanos);
        windows.add(window);
        System.out.printf(
            "%6d %10d %9d %6.3f %13d %12d%n",
            number,
            window.size(),
            window.opsPerSecond(),
            window.hitRatio(),
            (window.residentBytes() - baseline) / MIB,
            window.allowedBytes() / MIB);
      }
      besideYoung = besideYoung(soak, count, nanos);
      checkSound(cache);
    }

    List<Double> ratios = new ArrayList<>();
    for (int phase = 0; phase < Soak.SIZES.length; phase++) {
      ratios.add(
          (double) median(windows, phase, CYCLES - COMPARED_CYCLES)
              / median(windows, phase, WARM_UP_CYCLES));
      System.out.printf(
          "values to %d bytes: late throughput is %.2f of early, and %.2f of a young cache's%n",
          Soak.SIZES[phase], ratios.get(phase), besideYoung.get(phase));
    }
    assertThat(windows)
        .allMatch(
            window -> window.residentBytes() - baseline <= window.allowedBytes() + JVM_GROWTH,
            "within its memory");
    assertThat(besideYoung)
        .allMatch(ratio -> ratio >= LEAST_THROUGHPUT, "is as fast as when young");
    assertThat(ratios).allMatch(ratio -> ratio >= LEAST_THROUGHPUT, "has kept its throughput");
  }

  /**
   * One more cycle, in short turns with a cache that has just warmed up. Unlike late against early,
   * these ratios do not move with the machine's own speed.
   */
  private List<Double> besideYoung(Soak aged, int firstWindow, long windowNanos)
      throws IOException {
    int phases = Soak.SIZES.length;
    List<Double> ratios = new ArrayList<>();
    try (Engine cache = start("young", 256 * MIB, 1024 * MIB)) {
      Soak young = new Soak(cache);
      for (int number = 0; number < WARM_UP_CYCLES * phases; number++) {
        var unused = young.run(number, Long.MAX_VALUE, windowNanos / 3);
      }
      for (int phase = 0; phase < phases; phase++) {
        double agedRates = 0;
        double youngRates = 0;
        for (int turn = 0; turn < TURNS; turn++) {
          int number = firstWindow + turn * phases + phase;
          agedRates += aged.run(number, Long.MAX_VALUE, windowNanos / 2 / TURNS).opsPerSecond();
          youngRates += young.run(number, Long.MAX_VALUE, windowNanos / 2 / TURNS).opsPerSecond();
        }
        ratios.add(agedRates / youngRates);
      }
    }
    return ratios;
  }

  /** Empties the cache first, since the reaper would change it during the check. */
  private static void checkSound(Engine cache) {
    cache.clear();
    cache.flush();
    cache.checkInvariants();
    CacheStats stats = cache.stats();
    assertThat(stats.ramItemBytes() + stats.nvmItems() + stats.openHandles()).isZero();
    assertThat(stats.nvmUnreadable() + stats.nvmErrors()).isZero();
  }

  private static long median(List<Window> windows, int phase, int firstCycle) {
    long[] rates = new long[COMPARED_CYCLES];
    Arrays.setAll(
        rates, i -> windows.get((firstCycle + i) * Soak.SIZES.length + phase).opsPerSecond());
    Arrays.sort(rates);
    return rates[COMPARED_CYCLES / 2];
  }

  private Engine start(String file, long ramBytes, long flashBytes) {
    CacheConfig config =
        CacheConfig.builder()
            .ramSize(ramBytes)
            .nvm(NvmConfig.file(directory.resolve(file), flashBytes))
            .build();
    return Engine.start(config, Intent.CREATE, Seams.REAL);
  }
}
