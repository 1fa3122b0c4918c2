package io.spillcache.internal.bench.infinispan;

import io.spillcache.internal.bench.harness.Contest;
import io.spillcache.internal.bench.harness.Group;
import io.spillcache.internal.bench.harness.Launch;
import io.spillcache.internal.bench.harness.Run;
import io.spillcache.internal.bench.harness.Samples;
import io.spillcache.internal.bench.report.Table;
import io.spillcache.internal.bench.report.Target;
import io.spillcache.internal.bench.store.Engine;
import java.io.IOException;
import java.util.List;
import java.util.function.Function;

/** Reads and heap of the two stores, each under a local cache. */
public final class InfinispanGroup implements Group {
  private static final List<Engine> ENGINES = List.of(Engine.SPILLCACHE, Engine.SOFT_INDEX);

  @Override
  public String name() {
    return "infinispan";
  }

  @Override
  public List<String> cases() {
    return List.of(InfinispanDriver.STORE, InfinispanDriver.CACHE);
  }

  /** The heap is small, since SoftIndexFileStore fills it with the values that it has read. */
  @Override
  public Launch launch(Run run, Engine engine) {
    return launch(run, engine, 256, InfinispanDriver.ON_FLASH);
  }

  private static Launch launch(Run run, Engine engine, int heap, String argument) {
    return new Launch(
        InfinispanDriver.class, engine, run.scaled(200_000), run.heap(heap, "G1"), argument);
  }

  @Override
  public List<Table> run(Run run) throws IOException {
    Table table = new Table("", Engine.columns(ENGINES), "ratio", "target", "result");
    Samples memory = reads(run, engine -> launch(run, engine, 1024, ""), table, "in memory");
    row(
        table,
        "in memory: bytes of heap an item",
        memory.row(InfinispanDriver.HEAP, "bytes", ENGINES),
        Target.atMost(0.1));
    Samples flash = reads(run, engine -> launch(run, engine), table, "on flash");
    table.row(
        "on flash: KiB from the device a read", flash.row(InfinispanDriver.STORE, "KiB", ENGINES));
    return List.of(table);
  }

  private Samples reads(Run run, Function<Engine, Launch> launch, Table table, String where)
      throws IOException {
    Samples samples = new Samples();
    try (Contest contest = new Contest(run, samples)) {
      contest.start(ENGINES, launch);
      contest.rounds(cases().toArray(String[]::new));
      contest.once(InfinispanDriver.HEAP);
    }
    for (String name : cases()) {
      String title = where + ": thousand reads a second, by the " + name;
      row(table, title, samples.row(name, "hits", ENGINES), Target.atLeast(2));
    }
    return samples;
  }

  private static void row(Table table, String title, List<Double> figures, Target target) {
    table.row(title, figures, target.judge(figures.get(0) / figures.get(1)));
  }
}
