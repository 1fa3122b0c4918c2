package io.spillcache.internal.it.simulation;

import io.spillcache.Admission;
import io.spillcache.NvmConfig;
import io.spillcache.internal.it.history.Workload;
import io.spillcache.internal.it.simulation.SimulatedDevice.Faults;
import java.nio.file.Path;
import java.time.Duration;
import java.util.SplittableRandom;

/**
 * What one seed fixes before its first step. Each feature is off in many seeds, so that the others
 * are reached without it.
 *
 * @param ballast how many sixteenths of RAM are kept pinned, which makes the smallest cache smaller
 * @param flashBytes 0 for a cache in RAM alone
 * @param pace the most pieces of background work between two calls
 * @param errors whether {@link Mishaps} throws
 */
record Plan(
    Workload workload,
    int ballast,
    int flashBytes,
    int admission,
    boolean callback,
    boolean colliding,
    boolean persistent,
    Faults faults,
    int pace,
    boolean errors) {
  static final int MIB = 1 << 20;

  static Plan of(SplittableRandom random) {
    Workload workload =
        new Workload(
            3,
            random.nextInt(20, 100),
            random.nextInt(15_000, 60_000),
            random.nextInt(70, 100),
            random.nextInt(3) == 0 ? 300_000 : 0,
            random.nextInt(40, 300));
    Faults faults =
        random.nextInt(3) == 0
            ? Faults.NONE
            : new Faults(
                rate(random, 900),
                rate(random, 400),
                rate(random, 200),
                rate(random, 200),
                rate(random, 30));
    return new Plan(
        workload,
        random.nextInt(10, 16),
        random.nextInt(12) == 0 ? 0 : MIB,
        random.nextInt(10),
        random.nextInt(5) != 0,
        random.nextInt(4) == 0,
        random.nextBoolean(),
        faults,
        1 << random.nextInt(4),
        random.nextInt(3) != 0);
  }

  private static int rate(SplittableRandom random, int most) {
    return random.nextInt(3) == 0 ? 1 + (random.nextInt(most) >> random.nextInt(4)) : 0;
  }

  /** Whether a lookup may miss an item that a later one finds. */
  boolean hasPassingFaults() {
    return faults.readErrors() > 0 || faults.stalls() > 0;
  }

  NvmConfig nvm(Path file) {
    // Half of the seeds save RAM at a shutdown.
    NvmConfig nvm =
        NvmConfig.file(file, flashBytes)
            .withSaveOnShutdown(Duration.ofSeconds(workload.keys() % 2));
    return switch (admission) {
      case 0 -> nvm.withAdmission(Admission.reused());
      case 1 -> nvm.withAdmission(Admission.probability(0.7));
      case 2 -> nvm.withAdmission((key, size, pool) -> size % 5 != 0);
      case 3 -> nvm.withWriteBudget(86_400L * MIB);
      case 4 -> nvm.withAdmission(Admission.adaptive());
      default -> nvm;
    };
  }
}
