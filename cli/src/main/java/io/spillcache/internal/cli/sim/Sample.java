package io.spillcache.internal.cli.sim;

import io.spillcache.HybridCache;
import io.spillcache.internal.cli.text.Progress;
import io.spillcache.internal.cli.text.Text;
import io.spillcache.internal.cli.trace.Op;
import io.spillcache.internal.cli.trace.Recorded;
import io.spillcache.internal.cli.trace.Request;
import io.spillcache.internal.cli.trace.Request.Outcome;
import io.spillcache.internal.cli.trace.Trace;
import io.spillcache.internal.core.KeyHasher;
import io.spillcache.internal.core.Wyhash;
import io.spillcache.internal.ram.Item;
import io.spillcache.internal.record.Subject;
import io.spillcache.internal.record.Totals;
import it.unimi.dsi.fastutil.longs.Long2IntOpenHashMap;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A trace in memory: all of it if it fits, else every request for the keys whose hash is below a
 * threshold, which falls as the trace grows. A cache scaled down alike behaves as the whole one.
 */
public final class Sample {
  /**
   * Bounds on what is kept.
   *
   * @param rate the largest share of the keys
   */
  public record Bounds(double rate, int requests, int keys) {
    /** Leaves room for several simulations at once in a heap of 1 GiB. */
    public static Bounds of(double rate) {
      return new Bounds(rate, 8 << 20, 2 << 20);
    }
  }

  /** Totals of the whole trace up to a point, and how many requests were kept of it. */
  @SuppressWarnings("ArrayRecordComponent")
  public record Mark(long requests, long[] readsByBand, double readBytes, long time, int kept) {
    public long reads() {
      return Arrays.stream(readsByBand).sum();
    }
  }

  /** A replay hashes its keys alike, so that the policies sample the same ones in both. */
  public static final KeyHasher HASHER = new Wyhash(1);

  private static final int MAX_MARKS = 1 << 15;
  private static final double SHRINK = 0.8;
  private static final Op[] OPS = {Op.READ, Op.WRITE, Op.DELETE, Op.EXPIRE};
  private static final Outcome[] OUTCOMES = Outcome.values();
  private static final int MAX_WEIGHED_BYTES = 256 << 20;
  private static final int OP_BITS = 2;
  private static final int TIME_SHIFT = OP_BITS + 2;
  private static final long LATE_MILLIS = 60_000;

  // By request. Keys are numbered from 1, and a time's low bits hold the operation, and the
  // outcome if it is its key's first.
  private int[] keyOf = new int[1024];
  private int[] sizeOf = new int[1024];
  private long[] ttlOf = new long[1024];
  private long[] timeOf = new long[1024];
  private byte[] bandOf = new byte[1024];
  private int kept;

  // By key.
  private long[] idOf = new long[1024];
  private int[] keySizeOf = new int[1024];
  private long[] hashOf = {};
  private int keys;

  // What the reads and writes could store: all of them, and those that were kept.
  private final double[] bytesByBand = new double[Distances.BANDS];
  private final double[] keptBytesByBand = new double[Distances.BANDS];
  private final long[] keptByBand = new long[Distances.BANDS];

  private final Bounds bounds;
  private final Long2IntOpenHashMap numbers = new Long2IntOpenHashMap();
  private List<Mark> marks = new ArrayList<>();
  private long threshold;
  private boolean expires;
  private long lateRequests;
  private long longestGap;
  private @Nullable Recorded recorded;

  private Sample(Bounds bounds, double keyShare) {
    this.bounds = bounds;
    threshold = Subject.threshold(Math.min(bounds.rate(), keyShare));
  }

  /** Reads the whole trace, once. */
  public static Sample of(Trace trace, Bounds bounds, Progress progress) {
    Recorded start = trace.recorded();
    Sample sample = new Sample(bounds, start == null ? 1 : start.keyShare());
    sample.read(trace, progress);
    sample.recorded = trace.recorded();
    if (sample.recorded != null && sample.recorded.keyShare() < 1) {
      sample.scaleUp(sample.recorded.totals());
    }
    return sample;
  }

