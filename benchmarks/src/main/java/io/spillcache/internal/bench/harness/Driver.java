package io.spillcache.internal.bench.harness;

import java.util.Map;

/**
 * One contender's side of a benchmark, in a JVM of its own. It has a public constructor that takes
 * a {@link Job} and loads the cache, which the cases then share.
 */
public interface Driver extends AutoCloseable {
  /**
   * Runs one case once, and returns its figures by name. NaN stands for a figure that this
   * contender lacks. Throws if a check fails.
   */
  Map<String, Double> measure(String name) throws Exception;

  @Override
  void close();
}
