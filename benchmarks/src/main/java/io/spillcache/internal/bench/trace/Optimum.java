package io.spillcache.internal.bench.trace;

import java.util.Arrays;
import java.util.TreeSet;

/**
 * The most hits that any cache could have: it knows the future, and keeps what is needed soonest.
 */
final class Optimum {
  private Optimum() {}

  /** For keys that are numbered from 0. */
  static long hits(int[] requests, int entries) {
    int count = requests.length;
    int[] nextUse = new int[count];
    int[] seenAt = new int[Arrays.stream(requests).max().orElse(0) + 1];
    for (int i = count - 1; i >= 0; i--) {
      nextUse[i] = seenAt[requests[i]];
      seenAt[requests[i]] = i;
    }
    // An entry stands here as the time of its next use. One with none is not kept.
    TreeSet<Integer> held = new TreeSet<>();
    long hits = 0;
    for (int i = 0; i < count; i++) {
      hits += held.remove(i) ? 1 : 0;
      if (nextUse[i] != 0 && held.add(nextUse[i]) && held.size() > entries) {
        held.remove(held.last());
      }
    }
    return hits;
  }
}
