package io.spillcache.internal.bench.flash;

import static io.spillcache.internal.bench.flash.JCacheDriver.ZIPF_THREADS;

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
import java.util.List;

/** The JCache provider beside Ehcache's, with RAM and flash. */
public final class JCacheGroup implements Group {
  private static final List<Engine> ENGINES = List.of(Engine.SPILLCACHE, Engine.EHCACHE);

  @Override
  public String name() {
    return "jcache";
  }

  @Override
  public List<String> cases() {
    return List.of(ZIPF_THREADS);
  }

  /** Ehcache queues its writes to disk on the heap, and needs room for that while it loads. */
  @Override
  public Launch launch(Run run, Engine engine) {
    return new Launch(JCacheDriver.class, engine, run.scaled(400_000), run.heap(1536, "G1"));
  }

  @Override
  public List<Table> run(Run run) throws IOException {
    Samples samples = new Samples();
    try (Contest contest = new Contest(run, samples)) {
      contest.start(ENGINES, engine -> launch(run, engine));
      DeviceWarmUp.readAll(run.scratch().root());
      contest.rounds(ZIPF_THREADS);
    }
    List<String> columns = Engine.columns(ENGINES);
    List<Double> hits = samples.row(ZIPF_THREADS, "hits", ENGINES);
    Table table = new Table("through JCache", columns, "by round", "ratio", "target", "result");
    table.row(
        "thousand hits a second",
        hits,
        Format.range(samples.ratios(ZIPF_THREADS, "hits", columns.get(0), columns.subList(1, 2))),
        Target.atLeast(2).judge(hits.get(0) / hits.get(1)));
    table.row("device bytes read a hit", samples.row(ZIPF_THREADS, "bytesRead", ENGINES));
    return List.of(table);
  }
}
