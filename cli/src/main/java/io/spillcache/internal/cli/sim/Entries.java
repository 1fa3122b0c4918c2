package io.spillcache.internal.cli.sim;

/** The value that each key has now, wherever it is, and the time. Keys are numbered from 1. */
final class Entries {
  final Sample sample;

  /** What the cache is scaled by. */
  final double rate;

  final int[] size;
  long now;

  /** When each value expires, or 0; empty if none does. */
  private final long[] expiry;

  Entries(Sample sample, double rate) {
    this.rate = rate;
    this.sample = sample;
    size = new int[sample.keys() + 1];
    expiry = new long[sample.expires() ? size.length : 0];
    now = sample.at(0).time();
  }

  void set(int key, int valueSize, long ttl) {
    size[key] = valueSize;
    if (expiry.length > 0) {
      expiry[key] = ttl == 0 ? 0 : now + ttl;
    }
  }

  boolean isExpired(int key) {
    return expiry.length > 0 && expiry[key] != 0 && expiry[key] <= now;
  }
}
