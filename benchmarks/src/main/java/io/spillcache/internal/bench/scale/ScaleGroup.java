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

/**
 * Time and memory for each item, with 2 million items and with 20 million. Spillcache runs under
 * {@code -Xmx128m} and no other flag. Loading is timed once, since it is most of the cost.
 */
public final class ScaleGroup implements Group {
  private static final List<Engine> ENGINES =
      List.of(Engine.SPILLCACHE, Engine.CAFFEINE, Engine.OHC_LINKED);
  private static final int MOST = 20_000_000;

  @Override
  public String name() {
    return "scale";
  }

  @Override
  public List<String> cases() {
    return List.of(ScaleDriver.LOAD, ScaleDriver.GET);
  }

  @Override
  public Launch launch(Run run, Engine engine) {
    return launch(run, engine, MOST);
  }

  private static Launch launch(Run run, Engine engine, int items) {
    List<String> flags = new ArrayList<>();
    if (engine.isPeer()) {
      flags.addAll(run.heap(engine.onHeap() ? 1024 + items / 3_200 : 512, "Parallel"));
      // Most of the heap for the items that stay.
      flags.add("-XX:NewRatio=" + (engine.onHeap() ? 6 : 2));
    } else {
      flags.add("-Xmx128m");
    }
    return new Launch(ScaleDriver.class, engine, run.scaled(items), flags);
  }

  @Override
  public List<Table> run(Run run) throws IOException {
    Table table = new Table("items of 144 bytes, 2 threads", Engine.columns(ENGINES));
    for (int items : List.of(MOST / 10, MOST)) {
      Samples samples = new Samples();
      try (Contest contest = new Contest(run, samples)) {
        contest.start(ENGINES, engine -> launch(run, engine, items));
        contest.once(ScaleDriver.LOAD);
        contest.rounds(ScaleDriver.GET);
      }
      String size = Format.count(run.scaled(items)) + ": ";
      table.row(size + "ns a write", samples.row(ScaleDriver.LOAD, "ns", ENGINES));
      table.row(size + "ns a uniform hit", samples.row(ScaleDriver.GET, "ns", ENGINES));
      table.row(size + "bytes an item", samples.row(ScaleDriver.LOAD, "bytes", ENGINES));
      table.row(
          size + "MiB resident under -Xmx128m", samples.row(ScaleDriver.LOAD, "resident", ENGINES));
    }
    return List.of(table);
  }
}
