package io.spillcache.internal.nvm.device;

import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeoutException;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * A few threads for blocking I/O, started as the load asks for them. Nobody else can reach them, so
 * they are never interrupted, which would close a {@code FileChannel} for everyone.
 */
final class IoThreads {
  private static final long CLOSE_SECONDS = 3;
  private static final long CALL_SECONDS = 60;

  /** Work that blocks on the device. */
  @FunctionalInterface
  interface Work {
    void run() throws IOException;
  }

  private record Job(Work work, Device.Completion completion) {}

  private final String name;
  private final int limit;

  @GuardedBy("this")
  private final ArrayDeque<Job> jobs = new ArrayDeque<>();

  @GuardedBy("this")
  private final List<Thread> threads = new ArrayList<>();

  @GuardedBy("this")
  private int idle;

  @GuardedBy("this")
  private boolean closed;

  IoThreads(String name, int limit) {
    this.name = name;
    this.limit = limit;
  }

  /** Queues the work. After {@link #close} it fails at once instead. */
  void start(Work work, Device.Completion completion) {
    if (!offer(new Job(work, completion))) {
      completion.done(Transfer.closed());
    }
  }

  /** Has the work done and waits for it, for a minute at most. */
  void call(Work work) throws IOException {
    CompletableFuture<@Nullable IOException> outcome = new CompletableFuture<>();
    start(work, outcome::complete);
    await(outcome);
  }

  /** Waits, whatever the interrupt flag says, and throws the failure that the future holds. */
  static void await(CompletableFuture<@Nullable IOException> outcome) throws IOException {
    waitFor(
        SECONDS.toNanos(CALL_SECONDS),
        outcome::isDone,
        left -> {
          try {
            outcome.get(left, NANOSECONDS);
          } catch (ExecutionException | TimeoutException late) {
            // Reported below.
          }
        });
    if (!outcome.isDone()) {
      throw new IOException("The flash device gave no answer in " + CALL_SECONDS + " s");
    }
    IOException failure = outcome.join();
    if (failure != null) {
      throw failure;
    }
  }

  private synchronized boolean offer(Job job) {
    if (closed) {
      return false;
    }
    if (jobs.size() >= idle && threads.size() < limit) {
      threads.add(spawn(name + "-" + threads.size(), this::serve));
    }
    jobs.add(job);
    notify();
    return true;
  }

  private synchronized @Nullable Job take() {
    idle++;
    while (jobs.isEmpty() && !closed) {
      try {
        wait();
      } catch (InterruptedException ignored) {
        // Only close() ends these threads.
      }
    }
    idle--;
    return jobs.poll();
  }

  private void serve() {
    for (Job job = take(); job != null; job = take()) {
      IOException failure = null;
      try {
        Thread.interrupted(); // a completion may have set the flag
        job.work().run();
      } catch (IOException e) {
        failure = e;
      } catch (RuntimeException | Error e) {
        failure = new IOException(e);
      }
      job.completion().done(failure);
    }
  }

  /**
   * Fails the work that has not begun, and runs {@code release} once the rest has ended. If that
   * takes more than a few seconds, it happens after this method has returned.
   */
  static void close(Runnable release, IoThreads... pools) {
    List<Thread> running = new ArrayList<>();
    List<Job> refused = new ArrayList<>();
    for (IoThreads pool : pools) {
      synchronized (pool) {
        pool.closed = true;
        running.addAll(pool.threads);
        refused.addAll(pool.jobs);
        pool.jobs.clear();
        pool.notifyAll();
      }
    }
    refused.forEach(job -> job.completion().done(Transfer.closed()));
    Thread closer =
        spawn(
            pools[0].name + "-close",
            () -> {
              running.forEach(IoThreads::join);
              release.run();
            });
    if (!running.contains(Thread.currentThread())) {
      join(closer, SECONDS.toNanos(CLOSE_SECONDS));
    }
  }

  static Thread spawn(String name, Runnable body) {
    Thread thread = new Thread(null, body, name, 0, false);
    thread.setDaemon(true);
    thread.start();
    return thread;
  }

  /** Waits for a thread to end, whatever the interrupt flag says. */
  static void join(Thread thread) {
    join(thread, Long.MAX_VALUE);
  }

  private static void join(Thread thread, long nanos) {
    waitFor(nanos, () -> !thread.isAlive(), left -> NANOSECONDS.timedJoin(thread, left));
  }

  private interface Wait {
    void atMost(long nanos) throws InterruptedException;
  }

  private static void waitFor(long nanos, BooleanSupplier over, Wait wait) {
    long start = System.nanoTime();
    boolean interrupted = false;
    for (long left = nanos; left > 0 && !over.getAsBoolean(); ) {
      try {
        wait.atMost(left);
      } catch (InterruptedException e) {
        interrupted = true;
      }
      left = nanos - (System.nanoTime() - start);
    }
    if (interrupted) {
      Thread.currentThread().interrupt();
    }
  }
}
