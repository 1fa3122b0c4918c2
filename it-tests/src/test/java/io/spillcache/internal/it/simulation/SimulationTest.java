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
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import java.util.function.BiFunction;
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

  private static final BiFunction<Long, Path, Map<String, Long>> SEEDS = loadSeeds();

  @SuppressWarnings("unchecked")
  private static BiFunction<Long, Path, Map<String, Long>> loadSeeds() {
    try {
      return (BiFunction<Long, Path, Map<String, Long>>)
          new MishapLoader().loadClass(Seeds.class.getName()).getConstructor().newInstance();
    } catch (ReflectiveOperationException failure) {
      throw new LinkageError("the simulation cannot be loaded", failure);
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
    Map<String, Long> counts = new TreeMap<>();
    long digest = 0;
    List<AssertionError> failures = new ArrayList<>();
    for (long seed = first; seed < first + seeds && failures.size() < MAX_FAILURES; seed++) {
      long next = seed;
      // The simulation sees a wait that never ends, but not a loop in the engine.
      Map<String, Long> result =
          assertTimeoutPreemptively(
              Duration.ofMinutes(1),
              () -> runOrNote(next, failures),
              Simulation.replayCommand(seed));
      digest = 31 * digest + result.getOrDefault(Seeds.DIGEST, 0L);
      counts.keySet().removeAll(List.of(Seeds.REACHED, Seeds.THREW));
      result.forEach((what, count) -> counts.merge(what, count, Long::sum));
    }
    counts.remove(Seeds.DIGEST);

    if (!failures.isEmpty()) {
      throw new AssertionError(
          String.join("\n\n", failures.stream().map(Throwable::getMessage).toList()),
          failures.get(0));
    }
    if (seeds != USUAL_SEEDS) {
      System.out.printf("%d seeds from %d, digest %016x%n", seeds, first, digest);
      counts.forEach((what, count) -> System.out.printf("%,14d %s%n", count, what));
    }
    if (seeds >= USUAL_SEEDS) {
      assertThat(counts.get(Seeds.THREW)).isGreaterThan(counts.get(Seeds.REACHED) / 2);
      assertThat(counts)
          .containsKeys(
              "forgotten items",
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

  private Map<String, Long> runOrNote(long seed, List<AssertionError> failures) {
    try {
      return SEEDS.apply(seed, directory);
    } catch (AssertionError failure) {
      failures.add(failure);
      return Map.of();
    }
  }

  @Test
  @Timeout(value = 2, unit = TimeUnit.MINUTES, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
  void aSeedReplaysExactly() {
    Set<Long> digests = new HashSet<>();
    for (long seed = 0; seed < 10; seed++) {
      Map<String, Long> first = SEEDS.apply(seed, directory);
      assertThat(SEEDS.apply(seed, directory)).isEqualTo(first);
      digests.add(first.get(Seeds.DIGEST));
    }
    assertThat(digests).hasSize(10);
  }
}
