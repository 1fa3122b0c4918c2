package io.spillcache.internal.bench.work;

import java.util.concurrent.CompletableFuture;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;

/** Runs work on several threads at once. */
public final class Threads {
  private Threads() {}

  /** Runs {@code work} with each thread's number, waits for all, and throws if any threw. */
  public static void run(int count, IntConsumer work) {
    CompletableFuture.allOf(
            IntStream.range(0, count)
                .mapToObj(i -> start(() -> work.accept(i)))
                .toArray(CompletableFuture<?>[]::new))
        .join();
  }

  public static CompletableFuture<Void> start(Runnable work) {
    return CompletableFuture.runAsync(work, task -> new Thread(task, "bench").start());
  }

  /** The seconds since a reading of {@link System#nanoTime}. */
  public static double secondsSince(long start) {
    return (System.nanoTime() - start) / 1e9;
  }
}
