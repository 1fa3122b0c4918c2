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

/** The typed cache beside its own engine, Caffeine and Ehcache, on the work of {@link RamGroup}. */
public final class TypedGroup implements Group {
  private static final List<Engine> ENGINES =
      List.of(
          Engine.OBJECTS,
          Engine.OBJECTS_FRONT,
          Engine.SPILLCACHE,
          Engine.CAFFEINE,
          Engine.CAFFEINE_SHARING,
          Engine.EHCACHE,
          Engine.CAFFEINE_CALLER_RUNS,
          Engine.CAFFEINE_SHARING_CALLER_RUNS);
  private static final List<RamCase> CASES =
      List.of(RamCase.GET_ZIPF, RamCase.GET_HOT, RamCase.BATCH_UNIFORM, RamCase.PUT_ZIPF);

  private record Goal(String title, RamCase work, Engine ours, Engine other, double ratio) {}

  private static final List<Goal> GOALS =
      List.of(
          new Goal(
              "`getAllPresent` of 32 to Caffeine's loop, uniform",
              RamCase.BATCH_UNIFORM,
              Engine.OBJECTS,
              Engine.CAFFEINE,
              1.3),
          new Goal(
              "`getIfPresent` to `get(key, into)`, Zipf",
              RamCase.GET_ZIPF,
              Engine.OBJECTS,
              Engine.SPILLCACHE,
              0.8),
          new Goal(
              "`put` to the engine's, Zipf",
              RamCase.PUT_ZIPF,
              Engine.OBJECTS,
              Engine.SPILLCACHE,
              0.75),
          new Goal(
              "a front to none, Zipf", RamCase.GET_ZIPF, Engine.OBJECTS_FRONT, Engine.OBJECTS, 0.7),
          new Goal(
              "front hits to Caffeine's, 10,000 keys",
              RamCase.GET_HOT,
              Engine.OBJECTS_FRONT,
              Engine.CAFFEINE,
              0.75));

  @Override
  public String name() {
    return "typed";
  }

  @Override
  public List<String> cases() {
    return CASES.stream().map(RamCase::label).toList();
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
      contest.rounds(cases().toArray(String[]::new));
    }
    List<String> columns = Engine.columns(ENGINES).stream().distinct().toList();
    Table rates = new Table("million keys a second", columns);
    for (RamCase work : CASES) {
      rates.row(work.title, columns.stream().map(column -> rate(samples, work, column)).toList());
    }
    Table goals = new Table("the typed cache", "by round", "ratio", "target", "result");
    for (Goal goal : GOALS) {
      String ours = goal.ours.column();
      String other = goal.other.column();
      goals.row(
          goal.title,
          Format.range(samples.ratios(goal.work.label(), "millions", ours, List.of(other))),
          Target.atLeast(goal.ratio)
              .judge(rate(samples, goal.work, ours) / rate(samples, goal.work, other)));
    }
    return List.of(rates, goals);
  }

  private static double rate(Samples samples, RamCase work, String column) {
    return samples.highest(work.label(), "millions", column);
  }
}
