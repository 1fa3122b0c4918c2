package io.spillcache.internal.bench.ram;

import io.spillcache.internal.bench.harness.Contest;
import io.spillcache.internal.bench.harness.Group;
import io.spillcache.internal.bench.harness.Launch;
import io.spillcache.internal.bench.harness.Run;
import io.spillcache.internal.bench.harness.Samples;
import io.spillcache.internal.bench.report.Chart;
import io.spillcache.internal.bench.report.Format;
import io.spillcache.internal.bench.report.Table;
import io.spillcache.internal.bench.report.Target;
import io.spillcache.internal.bench.store.Engine;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;
import org.openjdk.jmh.runner.CompilerHints;

/** RAM throughput beside Caffeine, OHC and Ehcache, on 2 million items of 16 and 256 bytes. */
public final class RamGroup implements Group {
  private static final List<Engine> ENGINES =
      List.of(
          Engine.SPILLCACHE,
          Engine.CAFFEINE,
          Engine.OHC_LINKED,
          Engine.EHCACHE,
          Engine.SPILLCACHE_JDK,
          Engine.CAFFEINE_CALLER_RUNS,
          Engine.OHC_CHUNKED);
  private static final String OURS = Engine.SPILLCACHE.column();
  private static final List<String> PEERS = List.of("Caffeine", "OHC", "Ehcache");
  private static final List<String> COLUMNS =
      Stream.concat(Stream.of(OURS, Engine.SPILLCACHE_JDK.column()), PEERS.stream()).toList();
  private static final Map<RamCase, Target> TARGETS =
      Map.of(
          RamCase.GET_ZIPF, Target.atLeast(2.5),
          RamCase.GET_UNIFORM, Target.atLeast(2.5),
          RamCase.FIND_ZIPF, Target.atLeast(2),
          RamCase.FIND_UNIFORM, Target.atLeast(2),
          RamCase.MIXED, Target.atLeast(2),
          RamCase.BATCH_ZIPF, Target.atLeast(2.2),
          RamCase.BATCH_UNIFORM, Target.atLeast(2.2),
          RamCase.EVICT, Target.atLeast(1));

  private static final List<RamCase> CASES =
      Stream.of(RamCase.values()).filter(work -> work != RamCase.MISS).toList();

  /** JMH's own allocation, spread over a second's operations, stays well below this. */
  private static final Target NO_ALLOCATION = Target.atMost(0.1);

  @Override
  public String name() {
    return "ram";
  }

  @Override
  public List<String> cases() {
    return Stream.concat(CASES.stream().map(RamCase::label), Stream.of(RamDriver.OVERHEAD))
        .toList();
  }

  /**
   * The parallel collector has the cheapest barriers, and so gives Caffeine its best throughput.
   */
  @Override
  public Launch launch(Run run, Engine engine) {
    List<String> flags = new ArrayList<>(run.heap(engine.onHeap() ? 3072 : 512, "Parallel"));
    flags.add("-Djmh.ignoreLock=true");
    flags.add("-Djmh.blackhole.autoDetect=false");
    CompilerHints.addCompilerHints(flags);
    return new Launch(RamDriver.class, engine, run.scaled(2_000_000), flags);
  }

  @Override
  public List<Table> run(Run run) throws IOException {
    Samples samples = new Samples();
    try (Contest contest = new Contest(run, samples)) {
      contest.start(ENGINES, engine -> launch(run, engine));
      contest.rounds(
          CASES.stream()
              .filter(work -> work != RamCase.EVICT)
              .map(RamCase::label)
              .toArray(String[]::new));
      contest.rounds(RamCase.EVICT.label());
      contest.once(RamDriver.OVERHEAD);
    }
    return List.of(throughput(samples), memory(samples));
  }

  private static Table throughput(Samples samples) {
    Table table =
        new Table(Chart.RAM_HEADING, COLUMNS, "by round", "to best peer", "target", "result");
    for (RamCase work : CASES) {
      Function<String, Double> rate = column -> samples.highest(work.label(), "millions", column);
      double ratio = rate.apply(OURS) / Collections.max(PEERS.stream().map(rate).toList());
      Target target = TARGETS.get(work);
      table.row(
          work.title,
          COLUMNS.stream().map(rate).toList(),
          Format.range(samples.ratios(work.label(), "millions", OURS, PEERS)),
          target == null ? ratio : target.judge(ratio));
    }
    return table;
  }

  private static Table memory(Samples samples) {
    Table table = new Table("bytes", COLUMNS, "target", "result");
    for (RamCase work :
        List.of(
            RamCase.GET_ZIPF,
            RamCase.GET_UNIFORM,
            RamCase.BATCH_UNIFORM,
            RamCase.FIND_ZIPF,
            RamCase.MIXED,
            RamCase.EVICT)) {
      List<Double> bytes = lowest(samples, work.label(), "allocated");
      boolean judged = work != RamCase.FIND_ZIPF && work != RamCase.MIXED;
      table.row(
          "heap an operation: " + work.title,
          bytes,
          judged ? List.of(NO_ALLOCATION, NO_ALLOCATION.verdict(bytes.get(0))) : List.of());
    }
    List<Double> overhead = lowest(samples, RamDriver.OVERHEAD, "bytes");
    Target target = Target.atMost(48);
    table.row(
        "overhead an item, index included", overhead, target, target.verdict(overhead.get(0)));
    return table;
  }

  private static List<Double> lowest(Samples samples, String name, String figure) {
    return COLUMNS.stream().map(column -> samples.lowest(name, figure, column)).toList();
  }
}
