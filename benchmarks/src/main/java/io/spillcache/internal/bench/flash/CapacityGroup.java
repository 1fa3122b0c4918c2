package io.spillcache.internal.bench.flash;

import io.spillcache.internal.bench.harness.Contest;
import io.spillcache.internal.bench.harness.Group;
import io.spillcache.internal.bench.harness.Launch;
import io.spillcache.internal.bench.harness.Run;
import io.spillcache.internal.bench.harness.Samples;
import io.spillcache.internal.bench.report.Table;
import io.spillcache.internal.bench.store.Engine;
import java.io.IOException;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/** How many JSON values of 2,000 bytes fit in 128 MB of flash. Counts need only one round. */
public final class CapacityGroup implements Group {
  @Override
  public String name() {
    return "capacity";
  }

  @Override
  public boolean repeats() {
    return false;
  }

  @Override
  public List<String> cases() {
    return List.of("none", "lz4", "zstd");
  }

  @Override
  public Launch launch(Run run, Engine engine) {
    return new Launch(
        CapacityDriver.class, engine, run.quick() ? 10_000 : 64_000, run.heap(256, "Parallel"));
  }

  @Override
  public List<Table> run(Run run) throws IOException {
    Samples samples = new Samples();
    try (Contest contest = new Contest(run, samples)) {
      contest.start(
          List.of(Engine.SPILLCACHE, Engine.SPILLCACHE_ROCKSDB), engine -> launch(run, engine));
      contest.once(cases().toArray(String[]::new));
    }
    Table table =
        new Table("back end", "items on flash", "MiB on disk", "device bytes a byte of value");
    row(table, "file", samples, "none", Engine.SPILLCACHE);
    for (String name : cases()) {
      row(
          table,
          "RocksDB, " + name.toUpperCase(Locale.ROOT),
          samples,
          name,
          Engine.SPILLCACHE_ROCKSDB);
    }
    return List.of(table);
  }

  private static void row(Table table, String title, Samples samples, String name, Engine engine) {
    table.row(
        title,
        Stream.of("items", "MiB", "amplification")
            .map(figure -> samples.lowest(name, figure, engine.column()))
            .toList());
  }
}
