package io.spillcache.internal.bench.harness;

import io.spillcache.internal.bench.store.Engine;
import java.nio.file.Path;

/**
 * What a child JVM is to do.
 *
 * @param driver the name of the {@link Driver}'s class
 * @param items how many items it works on
 * @param pace what every duration is multiplied by
 * @param directory a directory of its own on the device
 * @param argument whatever else the driver needs
 */
public record Job(
    String driver, Engine engine, int items, double pace, String directory, String argument) {
  public Path dir() {
    return Path.of(directory);
  }

  /** The nanoseconds to spend where a full run spends {@code seconds}. */
  public long nanos(double seconds) {
    return (long) (seconds * pace * 1e9);
  }
}
