package io.spillcache.internal.it.simulation;

import io.spillcache.CacheStats;
import io.spillcache.DropReason;
import java.util.Map;
import java.util.TreeMap;

/** Counts what the seeds went through, to show that they reach the paths that they are meant to. */
final class Coverage {
  private final Map<String, Long> counts = new TreeMap<>();

  void count(String what) {
    count(what, 1);
  }

  void count(String what, long times) {
    if (times > 0) {
      counts.merge(what, times, Long::sum);
    }
  }

  /** Adds the figures of one run of a cache. */
  void count(CacheStats stats) {
    count("RAM hits", stats.ramHits());
    count("flash hits", stats.nvmHits());
    count("spills", stats.spills());
    count("clean evictions", stats.cleanEvictions());
    count("flash evictions", stats.nvmEvictions());
    count("rewrites", stats.nvmRewrites());
    count("unreadable records", stats.nvmUnreadable());
    count("expirations", stats.expirations());
    count("recoveries", stats.recoveries());
    count("forgotten items", stats.forgottenItems());
    count("runs that ended with overflow values", Long.signum(stats.overflowBytes()));
    count("allocation failures", stats.allocationFailures());
    for (DropReason reason : DropReason.values()) {
      count("drops for " + reason, stats.drops(reason));
    }
  }

  Map<String, Long> counts() {
    return counts;
  }
}
