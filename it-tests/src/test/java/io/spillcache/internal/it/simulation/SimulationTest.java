package io.spillcache.internal.it.simulation;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertTimeoutPreemptively;

import io.spillcache.internal.core.SharedFileMemory;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.logging.Level;
import java.util.logging.Logger;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.AnnotatedElementContext;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.io.TempDirFactory;

/** Runs {@code -Dsimulation.seeds} seeds, from {@code -Dsimulation.first} on. */
class SimulationTest {
  private static final int USUAL_SEEDS = 300;
  private static final int MAX_FAILURES = 10;
  private static final Logger LOG = Logger.getLogger("io.spillcache");

  /** A start syncs its files, which on a disk would take longer than the rest of a seed. */
  static final class InMemory implements TempDirFactory {
    @Override
    public Path createTempDirectory(AnnotatedElementContext element, ExtensionContext extension)
        throws IOException {
      Path tmpfs = SharedFileMemory.SYSTEM_DIRECTORY;
      return Files.isWritable(tmpfs)
          ? Files.createTempDirectory(tmpfs, "simulation")
          : Files.createTempDirectory("simulation");
    }
  }

  @TempDir(factory = InMemory.class)
  Path directory;

  @BeforeAll
  static void silenceTheExpectedWarnings() {
    LOG.setLevel(Level.OFF);
  }

  @AfterAll
  static void restoreTheLog() {
    LOG.setLevel(null);
  }

  @Test
  void seeds() {
    long first = Long.getLong("simulation.first", 0);
    int seeds = Integer.getInteger("simulation.seeds", USUAL_SEEDS);
    Coverage coverage = new Coverage();
    long digest = 0;
    List<AssertionError> failures = new ArrayList<>();
    for (long seed = first; seed < first + seeds && failures.size() < MAX_FAILURES; seed++) {
      Simulation simulation = new Simulation(seed, directory, coverage);
      // The simulation sees a wait that never ends, but not a loop in the engine.
      digest =
          31 * digest
              + assertTimeoutPreemptively(
                  Duration.ofMinutes(1),
                  () -> runOrNote(simulation, failures),
                  simulation.replayCommand());
    }

    if (!failures.isEmpty()) {
      throw new AssertionError(
          String.join("\n\n", failures.stream().map(Throwable::getMessage).toList()),
          failures.get(0));
    }
    if (seeds != USUAL_SEEDS) {
      System.out.printf("%d seeds from %d, digest %016x%n", seeds, first, digest);
      coverage.counts().forEach((what, count) -> System.out.printf("%,14d %s%n", count, what));
    }
    if (seeds >= USUAL_SEEDS) {
      assertThat(coverage.counts())
          .containsKeys(
              "WARM starts",
              "NVM_ONLY starts",
              "calls while another waits",
              "clean evictions",
              "drops for DEVICE_BUSY",
              "drops for DEVICE_FAILED",
              "expirations",
              "flash evictions",
              "flash hits",
              "rewrites",
              "unreadable records",
              "writes lost by a kill",
              "writes torn by a kill");
    }
  }

  /** In these a stall ends with callbacks owed, and no tick follows. */
  @Test
  void theEndOfAStallReleasesTheCallbacksThatItHeldUp() {
    List<AssertionError> failures = new ArrayList<>();
    for (long seed : new long[] {374, 4646, 10233, 10620, 12098, 15536, 19872}) {
      var unused = runOrNote(new Simulation(seed, directory, new Coverage()), failures);
    }

    assertThat(failures).isEmpty();
  }

  private static long runOrNote(Simulation simulation, List<AssertionError> failures) {
    try {
      return simulation.run();
    } catch (AssertionError failure) {
      failures.add(failure);
      return 0;
    }
  }

  @Test
  @Timeout(value = 2, unit = TimeUnit.MINUTES, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
  void aSeedReplaysExactly() {
    Set<Long> digests = new HashSet<>();
    for (long seed = 0; seed < 10; seed++) {
      Coverage first = new Coverage();
      Coverage second = new Coverage();
      long digest = new Simulation(seed, directory, first).run();

      assertThat(new Simulation(seed, directory, second).run()).isEqualTo(digest);
      assertThat(second.counts()).isEqualTo(first.counts());
      digests.add(digest);
    }
    assertThat(digests).hasSize(10);
  }
}
