package io.spillcache.internal.bench.flash;

import io.spillcache.HybridCache;
import io.spillcache.ReadHandle;
import io.spillcache.internal.bench.store.RocksDbStore;
import io.spillcache.internal.bench.store.SpillcacheStore;
import io.spillcache.internal.bench.store.Store;
import io.spillcache.internal.bench.work.Hits;
import io.spillcache.internal.bench.work.Items;
import io.spillcache.internal.bench.work.KeyOrder;
import io.spillcache.internal.bench.work.Threads;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.HdrHistogram.Histogram;
import org.jspecify.annotations.Nullable;

/** The ways to read a store's items, each until a deadline, with every value checked. */
final class Reads {
  static final int IN_FLIGHT = 32;

  private final Store store;
  private final KeyOrder order;
  private final int valueSize;
  private final long deadline;
  private final Hits hits = new Hits();

  Reads(Store store, KeyOrder order, int valueSize, long nanos) {
    this.store = store;
    this.order = order;
    this.valueSize = valueSize;
    deadline = System.nanoTime() + nanos;
  }

  private boolean timeLeft() {
    return System.nanoTime() - deadline < 0;
  }

  /**
   * Reads without a thread for each request, and returns the hits. Spillcache keeps 32 calls of
   * {@code getAsync} in flight; RocksDB gets a {@code MultiGet} of 32 on each of two threads;
   * Ehcache has no such call, and gets two threads, which suits reads from the page cache.
   */
  long async() {
    if (store instanceof SpillcacheStore spillcache) {
      CompletableFuture.allOf(
              order.starts(IN_FLIGHT).stream()
                  .map(start -> new Chain(spillcache.cache(), start).start())
                  .toArray(CompletableFuture<?>[]::new))
          .join();
    } else if (store instanceof RocksDbStore rocksDb) {
      List<Integer> starts = order.starts(2);
      Threads.run(2, thread -> batches(rocksDb, starts.get(thread)));
    } else {
      return blocking(2);
    }
    return hits.verified();
  }

  /** Reads by blocking calls on that many threads, and returns the hits. */
  long blocking(int threads) {
    List<Integer> starts = order.starts(threads);
    Threads.run(
        threads,
        thread -> {
          Items items = new Items(valueSize);
          byte[] into = new byte[valueSize];
          int position = starts.get(thread);
          do {
            int id = order.at(position++);
            hits.record(id, store.get(items.key(id), into));
          } while (timeLeft());
        });
    return hits.verified();
  }

  /** Reads by Spillcache's blocking {@code getAll} of 32 on one thread, and returns the hits. */
  long inBatches(HybridCache cache) {
    Items items = new Items(valueSize);
    byte[][] keys = new byte[IN_FLIGHT][Items.KEY_SIZE];
    byte[][] into = new byte[IN_FLIGHT][valueSize];
    int[] lengths = new int[IN_FLIGHT];
    int position = order.starts(1).get(0);
    do {
      for (int i = 0; i < IN_FLIGHT; i++) {
        System.arraycopy(items.key(order.at(position + i)), 0, keys[i], 0, Items.KEY_SIZE);
      }
      cache.getAll(keys, into, lengths);
      for (int i = 0; i < IN_FLIGHT; i++) {
        hits.record(order.at(position++), lengths[i] == valueSize ? into[i] : null);
      }
    } while (timeLeft());
    return hits.verified();
  }

  /** Times blocking hits on one thread, in nanoseconds. Spillcache's RAM hits are left out. */
  Histogram latency() {
    Histogram nanos = new Histogram(TimeUnit.MINUTES.toNanos(10), 3);
    Items items = new Items(valueSize);
    byte[] into = new byte[valueSize];
    for (int position = order.starts(1).get(0); timeLeft() || nanos.getTotalCount() == 0; ) {
      int id = order.at(position++);
      byte[] key = items.key(id);
      if (!inRam(key)) {
        long start = System.nanoTime();
        byte[] found = store.get(key, into);
        nanos.recordValue(System.nanoTime() - start);
        hits.record(id, found);
      }
    }
    hits.verified();
    return nanos;
  }

  private boolean inRam(byte[] key) {
    if (store instanceof SpillcacheStore spillcache) {
      try (ReadHandle item = spillcache.cache().peek(key)) {
        return item.isPresent();
      }
    }
    return false;
  }

  private void batches(RocksDbStore rocksDb, int start) {
    Items items = new Items(valueSize);
    int position = start;
    do {
      List<byte[]> keys = new ArrayList<>(IN_FLIGHT);
      for (int i = 0; i < IN_FLIGHT; i++) {
        keys.add(items.key(order.at(position + i)).clone());
      }
      for (byte[] found : rocksDb.getAll(keys)) {
        hits.record(order.at(position++), found);
      }
    } while (timeLeft());
  }

  /** One request in flight: each answer sends the next. */
  private final class Chain {
    private final CompletableFuture<Void> ended = new CompletableFuture<>();
    private final Items items = new Items(valueSize);
    private final HybridCache cache;
    private int position;

    Chain(HybridCache cache, int position) {
      this.cache = cache;
      this.position = position;
    }

    CompletableFuture<Void> start() {
      advance(cache.getAsync(items.key(order.at(position))));
      return ended;
    }

    @SuppressWarnings("FutureReturnValueIgnored") // A failure shows in the join that follows.
    private void advance(CompletableFuture<byte @Nullable []> request) {
      try {
        CompletableFuture<byte @Nullable []> next = request;
        while (next.isDone()) {
          hits.record(order.at(position++), next.join());
          if (!timeLeft()) {
            ended.complete(null);
            return;
          }
          next = cache.getAsync(items.key(order.at(position)));
        }
        CompletableFuture<byte @Nullable []> pending = next;
        pending.whenComplete((value, failure) -> advance(pending));
      } catch (RuntimeException e) {
        ended.completeExceptionally(e);
      }
    }
  }
}