  private void read(Trace trace, Progress progress) {
    Request request = new Request();
    long requests = 0;
    Distances distances = new Distances();
    long[] reads = new long[Distances.BANDS];
    double readBytes = 0;
    long time = 0;
    long markMask = 0;
    while (trace.next(request)) {
      lateRequests += request.time < time - LATE_MILLIS ? 1 : 0;
      longestGap = requests == 0 ? 0 : Math.max(longestGap, request.time - time);
      time = Math.max(time, request.time);
      if ((requests & markMask) == 0 && (request.op != Op.EXPIRE || marks.isEmpty())) {
        if (marks.size() == MAX_MARKS) {
          marks =
              new ArrayList<>(
                  IntStream.range(0, MAX_MARKS / 2).mapToObj(i -> marks.get(2 * i)).toList());
          markMask = 2 * markMask + 1;
        }
        marks.add(new Mark(requests, reads.clone(), readBytes, time, kept));
        progress.update(trace.progress(), requests, "request");
      }
      requests += request.op == Op.EXPIRE ? 0 : 1;
      int band = 0;
      if (request.op == Op.READ || request.op == Op.WRITE) {
        band = distances.bandOf(request.id);
        bytesByBand[band] += weight(request.keySize, request.size);
      }
      if (request.op == Op.READ) {
        reads[band]++;
        readBytes += (double) request.size;
      }
      if (request.id >>> 1 <= threshold
          && request.op != Op.FILL
          && (request.op != Op.EXPIRE || numbers.containsKey(request.id))) {
        keep(request, time, band);
        while (kept >= bounds.requests() || keys >= bounds.keys()) {
          shrink();
        }
      }
    }
    marks.add(new Mark(requests, reads.clone(), readBytes, time, kept));
    numbers.clear();
    numbers.trim();
    for (int i = 0; i < kept; i++) {
      if (op(i) == Op.READ || op(i) == Op.WRITE) {
        keptBytesByBand[band(i)] += weight(keySize(key(i)), size(i));
        keptByBand[band(i)]++;
      }
    }
    hashOf = new long[keys + 1];
    for (int key = 1; key <= keys; key++) {
      int length = Math.min(keySizeOf[key], HybridCache.MAX_KEY_SIZE);
      hashOf[key] = HASHER.hash(ByteBuffer.allocate(length).putLong(idOf[key]).array(), length);
    }
  }

  /** Makes the totals those of all keys, of which a recording has only the counts. */
  private void scaleUp(Totals totals) {
    Mark end = end();
    double reads = Math.max(1, Text.ratio(totals.reads(), end.reads()));
    double others = Math.max(1, Text.ratio(totals.writes(), end.requests() - end.reads()));
    marks.replaceAll(
        mark ->
            new Mark(
                Math.round(reads * mark.reads())
                    + Math.round(others * (mark.requests() - mark.reads())),
                new long[] {Math.round(reads * mark.reads())}, // One band: see scalesByBand.
                reads * mark.readBytes(),
                mark.time(),
                mark.kept()));
  }

  /** The cache that the trace was recorded from, or null. */
  public @Nullable Recorded recorded() {
    return recorded;
  }

  /** Whether the times jump, back or ahead, by so much that rates taken from them mislead. */
  public boolean timesJump() {
    Mark last = marks.get(marks.size() - 1);
    long span = last.time() - marks.get(0).time();
    return lateRequests > last.requests() / 100
        || (longestGap > LATE_MILLIS && longestGap > span / 2);
  }

  @SuppressWarnings("EnumOrdinal")
  private void keep(Request request, long time, int band) {
    int key = numbers.get(request.id);
    Outcome first = key == 0 ? request.outcome : Outcome.UNTOLD;
    if (key == 0) {
      key = ++keys;
      if (key == idOf.length) {
        idOf = Arrays.copyOf(idOf, key + key / 2);
        keySizeOf = Arrays.copyOf(keySizeOf, idOf.length);
      }
      idOf[key] = request.id;
      keySizeOf[key] = request.keySize;
      numbers.put(request.id, key);
    }
    if (kept == keyOf.length) {
      keyOf = Arrays.copyOf(keyOf, 2 * kept);
      sizeOf = Arrays.copyOf(sizeOf, 2 * kept);
      ttlOf = Arrays.copyOf(ttlOf, 2 * kept);
      timeOf = Arrays.copyOf(timeOf, 2 * kept);
      bandOf = Arrays.copyOf(bandOf, 2 * kept);
    }
    keyOf[kept] = key;
    sizeOf[kept] = (int) Math.min(Integer.MAX_VALUE, request.size);
    ttlOf[kept] = request.ttl;
    bandOf[kept] = (byte) band;
    timeOf[kept++] =
        (time << TIME_SHIFT)
            | ((long) first.ordinal() << OP_BITS)
            | (request.op == Op.READ
                ? 0
                : request.op == Op.WRITE ? 1 : request.op == Op.DELETE ? 2 : 3);
    expires |= request.ttl > 0;
  }

