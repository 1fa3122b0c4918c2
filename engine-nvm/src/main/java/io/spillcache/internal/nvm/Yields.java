package io.spillcache.internal.nvm;

import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;

/**
 * How often each kind of evicted item is looked up again. The kind of an item that is offered to
 * flash is two facts: whether its key was evicted not long before, and whether it was hit in RAM. A
 * higher kind is expected to yield more, until lookups show otherwise.
 */
final class Yields {
  /** Above the kinds that are offered: an item that was hit on flash, and is still there. */
  static final int HIT_ON_FLASH = 4;

  static final int KINDS = HIT_ON_FLASH + 1;

  private static final int READ = 1;
  private static final int RETURNING = 2;

  /** How far from the mean a kind's yield must be to overturn what is expected of it. */
  private static final double SURPRISE = 2;

  /** What is expected weighs as much as this many lookups. */
  private static final double PRIOR = 4;

  private final double[] evicted = new double[KINDS];
  private final double[] wanted = new double[KINDS];

  /** As multiples of the mean of the kinds that are offered. */
  private final double[] yields = new double[KINDS];

  Yields() {
    age(1);
  }

  static int kindOf(boolean returning, boolean wasRead) {
    return (returning ? RETURNING : 0) | (wasRead ? READ : 0);
  }

  static int asReturning(int kind) {
    return kind | RETURNING;
  }

  void evicted(int kind) {
    evicted[kind]++;
  }

  void wanted(int kind) {
    wanted[kind]++;
  }

  /** Whether a kind is worth a write when most are not. */
  boolean isFavoured(int kind) {
    return yields[kind] >= (kind >= RETURNING ? 1 / SURPRISE : SURPRISE);
  }

  /** From 0 for the offered kind that yields least to 1 for the best. */
  double rank(int kind) {
    int worse = 0;
    for (int other = 0; other < HIT_ON_FLASH; other++) {
      worse += yields[other] < yields[kind] ? 1 : 0;
    }
    return worse / (HIT_ON_FLASH - 1.0);
  }

  /** Takes in the counts so far, and keeps this share of them. */
  void age(double kept) {
    double allEvicted = 1;
    double allWanted = 0;
    for (int kind = 0; kind < HIT_ON_FLASH; kind++) {
      allEvicted += evicted[kind];
      allWanted += wanted[kind];
    }
    for (int kind = 0; kind < KINDS; kind++) {
      double expected = 1 + kind / (double) KINDS;
      double wantedAtMean = evicted[kind] * allWanted / allEvicted;
      yields[kind] = (wanted[kind] + PRIOR * expected) / (wantedAtMean + PRIOR);
      evicted[kind] *= kept;
      wanted[kind] *= kept;
    }
  }

  void save(DataOutput out) throws IOException {
    for (int kind = 0; kind < KINDS; kind++) {
      out.writeDouble(evicted[kind]);
      out.writeDouble(wanted[kind]);
    }
  }

  void restore(DataInput in) throws IOException {
    for (int kind = 0; kind < KINDS; kind++) {
      evicted[kind] = in.readDouble();
      wanted[kind] = in.readDouble();
    }
    age(1);
  }
}
