package io.spillcache.internal.bench;

import io.spillcache.internal.bench.harness.Child;
import io.spillcache.internal.bench.harness.Contest;
import io.spillcache.internal.bench.harness.Group;
import io.spillcache.internal.bench.harness.Run;
import io.spillcache.internal.bench.harness.Samples;
import io.spillcache.internal.bench.store.Engine;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Runs one case on the chosen engines alone, for tuning, with async-profiler on request. */
final class Solo {
  private Solo() {}

  /** Prints each round's figures. The profile covers the first engine's rounds, once warm. */
  static void run(
      Run run, Group group, String name, List<Engine> engines, @Nullable Path profile, String event)
      throws IOException {
    try (Contest contest = new Contest(run, new Samples())) {
      Child first = run.start(group.launch(run, engines.get(0)));
      contest.add(first);
      contest.start(engines.subList(1, engines.size()), engine -> group.launch(run, engine));
      if (profile == null) {
        contest.rounds(name);
        return;
      }
      first.measure(name);
      first.profiler("start,interval=1ms,event=" + event);
      contest.rounds(name);
      // The profiler's commands cannot quote a path, so it writes under a plain name.
      boolean flameGraph = profile.toString().endsWith(".html");
      Path written = Files.createTempFile("profile", flameGraph ? ".html" : ".txt");
      written.toFile().deleteOnExit();
      String format = profile.toString().endsWith(".txt") ? "flat=60,traces=20" : "collapsed";
      first.profiler("stop," + (flameGraph ? "flamegraph" : format) + ",file=" + written);
      Files.write(profile, Files.readAllBytes(written));
      System.err.println("wrote " + profile);
    }
  }
}
