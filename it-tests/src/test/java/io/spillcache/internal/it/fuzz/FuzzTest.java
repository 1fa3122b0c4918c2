package io.spillcache.internal.it.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.spillcache.internal.it.support.ChildJvm;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * The build gives each target its seeds, seeded mutations of them, and what fuzzing has found.
 * {@code -Dfuzz.seconds=90} also runs Jazzer on each, or on the one that {@code -Dfuzz.target}
 * names, and leaves a finding where the build will replay it.
 */
class FuzzTest {
  private static final Path FOUND = Path.of("src/test/resources/fuzz");

  private static final Set<String> EDITED = Set.of("index", "start");

  @TempDir Path scratch;

  static List<String> targets() {
    String chosen = System.getProperty("fuzz.target");
    return chosen == null ? Targets.NAMES : List.of(chosen);
  }

  @ParameterizedTest
  @MethodSource("targets")
  @Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
  void aParserAcceptsItsSeedsAndSurvivesTheirMutations(String name) throws IOException {
    FuzzTarget target = Targets.named(name, scratch);
    List<byte[]> seeds = target.seeds();
    for (byte[] seed : seeds) {
      assertThat(target.run(seed)).as(HexFormat.of().formatHex(seed)).isTrue();
    }
    Random random = new Random(1);
    int refused = 0;
    for (int left = name.equals("start") ? 20 : 500; left > 0; left--) {
      byte[] input = mutation(seeds.get(left % seeds.size()), random);
      refused += run(target, input) ? 0 : 1;
    }
    assertThat(refused).isPositive();
    for (byte[] input : found(name)) {
      run(target, input);
    }
  }

  /** Found by Jazzer. It is not kept as a file, since the offset depends on the paths' lengths. */
  @Test
  void aSavedIndexSaidToBeHugeIsDamageAndNotALackOfMemory() throws IOException {
    FuzzTarget target = Targets.named("start", scratch);
    int indexBytes = (int) Files.size(scratch.resolve("spillcache.meta")) - 52;

    assertThat(target.run(ByteBuffer.allocate(4).putInt(indexBytes << 8 | 1).array()))
        .as("a warm start")
        .isFalse();
  }

  @CanIgnoreReturnValue
  private static boolean run(FuzzTarget target, byte[] input) {
    try {
      return target.run(input);
    } catch (IOException | RuntimeException failure) {
      throw new AssertionError("on the input " + HexFormat.of().formatHex(input), failure);
    }
  }

  private static byte[] mutation(byte[] seed, Random random) {
    byte[] input = seed.clone();
    for (int changes = 1 + random.nextInt(3); changes > 0; changes--) {
      input[random.nextInt(input.length)] = (byte) random.nextInt();
    }
    return random.nextInt(8) == 0 ? Arrays.copyOf(input, random.nextInt(input.length)) : input;
  }

  private static List<byte[]> found(String name) throws IOException {
    List<byte[]> inputs = new ArrayList<>();
    if (Files.isDirectory(FOUND.resolve(name))) {
      try (Stream<Path> files = Files.list(FOUND.resolve(name))) {
        for (Path file : files.sorted().toList()) {
          inputs.add(Files.readAllBytes(file));
        }
      }
    }
    return inputs;
  }

  @ParameterizedTest
  @MethodSource("targets")
  @EnabledIfSystemProperty(named = "fuzz.seconds", matches = "\\d+")
  void jazzerFindsNothing(String name) throws IOException, ClassNotFoundException {
    Path corpus = Files.createDirectories(Path.of("target/fuzz", name));
    for (byte[] seed : Targets.named(name, scratch).seeds()) {
      Files.write(corpus.resolve("seed" + Arrays.hashCode(seed)), seed);
    }
    long seconds = Long.getLong("fuzz.seconds");
    try (ChildJvm jazzer =
        ChildJvm.start(
            // The small heap turns an unbounded allocation into a finding.
            List.of("-Xmx256m", "-Dfuzz.target=" + name, "-Dfuzz.scratch=" + scratch),
            Class.forName("com.code_intelligence.jazzer.Jazzer"),
            "--target_class=" + Targets.class.getName(),
            "--instrumentation_includes=io.spillcache.**",
            "--custom_hook_includes=io.spillcache.**",
            "--reproducer_path=" + scratch,
            "-artifact_prefix=" + Files.createDirectories(FOUND.resolve(name)) + "/",
            "-max_total_time=" + seconds,
            "-timeout=20",
            "-len_control=0",
            // Tracing comparisons is slow, and cannot guide an input that is a list of edits.
            EDITED.contains(name) ? "--trace=cov" : "--trace=cov:cmp",
            "-max_len=" + (EDITED.contains(name) ? 64 : 4096),
            corpus.toString())) {
      int exit = jazzer.awaitExit(Duration.ofSeconds(seconds + 120));
      assertThat(exit).as(jazzer.errors()).isZero();
      jazzer
          .errors()
          .lines()
          .filter(line -> line.contains("DONE"))
          .forEach(line -> System.out.println(name + ": " + line));
    }
  }
}
