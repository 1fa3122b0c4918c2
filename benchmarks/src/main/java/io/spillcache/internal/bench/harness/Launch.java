package io.spillcache.internal.bench.harness;

import io.spillcache.internal.bench.store.Engine;
import java.util.List;

/** How to start a contender's JVM. */
public record Launch(
    Class<? extends Driver> driver, Engine engine, int items, List<String> flags, String argument) {
  public Launch(Class<? extends Driver> driver, Engine engine, int items, List<String> flags) {
    this(driver, engine, items, flags, "");
  }
}
