package io.spillcache.internal.bench.latency;

import io.spillcache.internal.bench.harness.Contest;
import io.spillcache.internal.bench.harness.Group;
import io.spillcache.internal.bench.harness.Launch;
import io.spillcache.internal.bench.harness.Run;
import io.spillcache.internal.bench.harness.Samples;
import io.spillcache.internal.bench.report.Table;
import io.spillcache.internal.bench.store.Engine;
import java.io.IOException;
import java.util.List;

/**
 * RAM hits while the index grows from 10,000 items to 2 million. No contender's table is presized,
 * and all run under G1, the default collector, since it is the one meant for short pauses.
 */
public final class GrowthGroup implements Group {
  private static final List<Engine> ENGINES =
      List.of(Engine.SPILLCACHE, Engine.CAFFEINE, Engine.OHC_LINKED, Engine.EHCACHE);

  @Override
  public String name() {
    return "growth";
  }

  @Override
  public List<String> cases() {
    return List.of(GrowthDriver.IDLE, GrowthDriver.GROWING);
  }

  @Override
  public Launch launch(Run run, Engine engine) {
    return new Launch(
        GrowthDriver.class,
        engine,
        run.scaled(2_000_000),
        run.heap(engine.onHeap() ? 3072 : 512, "G1"));
  }

  @Override
  public List<Table> run(Run run) throws IOException {
    Samples samples = new Samples();
    try (Contest contest = new Contest(run, samples)) {
      contest.start(ENGINES, engine -> launch(run, engine));
      contest.rounds(GrowthDriver.IDLE, GrowthDriver.GROWING);
    }
    Table table = new Table("RAM hits", Engine.columns(ENGINES));
    HotReader.rows(table, "with no writer", samples, GrowthDriver.IDLE, ENGINES);
    HotReader.rows(table, "while the index grows", samples, GrowthDriver.GROWING, ENGINES);
    table.row(
        "thousand writes a second meanwhile", samples.row(GrowthDriver.GROWING, "writes", ENGINES));
    return List.of(table);
  }
}
