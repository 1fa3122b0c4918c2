package io.spillcache.internal.bench.scale;

import io.spillcache.internal.bench.harness.Contest;
import io.spillcache.internal.bench.harness.Group;
import io.spillcache.internal.bench.harness.Launch;
import io.spillcache.internal.bench.harness.Run;
import io.spillcache.internal.bench.harness.Samples;
import io.spillcache.internal.bench.report.Format;
import io.spillcache.internal.bench.report.Table;
import io.spillcache.internal.bench.store.Engine;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/** Pauses of G1 with 10 million items, beside Caffeine, on equal heaps of 5 GiB. */
public final class PauseGroup implements Group {
  private static final List<Engine> ENGINES = List.of(Engine.SPILLCACHE, Engine.CAFFEINE);
  private static final int ITEMS = 10_000_000;

  @Override
  public String name() {
    return "gc";
  }

  @Override
  public List<String> cases() {
    return List.of(PauseDriver.REQUESTS, PauseDriver.FULL);
  }

  @Override
  public Launch launch(Run run, Engine engine) {
    List<String> flags = new ArrayList<>(run.heap(5120, "G1"));
    flags.add("-Xlog:gc:file=" + PauseDriver.LOG + "::filecount=0");
    return new Launch(PauseDriver.class, engine, run.scaled(ITEMS), flags);
  }

  @Override
  public List<Table> run(Run run) throws IOException {
    Samples samples = new Samples();
    try (Contest contest = new Contest(run, samples)) {
      contest.start(ENGINES, engine -> launch(run, engine));
      contest.rounds(PauseDriver.REQUESTS);
      contest.once(PauseDriver.FULL);
    }
    int items = run.scaled(ITEMS);
    Table table =
        new Table(
            Format.count(items) + " items, " + Format.count(items / 2.0) + " requests",
            Engine.columns(ENGINES));
    table.row(
        "pauses",
        samples.row(PauseDriver.REQUESTS, "pauses", ENGINES).stream().map(Format::count).toList());
    table.row("longest pause, ms", samples.row(PauseDriver.REQUESTS, "longest", ENGINES));
    table.row("all pauses together, ms", samples.row(PauseDriver.REQUESTS, "total", ENGINES));
    table.row("a full collection, ms", samples.row(PauseDriver.FULL, "longest", ENGINES));
    return List.of(table);
  }
}
