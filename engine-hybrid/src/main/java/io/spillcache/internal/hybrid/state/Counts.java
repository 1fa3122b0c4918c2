package io.spillcache.internal.hybrid.state;

import io.spillcache.internal.core.Counters;

/** The counts that the hot path keeps. Counting never throws. */
public final class Counts {
  private static final int RAM_HITS = 0;
  private static final int NVM_HITS = 1;
  private static final int MISSES = 2;
  private static final int PUTS = 3;

  // The life cycle's, in the same stripes so that a call touches one line for both.
  static final int HANDLES = 4;
  static final int VISITORS = 5;

  final Counters counters = new Counters();

  /** Counts a lookup that did not go to flash. */
  public void lookedUp(boolean hit) {
    add(hit ? RAM_HITS : MISSES, 1);
  }

  public void lookedUp(int ramHits, int misses) {
    add(RAM_HITS, ramHits);
    add(MISSES, misses);
  }

  public void hitOnFlash() {
    add(NVM_HITS, 1);
  }

  public void put() {
    add(PUTS, 1);
  }

  private void add(int counter, int delta) {
    counters.add(counters.stripe(), counter, delta);
  }

  public long ramHits() {
    return counters.sum(RAM_HITS);
  }

  public long nvmHits() {
    return counters.sum(NVM_HITS);
  }

  public long misses() {
    return counters.sum(MISSES);
  }

  public long puts() {
    return counters.sum(PUTS);
  }
}
