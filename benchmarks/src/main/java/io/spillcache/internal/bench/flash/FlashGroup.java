package io.spillcache.internal.bench.flash;

import static io.spillcache.internal.bench.flash.FlashDriver.BLOCKING;
import static io.spillcache.internal.bench.flash.FlashDriver.INDEX;
import static io.spillcache.internal.bench.flash.FlashDriver.SPILL;
import static io.spillcache.internal.bench.flash.FlashDriver.SPILLING;
import static io.spillcache.internal.bench.flash.FlashDriver.UNIFORM_ASYNC;
import static io.spillcache.internal.bench.flash.FlashDriver.UNIFORM_THREADS;
import static io.spillcache.internal.bench.flash.FlashDriver.ZIPF_ASYNC;
import static io.spillcache.internal.bench.flash.FlashDriver.ZIPF_THREADS;

import io.spillcache.internal.bench.harness.Contest;
import io.spillcache.internal.bench.harness.Group;
import io.spillcache.internal.bench.harness.Launch;
import io.spillcache.internal.bench.harness.Run;
import io.spillcache.internal.bench.harness.Samples;
import io.spillcache.internal.bench.latency.HotReader;
import io.spillcache.internal.bench.report.Chart;
import io.spillcache.internal.bench.report.Format;
import io.spillcache.internal.bench.report.Table;
import io.spillcache.internal.bench.report.Target;
import io.spillcache.internal.bench.store.Engine;
import java.io.IOException;
import java.util.List;

/** Both back ends beside fio, RocksDB and Ehcache, on a million values of 2,000 bytes. */
public final class FlashGroup implements Group {
  private static final List<Engine> ENGINES =
      List.of(
          Engine.SPILLCACHE,
          Engine.SPILLCACHE_JDK,
          Engine.SPILLCACHE_ROCKSDB,
          Engine.ROCKSDB,
          Engine.EHCACHE);
  private static final String OURS = Engine.SPILLCACHE.column();

  @Override
  public String name() {
    return "flash";
  }

  @Override
  public List<String> cases() {
    return List.of(
        UNIFORM_ASYNC, UNIFORM_THREADS, BLOCKING, ZIPF_ASYNC, ZIPF_THREADS, INDEX, SPILLING, SPILL);
  }

  /** Ehcache queues its writes to disk on the heap, and needs room for that while it loads. */
  @Override
  public Launch launch(Run run, Engine engine) {
    return new Launch(
        FlashDriver.class,
        engine,
        items(run),
        run.heap(engine == Engine.EHCACHE ? 3072 : 512, "G1"));
  }

  private static int items(Run run) {
    return run.scaled(1_000_000);
  }

  @Override
  public List<Table> run(Run run) throws IOException {
    Samples samples = new Samples();
    try (Contest contest = new Contest(run, samples)) {
      contest.start(ENGINES, engine -> launch(run, engine));
      Fio.start(run, FlashDriver.sizing(items(run)).flash()).ifPresent(contest::add);
      contest.once(INDEX);
      DeviceWarmUp.readAll(run.scratch().root());
      contest.rounds(UNIFORM_ASYNC, UNIFORM_THREADS, BLOCKING);
      contest.rounds(ZIPF_ASYNC, ZIPF_THREADS);
      contest.rounds(SPILLING);
      contest.rounds(SPILL);
    }
    return List.of(besideDevice(samples), besidePeers(samples), details(samples));
  }

