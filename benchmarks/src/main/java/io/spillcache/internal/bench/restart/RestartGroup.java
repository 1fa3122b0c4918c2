package io.spillcache.internal.bench.restart;

import com.google.gson.Gson;
import io.spillcache.internal.bench.harness.Child;
import io.spillcache.internal.bench.harness.Group;
import io.spillcache.internal.bench.harness.Launch;
import io.spillcache.internal.bench.harness.Run;
import io.spillcache.internal.bench.harness.Samples;
import io.spillcache.internal.bench.harness.Scratch;
import io.spillcache.internal.bench.report.Format;
import io.spillcache.internal.bench.report.Table;
import io.spillcache.internal.bench.report.Target;
import io.spillcache.internal.bench.store.Engine;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;

/** Attaching and shutting down, with 100,000 items and with 10 million, in a new JVM each time. */
public final class RestartGroup implements Group {
  private static final int MOST = 10_000_000;

  @Override
  public String name() {
    return "restart";
  }

  @Override
  public List<String> cases() {
    return List.of(RestartDriver.CREATE);
  }

  @Override
  public Launch launch(Run run, Engine engine) {
    return launch(
        engine, run.scaled(MOST), run.scratch().directory(), run.scratch().sharedMemory());
  }

  private static Launch launch(Engine engine, int items, Path dir, Path sharedMemory) {
    return new Launch(
        RestartDriver.class,
        engine,
        items,
        List.of("-Xmx128m", "--enable-native-access=ALL-UNNAMED"),
        new Gson().toJson(List.of(dir.toString(), sharedMemory.toString())));
  }

  @Override
  public List<Table> run(Run run) throws IOException {
    Table table = new Table("items", "shutdown, ms", "attach, ms", "target", "result");
    for (int items : List.of(100_000, run.scaled(MOST))) {
      Samples samples = new Samples();
      Path dir = run.scratch().directory();
      Path sharedMemory = run.scratch().sharedMemory();
      try {
        for (int life = 0; life <= run.rounds(); life++) {
          try (Child child = run.start(launch(Engine.SPILLCACHE, items, dir, sharedMemory))) {
            samples.take(life == 0 ? RestartDriver.CREATE : RestartDriver.ATTACH, child);
          }
        }
      } finally {
        Scratch.delete(dir);
        Scratch.delete(sharedMemory);
      }
      String ours = Engine.SPILLCACHE.column();
      table.row(
          Format.count(items),
          samples.lowest(RestartDriver.ATTACH, "shutdown", ours),
          Target.atMost(1_000).judge(samples.lowest(RestartDriver.ATTACH, "start", ours)));
    }
    return List.of(table);
  }
}
