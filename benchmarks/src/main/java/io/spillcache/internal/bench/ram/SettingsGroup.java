package io.spillcache.internal.bench.ram;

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
import org.jspecify.annotations.Nullable;

/**
 * What a flash tier and a time to live cost the lookups that RAM answers, on the work of {@link
 * RamGroup}.
 */
public final class SettingsGroup implements Group {
  private static final List<Engine> ENGINES =
      List.of(Engine.SPILLCACHE, Engine.SPILLCACHE_TTL, Engine.SPILLCACHE_BESIDE_FLASH);

  @Override
  public String name() {
    return "settings";
  }

  @Override
  public List<String> cases() {
    return List.of(RamCase.GET_ZIPF.label(), RamCase.MISS.label());
  }

  @Override
  public Launch launch(Run run, Engine engine) {
    return new RamGroup().launch(run, engine);
  }

  @Override
  public List<Table> run(Run run) throws IOException {
    Samples samples = new Samples();
    try (Contest contest = new Contest(run, samples)) {
      contest.start(ENGINES, engine -> launch(run, engine));
      // In this order, since the misses come from an overfilled cache.
      cases().forEach(contest::rounds);
    }
    Table table =
        new Table(
            "million lookups a second",
            List.of("with", "without"),
            "by round",
            "ratio",
            "target",
            "result");
    row(
        table,
        samples,
        "get with a time to live, Zipf 0.99",
        RamCase.GET_ZIPF,
        Engine.SPILLCACHE_TTL,
        null);
    row(
        table,
        samples,
        "a miss with flash, uniform",
        RamCase.MISS,
        Engine.SPILLCACHE_BESIDE_FLASH,
        Target.atLeast(0.6));
    return List.of(table);
  }

  private static void row(
      Table table,
      Samples samples,
      String title,
      RamCase work,
      Engine engine,
      @Nullable Target target) {
    String plain = Engine.SPILLCACHE.column();
    double with = samples.highest(work.label(), "millions", engine.column());
    double without = samples.highest(work.label(), "millions", plain);
    table.row(
        title,
        List.of(with, without),
        Format.range(samples.ratios(work.label(), "millions", engine.column(), List.of(plain))),
        target == null ? with / without : target.judge(with / without));
  }
}