  private static Table besideDevice(Samples samples) {
    Table table =
        new Table("beside the device", OURS, Fio.COLUMN, "by round", "ratio", "target", "result");
    againstFio(
        table,
        "thousand async flash hits a second, 32 in flight",
        samples,
        UNIFORM_ASYNC,
        "fromDevice",
        Target.atLeast(0.8));
    againstFio(
        table, "blocking flash hit, median, µs", samples, BLOCKING, "p50", Target.atMost(1.3));
    againstFio(
        table, "spill of 16 KiB values, MiB/s", samples, SPILL, "MiB/s", Target.atLeast(0.5));
    double dropped = samples.worst(SPILL, "dropped", OURS);
    Target none = Target.atMost(0);
    table.row(
        "dropped in the worst round of that",
        Format.count(dropped),
        "",
        "",
        "",
        none,
        none.verdict(dropped));
    double index = samples.lowest(INDEX, "bytes", OURS);
    Target small = Target.atMost(10);
    table.row("flash index, bytes an item", index, "", "", "", small, small.verdict(index));
    return table;
  }

  private static void againstFio(
      Table table, String title, Samples samples, String name, String figure, Target target) {
    double ours = samples.lowest(name, figure, OURS);
    double fio = samples.lowest(name, figure, Fio.COLUMN);
    table.row(
        title,
        ours,
        fio,
        Format.range(samples.ratios(name, figure, OURS, List.of(Fio.COLUMN))),
        target.judge(ours / fio));
  }

  /** Each contender counts with the better of its two ways to read. */
  private static Table besidePeers(Samples samples) {
    List<Engine> engines = List.of(Engine.SPILLCACHE, Engine.ROCKSDB, Engine.EHCACHE);
    Table table = new Table(Chart.FLASH_HEADING, OURS, "peer", "ratio", "target", "result");
    for (boolean zipf : List.of(true, false)) {
      List<Double> async = samples.row(zipf ? ZIPF_ASYNC : UNIFORM_ASYNC, "hits", engines);
      List<Double> threads = samples.row(zipf ? ZIPF_THREADS : UNIFORM_THREADS, "hits", engines);
      double ours = Math.max(async.get(0), threads.get(0));
      for (int i = 1; i < engines.size(); i++) {
        double peer = Math.max(async.get(i), threads.get(i));
        String title = (zipf ? "Zipf 0.9" : "uniform") + Chart.BESIDE + engines.get(i).column();
        table.row(title, ours, peer, Target.atLeast(3).judge(ours / peer));
      }
    }
    return table;
  }

  private static Table details(Samples samples) {
    Table table = new Table("every contender", Engine.columns(ENGINES));
    table.row("thousand hits a second: Zipf 0.9, async", samples.row(ZIPF_ASYNC, "hits", ENGINES));
    table.row(
        "thousand hits a second: Zipf 0.9, 32 threads", samples.row(ZIPF_THREADS, "hits", ENGINES));
    table.row(
        "thousand hits a second: uniform, async", samples.row(UNIFORM_ASYNC, "hits", ENGINES));
    table.row(
        "thousand hits a second: uniform, 32 threads",
        samples.row(UNIFORM_THREADS, "hits", ENGINES));
    table.row(
        "device bytes read a hit: uniform, async",
        samples.row(UNIFORM_ASYNC, "bytesRead", ENGINES));
    table.row(
        "processors in use: uniform, async", samples.row(UNIFORM_ASYNC, "processors", ENGINES));
    table.row("blocking hit: median, µs", samples.row(BLOCKING, "p50", ENGINES));
    table.row("blocking hit: p99, µs", samples.row(BLOCKING, "p99", ENGINES));
    table.row("spill: MiB/s", samples.row(SPILL, "MiB/s", ENGINES));
    table.row("spill: device bytes a byte of value", samples.row(SPILL, "amplification", ENGINES));
    table.row("spill: dropped in the worst round", worst(samples, SPILL, "dropped"));
    HotReader.rows(table, "RAM hit while spilling", samples, SPILLING, ENGINES);
    table.row("of those, from flash in the worst round", worst(samples, SPILLING, "notFromRam"));
    table.row("thousand writes a second meanwhile", samples.row(SPILLING, "writes", ENGINES));
    return table;
  }

  private static List<String> worst(Samples samples, String name, String figure) {
    return ENGINES.stream()
        .map(engine -> Format.count(samples.worst(name, figure, engine.column())))
        .toList();
  }
}
