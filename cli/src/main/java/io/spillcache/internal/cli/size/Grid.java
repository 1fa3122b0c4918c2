package io.spillcache.internal.cli.size;

import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/** Sizes worth trying for a footprint: powers of two, up to one that holds all of it. */
final class Grid {
  static final int RAM_SIZES = 4;
  static final int MAX_NVM_SIZES = 7;
  static final long SMALLEST = 1L << 20;
  static final long LARGEST = 4L << 40;

  /** Neither tier can be filled to the brim. */
  private static final double HEADROOM = 1.1;

  private Grid() {}

  static List<Long> ram(long footprint) {
    return shares(footprint, 256, 64, 16, 4).toList();
  }

  static List<Long> nvm(long footprint) {
    return Stream.concat(Stream.of(0L), shares(footprint, 16, 8, 4, 2, 1)).toList();
  }

  /** The smallest power of two that a tier may have and that is at least {@code bytes}. */
  static long atLeast(double bytes) {
    long clamped = (long) Math.max(SMALLEST, Math.min(LARGEST, bytes));
    return Long.highestOneBit(2 * clamped - 1);
  }

  private static Stream<Long> shares(long footprint, int... divisors) {
    return Arrays.stream(divisors).mapToObj(d -> atLeast(footprint * HEADROOM / d)).distinct();
  }
}
