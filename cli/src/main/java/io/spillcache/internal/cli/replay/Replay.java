package io.spillcache.internal.cli.replay;

import io.spillcache.HybridCache;
import io.spillcache.internal.cli.text.Progress;
import io.spillcache.internal.cli.trace.Request;
import io.spillcache.internal.cli.trace.Trace;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads a trace on the calling thread and deals its requests, by key, to the workers' threads. */
final class Replay {
  private static final int REQUESTS_PER_ROUND = 4096;
  private static final int BATCHES_PER_LANE = 4;

  private final HybridCache cache;
  private final List<Lane> lanes = new ArrayList<>();
  private final AtomicReference<@Nullable Throwable> failure = new AtomicReference<>();

  /** A replay on {@code cache}, which must be empty and have {@code clock} as its clock. */
  Replay(HybridCache cache, TraceClock clock, int threads, int inFlight) {
    this.cache = cache;
    for (int i = 0; i < threads; i++) {
      lanes.add(
          new Lane(new Worker(cache, clock, inFlight), Math.max(64, REQUESTS_PER_ROUND / threads)));
    }
  }

  /** Runs {@code request} and the rest of its trace, and waits for the flash writes that follow. */
  ReplayResult run(Request request, Trace trace, Progress progress) throws InterruptedException {
    long started = System.nanoTime();
    lanes.forEach(lane -> lane.thread.start());
    try {
      long count = 0;
      do {
        lanes.get((int) (((request.id & 0xFFFF_FFFFL) * lanes.size()) >>> 32)).add(request);
        if (++count % 1024 == 0) {
          progress.update(trace.progress(), count, "request");
        }
      } while (failure.get() == null && trace.next(request));
    } finally {
      for (Lane lane : lanes) {
        lane.handOver(true);
      }
      for (Lane lane : lanes) {
        lane.thread.join();
      }
    }
    Throwable thrown = failure.get();
    if (thrown instanceof Error error) {
      throw error;
    } else if (thrown != null) {
      throw new IllegalStateException("the cache failed: " + thrown, thrown);
    }
    cache.flush();
    double seconds = (System.nanoTime() - started) / 1e9;
    Tally total = new Tally();
    lanes.forEach(lane -> total.add(lane.worker.tally));
    return ReplayResult.of(trace, cache, total, seconds);
  }

  private static final class Batch {
    final Request[] requests;
    int size;
    boolean last;

    Batch(int capacity) {
      requests = Stream.generate(Request::new).limit(capacity).toArray(Request[]::new);
    }
  }

  /** A worker's thread, and the batches that go round between it and the reader. */
  private final class Lane {
    final Worker worker;
    final Thread thread = new Thread(this::work, "spillcache-replay-" + lanes.size());
    private final BlockingQueue<Batch> full = new ArrayBlockingQueue<>(BATCHES_PER_LANE);
    private final BlockingQueue<Batch> empty = new ArrayBlockingQueue<>(BATCHES_PER_LANE);
    private Batch filling;

    Lane(Worker worker, int batchSize) {
      this.worker = worker;
      thread.setDaemon(true);
      filling = new Batch(batchSize);
      for (int i = 1; i < BATCHES_PER_LANE; i++) {
        empty.add(new Batch(batchSize));
      }
    }

    void add(Request request) throws InterruptedException {
      filling.requests[filling.size++].copyFrom(request);
      if (filling.size == filling.requests.length) {
        handOver(false);
        filling = empty.take();
        filling.size = 0;
      }
    }

    void handOver(boolean last) {
      filling.last = last;
      full.add(filling);
    }

    private void work() {
      boolean last = false;
      while (!last) {
        try {
          Batch batch = full.take();
          last = batch.last;
          try {
            run(batch);
          } finally {
            // Even after a failure batches go back, so that the reader never waits for ever.
            empty.add(batch);
          }
        } catch (InterruptedException | RuntimeException | Error e) {
          failure.compareAndSet(null, e);
        }
      }
    }

    private void run(Batch batch) {
      if (failure.get() == null) {
        for (int i = 0; i < batch.size; i++) {
          worker.run(batch.requests[i]);
        }
        if (batch.last) {
          worker.finish();
        }
      }
    }
  }
}
