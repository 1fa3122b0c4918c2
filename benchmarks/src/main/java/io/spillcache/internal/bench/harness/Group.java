package io.spillcache.internal.bench.harness;

import io.spillcache.internal.bench.report.Table;
import io.spillcache.internal.bench.store.Engine;
import java.io.IOException;
import java.util.List;

/** Benchmarks that share their loaded caches, and a section of the page. */
public interface Group {
  /** Its name on the command line and in the page's markers. */
  String name();

  /** Measures every contender, and returns the tables: none if the run lacks their input. */
  List<Table> run(Run run) throws IOException;

  /** Whether it takes medians over rounds. */
  default boolean repeats() {
    return true;
  }

  /** The cases that can be run alone, for tuning. */
  List<String> cases();

  /** How to start one engine for those cases. */
  Launch launch(Run run, Engine engine);
}
