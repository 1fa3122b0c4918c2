package io.spillcache.internal.cli.sim;

import io.spillcache.internal.core.Memory;
import io.spillcache.internal.nvm.AdmissionControl;
import io.spillcache.internal.nvm.LogGeometry;
import io.spillcache.internal.nvm.RecordLayout;
import io.spillcache.internal.nvm.RewritePolicy;
import io.spillcache.internal.nvm.Spill;
import it.unimi.dsi.fastutil.longs.LongArrayFIFOQueue;
import java.util.BitSet;
import java.util.function.IntPredicate;

/**
 * The flash log as a queue of record lengths, under the engine's own admission and rewrite
 * policies. The device always keeps up. Positions count the bytes of sampled records alone.
 */
final class FlashModel implements AdmissionControl.Space {
  /** The log starts here, so that a position of 0 means "not on flash". */
  private static final long START = 1;

  /** What the tier has done, in the sample. */
  static final class Counts {
    long bytesWritten;
    long rewriteReads;
    long tooLarge;
    long mostItems;

    /** The index's peak stays, since memory must hold that whenever it comes. */
    void endWarmUp() {
      bytesWritten = 0;
      rewriteReads = 0;
      tooLarge = 0;
    }
  }

  private final Counts counts;
  private final Entries entries;
  private final IntPredicate inRam;
  private final LogGeometry geometry;
  private final AdmissionControl admission;
  private final RewritePolicy rewrites;
  private final double rate;
  private final long regionBytes;
  private final long span;
  private final LiveShare liveShare;
  private final long[] position;
  private final BitSet wasHit = new BitSet();
  private final BitSet filled = new BitSet();

  /** Each record's key and length, oldest first, whether or not it is still in the index. */
  private final LongArrayFIFOQueue records = new LongArrayFIFOQueue();

  private long head = START;
  private long tail = START;
  private long oldestRecord = START;
  private long items;
  private long nextSurvey;
  private long reclaimAbove;

  FlashModel(Entries entries, Setup setup, IntPredicate inRam, Counts counts) {
    this.counts = counts;
    this.entries = entries;
    this.inRam = inRam;
    rate = entries.rate;
    geometry = LogGeometry.ofFile(setup.nvmBytes());
    rewrites = new RewritePolicy(geometry);
    regionBytes = scaled(geometry.regionBytes());
    span = scaled(geometry.span());
    liveShare = new LiveShare(span);
    reclaimAbove = span - scaled(rewrites.slackBytes(geometry));
    position = new long[entries.size.length];
    AdmissionControl.Settings settings =
        new AdmissionControl.Settings(
            setup.admission().rule(), setup.admission().probability(), scaled(setup.writeBudget()));
    int memoryBytes = historyBytes(settings, setup.nvmBytes());
    admission =
        new AdmissionControl(
            settings, this, Memory.direct(memoryBytes), memoryBytes, 1, entries.now);
  }

  /** As short of memory as the real history would be, and no more than all the keys could use. */
  private int historyBytes(AdmissionControl.Settings settings, long nvmBytes) {
    long least =
        settings.rule() == AdmissionControl.Rule.ADAPTIVE ? settings.memoryBytes(0, true) : 0;
    long bytes =
        Math.min(scaled(settings.memoryBytes(nvmBytes, true)), (64 << 10) + 16L * position.length);
    return (int) (Math.max(least, bytes) + Long.BYTES - 1) & -Long.BYTES;
  }

  @Override
  public long capacity() {
    return span;
  }

  @Override
  public long room() {
    return scaled(
        geometry.room(
            geometry.span(), (long) ((tail - START) / rate), (long) ((head - START) / rate)));
  }

  @Override
  public long items() {
    return items;
  }

  private long scaled(long bytes) {
    return (long) Math.ceil(bytes * rate);
  }

  /** What a sampled record stands for, to a policy that knows the whole tier's size. */
  private int weighed(int bytes) {
    return (int) (bytes / rate);
  }

  boolean contains(int key) {
    return position[key] != 0;
  }

  void lookedUp(int key) {
    admission.lookedUp(entries.sample.hash(key));
  }

  /** An item has gone back to RAM, and keeps its copy here. */
  void filled(int key) {
    filled.set(key);
  }

  void invalidate(int key) {
    filled.clear(key);
    drop(key);
  }

  private void drop(int key) {
    if (contains(key)) {
      position[key] = 0;
      items--;
    }
  }

  /** Takes an item that RAM has evicted. One whose copy is still here needs no write. */
  void spill(int key, boolean wasRead) {
    if (entries.isExpired(key)) {
      invalidate(key);
      return;
    }
    if (filled.get(key)) {
      filled.clear(key);
      admission.evictedAgain(entries.sample.hash(key), contains(key));
    }
    if (contains(key)) {
      wasHit.set(key, wasHit.get(key) || admission.rewardsHits());
    } else {
      int bytes =
          geometry.aligned(RecordLayout.bytes(entries.sample.keySize(key), entries.size[key]));
      if (bytes > geometry.maxRecordBytes()) {
        counts.tooLarge++;
      } else if (admission.judge(entries.sample.hash(key), bytes, wasRead, entries.now)
          == Spill.WRITTEN) {
        counts.mostItems = Math.max(counts.mostItems, ++items);
        append(key, bytes);
        for (survey(); head - tail > reclaimAbove; survey()) {
          reclaimRegion();
        }
      }
    }
  }

  private void survey() {
    if (head >= nextSurvey && head - tail > span / 2) {
      nextSurvey = head + regionBytes;
      rewrites.surveyed(
          liveShare.since(tail, (key, at) -> position[key] == at && !entries.isExpired(key)), 0);
      reclaimAbove = span - scaled(rewrites.slackBytes(geometry));
    }
  }

  private void append(int key, int bytes) {
    liveShare.appended(key, head, bytes);
    position[key] = head;
    wasHit.clear(key);
    records.enqueue(((long) key << 32) | bytes);
    head += bytes;
    counts.bytesWritten += bytes;
    admission.charge(bytes);
  }

  private void reclaimRegion() {
    tail += regionBytes;
    rewrites.beginRegion(geometry.regionBytes(), /* pressed= */ false);
    while (oldestRecord < tail && !records.isEmpty()) {
      long record = records.dequeueLong();
      int key = (int) (record >>> 32);
      int bytes = (int) record;
      if (position[key] == oldestRecord) {
        if (earnsRewrite(key, bytes)) {
          append(key, bytes);
        } else {
          drop(key);
        }
      }
      oldestRecord += bytes;
    }
  }

  private boolean earnsRewrite(int key, int bytes) {
    if (!rewrites.wants(wasHit.get(key), inRam.test(key))) {
      return false;
    }
    counts.rewriteReads++;
    return rewrites.take(weighed(bytes))
        && !entries.isExpired(key)
        && admission.allowsRewrite(entries.now);
  }
}
