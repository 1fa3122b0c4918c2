package io.spillcache.internal.bench.flash;

import static io.spillcache.internal.bench.flash.FlashDriver.BARE;
import static io.spillcache.internal.bench.flash.FlashDriver.BLOCKING;
import static io.spillcache.internal.bench.flash.FlashDriver.INDEX;
import static io.spillcache.internal.bench.flash.FlashDriver.LOG_LOCK;
import static io.spillcache.internal.bench.flash.FlashDriver.READ_LOCK;
import static io.spillcache.internal.bench.flash.FlashDriver.SPILL;
import static io.spillcache.internal.bench.flash.FlashDriver.SPILLING;
import static io.spillcache.internal.bench.flash.FlashDriver.UNIFORM_ASYNC;
import static io.spillcache.internal.bench.flash.FlashDriver.UNIFORM_BATCH;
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
          Engine.SPILLCACHE_AIO,
          Engine.SPILLCACHE_JDK,
          Engine.SPILLCACHE_ROCKSDB,
          Engine.ROCKSDB,
          Engine.EHCACHE);
  private static final String OURS = Engine.SPILLCACHE.column();
  private static final String BATCH_TITLE = "thousand flash hits a second, getAll of 32";
  private static final String ASYNC_TITLE = "thousand async flash hits a second, 32 in flight";
  private static final String SPILL_TITLE = "spill of 16 KiB values, MiB/s";

  /** What a cache has on 64 processors. */
  private static final int IO_THREADS = 16;

  @Override
  public String name() {
    return "flash";
  }

  @Override
  public List<String> cases() {
    return List.of(
        UNIFORM_ASYNC,
        UNIFORM_BATCH,
        UNIFORM_THREADS,
        BLOCKING,
        ZIPF_ASYNC,
        ZIPF_THREADS,
        INDEX,
        SPILLING,
        SPILL,
        BARE,
        READ_LOCK,
        LOG_LOCK);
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
      contest.rounds(UNIFORM_ASYNC, BARE, UNIFORM_BATCH, UNIFORM_THREADS, BLOCKING);
      contest.once(READ_LOCK);
      contest.rounds(ZIPF_ASYNC, ZIPF_THREADS);
      contest.rounds(SPILLING);
      contest.rounds(SPILL);
      contest.once(LOG_LOCK);
    }
    return List.of(
        besideDevice(samples),
        besideFile(samples),
        ceilings(samples),
        besidePeers(samples),
        details(samples));
  }

  private static Table besideDevice(Samples samples) {
    Table table =
        new Table("beside the device", OURS, Fio.COLUMN, "by round", "ratio", "target", "result");
    Comparison fio = new Comparison(table, samples, OURS, Fio.COLUMN);
    fio.row(BATCH_TITLE, UNIFORM_BATCH, "fromDevice", Target.atLeast(0.8));
    fio.row(ASYNC_TITLE, UNIFORM_ASYNC, "fromDevice", Target.atLeast(0.6));
    double fioMicros = samples.lowest(UNIFORM_ASYNC, "processorMicros", Fio.COLUMN);
    for (String name : List.of(UNIFORM_ASYNC, BARE)) {
      String title =
          name.equals(BARE) ? "the same with no cache" : "processor time for each of those";
      double micros = samples.lowest(name, "processorMicros", OURS);
      Target cheap = Target.atMost(10);
      table.row(title + ", µs", micros, fioMicros, "", "", cheap, cheap.verdict(micros));
    }
    fio.row("blocking flash hit, median, µs", BLOCKING, "p50", Target.atMost(1.3));
    fio.row(SPILL_TITLE, SPILL, "MiB/s", Target.atLeast(0.5));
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
    fio.bound(
        "flash index, bytes an item", samples.lowest(INDEX, "bytes", OURS), Target.atMost(10));
    return table;
  }

  private static Table besideFile(Samples samples) {
    Table table =
        new Table(
            "beside a file on io_uring",
            "this",
            "io_uring",
            "by round",
            "ratio",
            "target",
            "result");
    Comparison aio = new Comparison(table, samples, Engine.SPILLCACHE_AIO.column(), OURS);
    aio.row("Linux AIO: " + BATCH_TITLE, UNIFORM_BATCH, "fromDevice", Target.atLeast(0.85));
    aio.row("Linux AIO: " + ASYNC_TITLE, UNIFORM_ASYNC, "fromDevice", Target.atLeast(0.85));
    new Comparison(table, samples, Engine.SPILLCACHE_ROCKSDB.column(), OURS)
        .row("RocksDB: " + SPILL_TITLE, SPILL, "MiB/s", Target.atLeast(0.2));
    return table;
  }

  /** Rows that set one column against another. */
  private record Comparison(Table table, Samples samples, String ours, String theirs) {
    void row(String title, String name, String figure, Target target) {
      double our = samples.lowest(name, figure, ours);
      double their = samples.lowest(name, figure, theirs);
      String rounds = Format.range(samples.ratios(name, figure, ours, List.of(theirs)));
      table.row(title, our, their, rounds, target.judge(our / their));
    }

    void bound(String title, double figure, Target target) {
      table.row(title, figure, "", "", "", target, target.verdict(figure));
    }
  }

  private static Table ceilings(Samples samples) {
    Table table =
        new Table("serial part", "µs, measured", "ceiling, computed", "of", "target", "result");
    double hit = samples.lowest(UNIFORM_ASYNC, "ioThreadMicros", OURS);
    Target hits = Target.atLeast(1);
    table.row(
        "an I/O thread, for a hit",
        hit,
        IO_THREADS / hit,
        "million hits a second, on " + IO_THREADS + " threads",
        hits,
        hits.verdict(IO_THREADS / hit));
    double locked = samples.lowest(READ_LOCK, "micros", OURS);
    table.row(
        "the read queue's lock, for a hit",
        locked,
        1 / locked,
        "million hits a second",
        hits,
        hits.verdict(1 / locked));
    spillCeiling(table, FlashDriver.VALUE_SIZE, samples.lowest(LOG_LOCK, "small", OURS));
    spillCeiling(table, FlashDriver.LARGE_VALUE_SIZE, samples.lowest(LOG_LOCK, "large", OURS));
    return table;
  }

  private static void spillCeiling(Table table, int bytes, double micros) {
    double rate = bytes * 1e6 / micros / (1 << 30);
    Target target = Target.atLeast(2);
    String title = "the log's lock, for a spill of " + Format.count(bytes) + " bytes";
    table.row(title, micros, rate, "GiB a second", target, target.verdict(rate));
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
        "thousand hits a second: uniform, getAll of 32",
        samples.row(UNIFORM_BATCH, "hits", ENGINES));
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
