package io.spillcache.internal.it.simulation;

import java.nio.file.Path;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.BiFunction;

/** Runs seeds inside a {@link MishapLoader}, whose classes the tests outside cannot name. */
public final class Seeds implements BiFunction<Long, Path, Map<String, Long>> {
  static final String DIGEST = "digest";
  static final String REACHED = "places where an Error could be thrown";
  static final String THREW = "places where one was";

  /** What the seed went through, with its digest, and the places of all seeds so far. */
  @Override
  public Map<String, Long> apply(Long seed, Path directory) {
    Coverage coverage = new Coverage();
    long digest = new Simulation(seed, directory, coverage).run();
    Map<String, Long> result = new TreeMap<>(coverage.counts());
    result.put(DIGEST, digest);
    result.put(REACHED, (long) Mishaps.placesReached());
    result.put(THREW, (long) Mishaps.placesThatThrew());
    return result;
  }
}
