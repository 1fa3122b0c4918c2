package io.spillcache.internal.bench.trace;

import io.spillcache.internal.bench.harness.Contest;
import io.spillcache.internal.bench.harness.Group;
import io.spillcache.internal.bench.harness.Launch;
import io.spillcache.internal.bench.harness.Run;
import io.spillcache.internal.bench.harness.Samples;
import io.spillcache.internal.bench.report.Format;
import io.spillcache.internal.bench.report.Table;
import io.spillcache.internal.bench.report.Target;
import io.spillcache.internal.bench.store.Engine;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.stream.Stream;

/** Hit ratios with room for 2.5%, 5% and 20% of each trace's keys. */
public final class TraceGroup implements Group {
  private static final List<String> PERCENTAGES = List.of("2.5", "5", "20");
  private static final String SUFFIX = "\\.keys(\\.gz|\\.xz)?$";

  @Override
  public String name() {
    return "hit-ratio";
  }

  @Override
  public List<String> cases() {
    return PERCENTAGES;
  }

  /** For the first trace by name. */
  @Override
  public Launch launch(Run run, Engine engine) {
    return launch(
        run,
        engine,
        traces(Objects.requireNonNull(run.traces(), "hit-ratio needs --traces")).get(0));
  }

  private static Launch launch(Run run, Engine engine, Path trace) {
    int requests = run.quick() ? 200_000 : Integer.MAX_VALUE;
    return new Launch(
        TraceDriver.class,
        engine,
        requests,
        run.heap(512, "Parallel"),
        trace.toAbsolutePath().toString());
  }

  static String nameOf(Path trace) {
    return Table.literal(trace.getFileName().toString().replaceAll(SUFFIX, ""));
  }

  static List<Path> traces(Path dir) {
    try (Stream<Path> files = Files.list(dir)) {
      List<Path> traces =
          files.filter(file -> file.toString().matches("(?s).*" + SUFFIX)).sorted().toList();
      if (traces.isEmpty()) {
        throw new IllegalArgumentException(dir + " has no *.keys, *.keys.gz or *.keys.xz");
      }
      return traces;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public List<Table> run(Run run) throws IOException {
    Path dir = run.traces();
    if (dir == null) {
      System.err.println("hit-ratio is skipped: it needs --traces");
      return List.of();
    }
    Table table =
        new Table(
            "hits, % of requests",
            "entries", "Spillcache", "Caffeine", "ratio", "target", "result");
    for (Path trace : traces(dir)) {
      Samples samples = new Samples();
      try (Contest contest = new Contest(run, samples)) {
        contest.add(run.start(launch(run, Engine.SPILLCACHE, trace)));
        contest.rounds(PERCENTAGES.toArray(String[]::new));
      }
      String column = Engine.SPILLCACHE.column();
      for (String name : PERCENTAGES) {
        double ours = samples.lowest(name, "ours", column);
        double caffeine = samples.lowest(name, "caffeine", column);
        table.row(
            nameOf(trace),
            Format.count(samples.lowest(name, "entries", column)),
            String.format(Locale.ROOT, "%.2f", ours),
            String.format(Locale.ROOT, "%.2f", caffeine),
            Target.atLeast(1).judge(ours / caffeine));
      }
    }
    return List.of(table);
  }
}