  private void shrink() {
    threshold = (long) (threshold * SHRINK) - 1;
    int[] renumbered = new int[keys + 1];
    numbers.clear();
    keys = 0;
    for (int key = 1; key < renumbered.length; key++) {
      if (idOf[key] >>> 1 <= threshold) {
        renumbered[key] = ++keys;
        idOf[keys] = idOf[key];
        keySizeOf[keys] = keySizeOf[key];
        numbers.put(idOf[keys], keys);
      }
    }
    int before = kept;
    kept = 0;
    int from = 0;
    for (int m = 0; m <= marks.size(); m++) {
      for (int end = m < marks.size() ? marks.get(m).kept() : before; from < end; from++) {
        if (renumbered[keyOf[from]] != 0) {
          keyOf[kept] = renumbered[keyOf[from]];
          sizeOf[kept] = sizeOf[from];
          ttlOf[kept] = ttlOf[from];
          bandOf[kept] = bandOf[from];
          timeOf[kept++] = timeOf[from];
        }
      }
      if (m < marks.size()) {
        Mark old = marks.get(m);
        marks.set(
            m, new Mark(old.requests(), old.readsByBand(), old.readBytes(), old.time(), kept));
      }
    }
  }

  /** The share of the keys that was kept: exactly 1 if all were. */
  public double rate() {
    return Math.max(1, threshold) * 0x1p-63;
  }

  /**
   * The share that was kept of the bytes that would pass through a cache of this size. It is what
   * to scale that cache by, since {@link #rate} is only what that share is expected to be.
   */
  double rateFor(double cacheBytes) {
    double all = 0;
    double part = 0;
    long count = 0;
    for (int band = Distances.BANDS - 1; band >= 0; band--) {
      all += bytesByBand[band];
      part += keptBytesByBand[band];
      count += keptByBand[band];
      if (band > 0 && count > 0 && Distances.keysOf(band - 1) * (part / count) <= cacheBytes) {
        break;
      }
    }
    return !scalesByBand() || part == 0 ? rate() : Math.min(1, part / all);
  }

  /** Not if all was kept, nor if the trace is itself a sample: its bands' totals are unknown. */
  boolean scalesByBand() {
    return rate() < 1 && (recorded == null || recorded.keyShare() == 1);
  }

  /** No cache takes a larger value, and one such would outweigh the rest. */
  private static double weight(int keySize, long size) {
    return Item.HEADER_BYTES + keySize + (double) (size > MAX_WEIGHED_BYTES ? 0 : size);
  }

  /** The keys that were kept. */
  public int keys() {
    return keys;
  }

  /** The totals after about this share of the requests. */
  public Mark at(double share) {
    long wanted = Math.round(share * end().requests());
    return marks.stream()
        .min(Comparator.comparingLong(mark -> Math.abs(mark.requests() - wanted)))
        .orElseThrow();
  }

  public Mark end() {
    return marks.get(marks.size() - 1);
  }

  /**
   * The bytes of all the trace's objects, each at its largest, with {@code overhead} and its key.
   */
  public long footprint(int overhead) {
    int[] largest = new int[keys + 1];
    for (int i = 0; i < kept; i++) {
      largest[key(i)] = Math.max(largest[key(i)], op(i) == Op.DELETE ? 0 : size(i));
    }
    long bytes = 0;
    for (int key = 1; key <= keys; key++) {
      bytes += largest[key] == 0 ? 0 : (long) largest[key] + keySize(key) + overhead;
    }
    return (long) (bytes / rate());
  }

  public boolean expires() {
    return expires;
  }

  int key(int request) {
    return keyOf[request];
  }

  int size(int request) {
    return sizeOf[request];
  }

  int band(int request) {
    return bandOf[request];
  }

  long ttl(int request) {
    return ttlOf[request];
  }

  long time(int request) {
    return timeOf[request] >>> TIME_SHIFT;
  }

  /** What became of a key's first request in the recorded cache. */
  Outcome firstOutcome(int request) {
    return OUTCOMES[(int) timeOf[request] >>> OP_BITS & 3];
  }

  Op op(int request) {
    return OPS[(int) timeOf[request] & ((1 << OP_BITS) - 1)];
  }

  int keySize(int key) {
    return keySizeOf[key];
  }

  /** The engine's hash of a key, which does not share the bias of the sampled ids. */
  long hash(int key) {
    return hashOf[key];
  }
}
