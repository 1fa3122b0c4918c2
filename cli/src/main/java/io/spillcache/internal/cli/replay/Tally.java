package io.spillcache.internal.cli.replay;

import org.HdrHistogram.Histogram;

/** What one worker saw, or several together. Latencies are in nanoseconds. */
final class Tally {
  final Histogram ramHits = new Histogram(2);
  final Histogram nvmHits = new Histogram(2);
  final Histogram misses = new Histogram(2);
  final Histogram stores = new Histogram(2);
  long writes;
  long deletes;
  long wrongValues;
  long tooLarge;
  long failedStores;
  long bytesRead;
  long bytesHit;
  long bytesStored;

  void add(Tally other) {
    ramHits.add(other.ramHits);
    nvmHits.add(other.nvmHits);
    misses.add(other.misses);
    stores.add(other.stores);
    writes += other.writes;
    deletes += other.deletes;
    wrongValues += other.wrongValues;
    tooLarge += other.tooLarge;
    failedStores += other.failedStores;
    bytesRead += other.bytesRead;
    bytesHit += other.bytesHit;
    bytesStored += other.bytesStored;
  }
}
