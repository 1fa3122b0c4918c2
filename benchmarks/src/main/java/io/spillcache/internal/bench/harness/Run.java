package io.spillcache.internal.bench.harness;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The settings of one run of the suite.
 *
 * @param quick whether to shrink sizes and times until the run shows only that it works
 * @param pace what every duration is multiplied by
 * @param flags flags for every child JVM, after the benchmark's own
 */
public record Run(
    Scratch scratch,
    @Nullable Path traces,
    int rounds,
    boolean quick,
    double pace,
    List<String> flags) {
  private static final int QUICK_DIVISOR = 20;

  /** The item count to use where a full run uses {@code items}. */
  public int scaled(int items) {
    return quick ? items / QUICK_DIVISOR : items;
  }

  /**
   * The flags under which every contender does its best: a fixed heap, touched beforehand, on
   * transparent huge pages.
   */
  public List<String> heap(int mebibytes, String collector) {
    int size = quick ? Math.max(256, mebibytes / 8) : mebibytes;
    List<String> heap =
        new ArrayList<>(
            List.of(
                "-Xms" + size + "m",
                "-Xmx" + size + "m",
                "-XX:+Use" + collector + "GC",
                "-XX:+AlwaysPreTouch",
                "-XX:MaxDirectMemorySize=8g",
                "--enable-native-access=ALL-UNNAMED"));
    if (System.getProperty("os.name").equals("Linux")) {
      heap.add("-XX:+UseTransparentHugePages");
    }
    return heap;
  }

  public Child start(Launch launch) throws IOException {
    Job job =
        new Job(
            launch.driver().getName(),
            launch.engine(),
            launch.items(),
            pace,
            scratch.directory().toString(),
            launch.argument());
    return new Child(job, Stream.concat(launch.flags().stream(), flags.stream()).toList());
  }
}
