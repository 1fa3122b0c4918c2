package io.spillcache.internal.bench.work;

import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.IntSupplier;
import java.util.stream.IntStream;
import org.apache.commons.math3.distribution.ZipfDistribution;
import org.apache.commons.math3.random.Well19937c;

/**
 * A seeded sequence of item numbers, drawn before the clock starts. Walking it streams 4 bytes an
 * operation, so it takes little of the processor's caches from the contender. Popular items are
 * scattered, rather than next to each other in the order of loading.
 */
public final class KeyOrder {
  private static final long SEED = 1;
  private static final long PRIME = 2_147_483_647;

  private final int[] ids;

  private KeyOrder(int drawnFrom, int items, IntSupplier rank) {
    ids = new int[Integer.highestOneBit(drawnFrom) * 8];
    Arrays.setAll(ids, i -> (int) (rank.getAsInt() * PRIME % items));
  }

  public static KeyOrder zipf(int items, double exponent) {
    ZipfDistribution ranks = new ZipfDistribution(new Well19937c(SEED), items, exponent);
    return new KeyOrder(items, items, ranks::sample);
  }

  public static KeyOrder uniform(int items) {
    return hot(items, items);
  }

  /** Uniform over {@code hot} of the items. */
  public static KeyOrder hot(int hot, int items) {
    SplittableRandom random = new SplittableRandom(SEED);
    return new KeyOrder(hot, items, () -> random.nextInt(hot));
  }

  /** The item at any position: the sequence repeats. */
  public int at(int position) {
    return ids[position & (ids.length - 1)];
  }

  /** Starts for walkers, evenly spread, so that none finds what another has just fetched. */
  public List<Integer> starts(int walkers) {
    int first = ThreadLocalRandom.current().nextInt(ids.length);
    return IntStream.range(0, walkers).mapToObj(i -> first + ids.length / walkers * i).toList();
  }
}
