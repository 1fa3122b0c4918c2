package io.spillcache.internal.bench.trace;

import io.spillcache.internal.bench.harness.Contest;
import io.spillcache.internal.bench.harness.Group;
import io.spillcache.internal.bench.harness.Launch;
import io.spillcache.internal.bench.harness.Run;
import io.spillcache.internal.bench.harness.Samples;
import io.spillcache.internal.bench.report.Format;
import io.spillcache.internal.bench.report.Table;
import io.spillcache.internal.bench.store.Engine;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.function.ToDoubleFunction;

/** Hits and bytes written under each admission policy, with room for 5% and 20% of the keys. */
public final class AdmissionGroup implements Group {
  private static final List<String> PERCENTAGES = List.of("5", "20");
  private static final int MOST_REQUESTS = 1_000_000;

  @Override
  public String name() {
    return "admission";
  }

  @Override
  public boolean repeats() {
    return false;
  }

  @Override
  public List<String> cases() {
    return PERCENTAGES;
  }

  /** For the first trace by name. */
  @Override
  public Launch launch(Run run, Engine engine) {
    Path dir = Objects.requireNonNull(run.traces(), "admission needs --traces");
    return launch(run, TraceGroup.traces(dir).get(0));
  }

  private static Launch launch(Run run, Path trace) {
    return new Launch(
        AdmissionDriver.class,
        Engine.SPILLCACHE,
        run.quick() ? 2000 : MOST_REQUESTS,
        run.heap(512, "Parallel"),
        trace.toAbsolutePath().toString());
  }

  @Override
  public List<Table> run(Run run) throws IOException {
    Path dir = run.traces();
    if (dir == null) {
      System.err.println("admission is skipped: it needs --traces");
      return List.of();
    }
    List<String> policies = AdmissionDriver.POLICIES.stream().map(Map.Entry::getKey).toList();
    List<List<String>> headings = policies.stream().map(name -> List.of(name, "MiB")).toList();
    Table table =
        new Table("hits in %, and MiB written", "entries", headings, "Caffeine", "optimum");
    for (Path trace : TraceGroup.traces(dir)) {
      Samples samples = new Samples();
      try (Contest contest = new Contest(run, samples)) {
        contest.add(run.start(launch(run, trace)));
        contest.once(PERCENTAGES.toArray(String[]::new));
      }
      for (String name : PERCENTAGES) {
        ToDoubleFunction<String> figure =
            what -> samples.lowest(name, what, Engine.SPILLCACHE.column());
        List<String> cells = new ArrayList<>();
        for (String policy : policies) {
          cells.add(percent(figure.applyAsDouble(policy)));
          cells.add(Format.count(figure.applyAsDouble(policy + " written")));
        }
        table.row(
            TraceGroup.nameOf(trace),
            Format.count(figure.applyAsDouble("entries")),
            cells,
            percent(figure.applyAsDouble("caffeine")),
            percent(figure.applyAsDouble("optimum")));
      }
    }
    return List.of(table);
  }

  private static String percent(double value) {
    return String.format(Locale.ROOT, "%.1f", value);
  }
}
