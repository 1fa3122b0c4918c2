package io.spillcache.infinispan;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.Semaphore;
import org.infinispan.Cache;

/**
 * Threads that write, remove and read versioned values until closed. Each key has one writer, so a
 * read must give exactly what that writer last had acknowledged.
 */
final class Traffic implements AutoCloseable {
  private static final int THREADS = 3;
  private static final int SIZE = 1000;

  /** Each key's version, to be read after closing. */
  final long[] versions;

  private final Semaphore steps = new Semaphore(0);
  private final ExecutorService threads = Executors.newFixedThreadPool(THREADS);
  private final List<Future<?>> writers = new ArrayList<>();
  private volatile boolean closed;

  Traffic(Node node, int keys) {
    versions = new long[keys];
    Values.fill(node, keys, 0, SIZE);
    for (int thread = 0; thread < THREADS; thread++) {
      int number = thread;
      writers.add(threads.submit(() -> run(node.cache(), number)));
    }
  }

  private void run(Cache<String, byte[]> cache, int thread) {
    SplittableRandom random = new SplittableRandom(thread);
    try {
      for (long version = 1; !closed; version++) {
        int id = random.nextInt(versions.length / THREADS) * THREADS + thread;
        String key = Values.key(id);
        int choice = random.nextInt(10);
        if (choice < 4) {
          assertThat(Values.versionOf(id, cache.get(key))).as(key).isEqualTo(versions[id]);
        } else if (choice < 9) {
          cache.put(key, Values.of(id, version, SIZE));
          versions[id] = version;
        } else {
          cache.remove(key);
          versions[id] = Values.NONE;
        }
        steps.release();
      }
    } finally {
      steps.release(1 << 24);
    }
  }

  /** Waits for some more calls. */
  void goOn() throws Exception {
    steps.drainPermits();
    for (Future<?> writer : writers) {
      if (writer.isDone()) {
        writer.get();
      }
    }
    steps.acquire(200);
  }

  @Override
  @SuppressWarnings("try")
  public void close() throws ExecutionException, InterruptedException {
    closed = true;
    threads.shutdown();
    for (Future<?> writer : writers) {
      writer.get();
    }
  }
}
