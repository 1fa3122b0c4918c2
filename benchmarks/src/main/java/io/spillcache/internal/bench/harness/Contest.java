package io.spillcache.internal.bench.harness;

import io.spillcache.internal.bench.store.Engine;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.function.Function;

/**
 * Contenders that are all loaded at once and take turns, so that a slow spell of the machine falls
 * on all alike. One runs at a time.
 */
public final class Contest implements AutoCloseable {
  private final Run run;
  private final Samples samples;
  private final List<Contender> contenders = new ArrayList<>();

  public Contest(Run run, Samples samples) {
    this.run = run;
    this.samples = samples;
  }

  public void add(Contender contender) {
    contenders.add(contender);
  }

  /** Starts a JVM for each engine, one after another. */
  public void start(List<Engine> engines, Function<Engine, Launch> launch) throws IOException {
    for (Engine engine : engines) {
      add(run.start(launch.apply(engine)));
    }
  }

  /** Runs the cases in each of the run's rounds, with another contender first each time. */
  public void rounds(String... cases) {
    for (int round = 0; round < run.rounds(); round++) {
      once(cases);
      Collections.rotate(contenders, 1);
    }
  }

  /** Runs each case once for each contender. */
  public void once(String... cases) {
    for (String name : cases) {
      for (Contender contender : contenders) {
        samples.take(name, contender);
      }
    }
  }

  @Override
  public void close() {
    RuntimeException failure = null;
    for (Contender contender : contenders) {
      try {
        contender.close();
      } catch (RuntimeException e) {
        failure = e;
      }
    }
    if (failure != null) {
      throw failure;
    }
  }
}
