package io.spillcache.internal.cli.replay;

import io.spillcache.HybridCache;
import io.spillcache.ReadHandle;
import io.spillcache.WriteHandle;
import io.spillcache.internal.api.ObjectSupport;
import io.spillcache.internal.cli.trace.Request;
import it.unimi.dsi.fastutil.longs.Long2LongOpenHashMap;
import it.unimi.dsi.fastutil.longs.LongOpenHashSet;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayDeque;

/**
 * Runs the requests for one share of the keys. No other worker touches those keys, and a request
 * waits for a pending read of its own key, so the right value of every hit is known exactly.
 */
final class Worker {
  // What is known of a key is packed in a long: its version, its length and its value's size.
  private static final int VERSION_SHIFT = 45;
  private static final int KEY_SIZE_SHIFT = 30;
  private static final int KEY_SIZE_MASK = (1 << (VERSION_SHIFT - KEY_SIZE_SHIFT)) - 1;
  private static final int NO_VALUE = (1 << KEY_SIZE_SHIFT) - 1;
  private static final long NEVER_STORED = NO_VALUE;

  private static final byte[] ANY_VALUE = {};

  private record Pending(Request request, ReadHandle handle, long started) {}

  final Tally tally = new Tally();

  private final HybridCache cache;
  private final TraceClock clock;
  private final int inFlight;
  private final int maxValueSize;
  private final Values values = new Values();
  private final ArrayDeque<Pending> pending = new ArrayDeque<>();
  private final LongOpenHashSet pendingIds = new LongOpenHashSet();

  /** Each key's latest write or fill. */
  private final Long2LongOpenHashMap latest = new Long2LongOpenHashMap();

  Worker(HybridCache cache, TraceClock clock, int inFlight) {
    this.cache = cache;
    this.clock = clock;
    this.inFlight = inFlight;
    maxValueSize = cache.maxValueSize();
    latest.defaultReturnValue(NEVER_STORED);
  }

  void run(Request request) {
    while (!pending.isEmpty()
        && (pending.size() >= inFlight
            || pending.getFirst().handle().isReady()
            || pendingIds.contains(request.id))) {
      finishOldest();
    }
    clock.advanceTo(request.time);
    switch (request.op) {
      case READ -> read(request);
      case WRITE -> {
        tally.writes++;
        store(request);
      }
      case EXPIRE -> expire(request);
      case FILL -> tally.writes++;
      case DELETE -> {
        tally.deletes++;
        remove(request);
      }
    }
  }

  /** Waits for the reads that are still pending. */
  void finish() {
    while (!pending.isEmpty()) {
      finishOldest();
    }
  }

  private void read(Request request) {
    byte[] key = key(request);
    long started = System.nanoTime();
    ReadHandle handle = cache.find(key);
    if (inFlight == 1 || handle.isReady()) {
      check(request, handle, started);
    } else {
      Request copy = new Request();
      copy.copyFrom(request);
      pending.addLast(new Pending(copy, handle, started));
      pendingIds.add(request.id);
    }
  }

  private void finishOldest() {
    Pending oldest = pending.removeFirst();
    pendingIds.remove(oldest.request().id);
    check(oldest.request(), oldest.handle(), oldest.started());
  }

  private void check(Request request, ReadHandle handle, long started) {
    tally.bytesRead += request.size;
    try (handle) {
      boolean hit = handle.isPresent();
      long nanos = System.nanoTime() - started;
      if (hit) {
        (handle.wentToNvm() ? tally.nvmHits : tally.ramHits).recordValue(nanos);
        tally.bytesHit += request.size;
        long expected = latest.get(request.id);
        long stamp = Values.stamp(request.id, (int) (expected >>> VERSION_SHIFT));
        if (!values.matches(handle.memory(), stamp, (int) expected & NO_VALUE)) {
          tally.wrongValues++;
        }
        return;
      }
      tally.misses.recordValue(nanos);
    }
    if (request.size > 0) {
      store(request);
    }
  }

  private void store(Request request) {
    if (request.size > maxValueSize || request.keySize > HybridCache.MAX_KEY_SIZE) {
      tally.tooLarge++;
      remove(request);
      return;
    }
    int size = (int) request.size;
    long version = ((latest.get(request.id) >>> VERSION_SHIFT) + 1) << VERSION_SHIFT;
    byte[] key = key(request);
    long started = System.nanoTime();
    try (WriteHandle item =
        request.ttl == 0
            ? cache.allocate(key, size)
            : cache.allocate(key, size, Duration.ofMillis(request.ttl))) {
      if (!item.isPresent()) {
        tally.failedStores++;
        remove(request);
        return;
      }
      values.write(item.memory(), Values.stamp(request.id, (int) (version >>> VERSION_SHIFT)));
      cache.insertOrReplace(item);
    }
    tally.stores.recordValue(System.nanoTime() - started);
    tally.bytesStored += size;
    latest.put(request.id, version | ((long) key.length << KEY_SIZE_SHIFT) | size);
  }

  /** As an object cache does it: for an item that is in RAM, which one just used is. */
  private void expire(Request request) {
    if (cache instanceof ObjectSupport engine) {
      long now = engine.now();
      long expiry = request.ttl == 0 ? Long.MAX_VALUE : now + request.ttl;
      engine.expireAt(key(request), ANY_VALUE, expiry, request.ttl / 4);
    }
  }

  private void remove(Request request) {
    cache.remove(key(request));
    long before = latest.get(request.id);
    if (before != NEVER_STORED) {
      // The version stays, so that the next value differs from the removed one.
      latest.put(request.id, before | NO_VALUE);
    }
  }

  /** A key keeps the length that it was first stored with, even if later rows give another. */
  private byte[] key(Request request) {
    int stored = (int) (latest.get(request.id) >>> KEY_SIZE_SHIFT) & KEY_SIZE_MASK;
    byte[] key =
        new byte[stored > 0 ? stored : Math.min(request.keySize, HybridCache.MAX_KEY_SIZE)];
    ByteBuffer.wrap(key).putLong(0, request.id);
    return key;
  }
}
