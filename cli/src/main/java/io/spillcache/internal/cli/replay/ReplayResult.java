package io.spillcache.internal.cli.replay;

import io.spillcache.CacheStats;
import io.spillcache.DropReason;
import io.spillcache.HybridCache;
import io.spillcache.NvmConfig;
import io.spillcache.internal.cli.text.Text;
import io.spillcache.internal.cli.trace.Recorded;
import io.spillcache.internal.cli.trace.Trace;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.HdrHistogram.Histogram;

/**
 * The outcome of a replay. Its components are the fields of {@code replay --json}.
 *
 * @param tooLarge writes and fills whose key or value the cache cannot hold
 * @param failedStores writes and fills that found all of RAM pinned
 * @param bytesStored the values' bytes of all writes and fills
 * @param hitRatio of all keys' reads, also where a recording has only some keys
 * @param keyShare the share of the keys that a recording has, by which the cache was scaled down
 * @param drops RAM evictions that did not reach flash, by reason
 */
public record ReplayResult(
    String trace,
    String format,
    long ramBytes,
    long nvmBytes,
    String ioPath,
    boolean hugePages,
    String nvmState,
    long requests,
    long reads,
    long writes,
    long deletes,
    long ramHits,
    long nvmHits,
    long misses,
    double hitRatio,
    double byteHitRatio,
    long wrongValues,
    long tooLarge,
    int maxValueSize,
    long failedStores,
    long bytesStored,
    long nvmBytesWritten,
    long nvmReads,
    long nvmIndexBytes,
    long nvmErrors,
    Map<String, Long> drops,
    double seconds,
    double requestsPerSecond,
    Map<String, Latency> latencyMicros,
    double keyShare,
    List<String> warnings,
    List<String> assumptions) {

  /** Percentiles of one kind of call, in microseconds. */
  public record Latency(long count, double p50, double p99, double p999, double max) {
    static Latency of(Histogram nanos) {
      return new Latency(
          nanos.getTotalCount(),
          nanos.getValueAtPercentile(50) / 1e3,
          nanos.getValueAtPercentile(99) / 1e3,
          nanos.getValueAtPercentile(99.9) / 1e3,
          nanos.getMaxValue() / 1e3);
    }
  }

  static ReplayResult of(Trace trace, HybridCache cache, Tally tally, double seconds) {
    CacheStats stats = cache.stats();
    Map<String, Long> drops = new LinkedHashMap<>();
    for (DropReason reason : DropReason.values()) {
      drops.put(reason.name().toLowerCase(Locale.ROOT), stats.drops(reason));
    }
    Map<String, Latency> latency = new LinkedHashMap<>();
    latency.put("ramHit", Latency.of(tally.ramHits));
    latency.put("nvmHit", Latency.of(tally.nvmHits));
    latency.put("miss", Latency.of(tally.misses));
    latency.put("store", Latency.of(tally.stores));
    long hits = tally.ramHits.getTotalCount() + tally.nvmHits.getTotalCount();
    long reads = hits + tally.misses.getTotalCount();
    long requests = reads + tally.writes + tally.deletes;
    Recorded recorded = trace.recorded();
    double keyShare = recorded == null ? 1 : recorded.keyShare();
    // As in sizing, misses are scaled up and not hits, which a few hot keys would sway.
    double allReads =
        recorded == null || keyShare == 1 ? reads : Math.max(reads, recorded.totals().reads());
    double hitRatio =
        keyShare == 1 || reads == 0
            ? Text.ratio(hits, reads)
            : Math.max(0, 1 - (reads - hits) / keyShare / allReads);
    return new ReplayResult(
        trace.name(),
        trace.description(),
        cache.config().ramSize(),
        cache.config().nvm().map(NvmConfig::bytes).orElse(0L),
        stats.ioPath(),
        stats.hugePages(),
        stats.nvmState().name(),
        requests,
        reads,
        tally.writes,
        tally.deletes,
        tally.ramHits.getTotalCount(),
        tally.nvmHits.getTotalCount(),
        tally.misses.getTotalCount(),
        hitRatio,
        Text.ratio(tally.bytesHit, tally.bytesRead),
        tally.wrongValues,
        tally.tooLarge,
        cache.maxValueSize(),
        tally.failedStores,
        tally.bytesStored,
        stats.nvmBytesWritten(),
        stats.nvmReads(),
        stats.nvmIndexBytes(),
        stats.nvmErrors(),
        drops,
        seconds,
        requests / seconds,
        latency,
        keyShare,
        trace.notes().warnings(),
        trace.notes().assumptions());
  }
}
