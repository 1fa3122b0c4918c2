package io.spillcache.internal.nvm.device;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import java.io.IOException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * A few threads for blocking I/O. Nobody else can reach them, so they are never interrupted, which
 * would close a {@code FileChannel} for everyone.
 *
 * <p>Whoever offers a job takes no lock and starts no thread. The first thread starts with the
 * pool, and the last idle one starts another before it gets to work. No wake-up is lost, since:
 *
 * <ol>
 *   <li>a submitter adds to the inbox, and then wakes a thread that is marked idle;
 *   <li>a thread marks itself idle, and then looks for a job before it parks;
 *   <li>a thread that leaves jobs behind wakes another.
 * </ol>
 */
final class IoThreads {
  private static final long HIRING_PAUSE_NANOS = 1_000_000_000;

  /** Work that blocks on the device. After an {@link Error} it is run again. */
  @FunctionalInterface
  interface Work {
    void run() throws IOException;
  }

  /** Work and who hears of its end. It may be offered again once it has begun. */
  static final class Job extends Link<Job> {
    private final Work work;
    private final Device.Completion completion;

    Job(Work work, Device.Completion completion) {
      this.work = work;
      this.completion = completion;
    }
  }

  private final Crew crew;
  private final String suffix;
  private final Inbox<Job> inbox = new Inbox<>();
  private final Worker[] workers;

  /** A bit for each worker. */
  private final AtomicInteger idle = new AtomicInteger();

  @GuardedBy("this")
  private final Chain<Job> jobs = new Chain<>();

  /** Held to start a thread, which takes too long to do under the lock of the jobs. */
  private final Object hiring = new Object();

  private volatile int hired;
  private volatile long hireAfter = System.nanoTime();
  private volatile boolean stopping;

  /** A pool of up to {@code limit} threads, 32 at most. It closes with the crew. */
  IoThreads(Crew crew, String suffix, int limit) {
    this.crew = crew;
    this.suffix = suffix;
    workers = new Worker[limit];
    for (int i = 0; i < limit; i++) {
      workers[i] = new Worker(1 << i);
    }
    crew.onClose(this::stop);
    hire();
  }

  /** Queues the job, or fails it at once if the pool is closed. Never throws. */
  void offer(Job job) {
    if (inbox.offer(job)) {
      wakeOne();
    } else {
      Transfer.tell(job.completion, Transfer.CLOSED);
    }
  }

  void offerAll(Chain<Job> batch) {
    for (Job job = batch.poll(); job != null; job = batch.poll()) {
      offer(job);
    }
  }

  /** Has the work done and waits for it, for a minute at most. */
  void call(Work work) throws IOException {
    Answer answer = new Answer();
    offer(new Job(work, answer));
    answer.await();
  }

  private void wakeOne() {
    for (int seen = idle.get(); seen != 0; seen = idle.get()) {
      if (idle.compareAndSet(seen, seen & (seen - 1))) {
        LockSupport.unpark(workers[Integer.numberOfTrailingZeros(seen)].thread);
        return;
      }
    }
  }

  private void hire() {
    synchronized (hiring) {
      int next = hired;
      if (next < workers.length) {
        crew.start(suffix + "-" + next, workers[next]);
        hired = next + 1;
      }
    }
  }

  private void keepOneSpare() {
    if (hired < workers.length
        && idle.get() == 0
        && !stopping
        && System.nanoTime() - hireAfter >= 0) {
      try {
        hire();
      } catch (Throwable refused) {
        hireAfter = System.nanoTime() + HIRING_PAUSE_NANOS;
        crew.report(refused);
      }
    }
  }

  private synchronized @Nullable Job poll() {
    inbox.moveTo(jobs);
    return jobs.poll();
  }

  private synchronized boolean hasJobs() {
    return !jobs.isEmpty() || !inbox.isEmpty();
  }

  /** Fails the jobs that have not begun. */
  private void stop() {
    synchronized (this) {
      stopping = true;
      inbox.closeInto(jobs);
    }
    for (Job job = poll(); job != null; job = poll()) {
      Transfer.tell(job.completion, Transfer.CLOSED);
    }
  }

  private final class Worker implements Runnable {
    private final int bit;
    private volatile @Nullable Thread thread;

    /** Stays set when an Error cuts it short. */
    private @Nullable Job job;

    Worker(int bit) {
      this.bit = bit;
    }

    @Override
    public void run() {
      thread = Thread.currentThread();
      for (Job next = job != null ? job : take(); next != null; next = take()) {
        job = next;
        IOException failure = stopping ? Transfer.CLOSED : attempt(next.work);
        job = null;
        Transfer.tell(next.completion, failure);
      }
    }

    private @Nullable Job take() {
      Job next = poll();
      while (next == null && !stopping) {
        idle.getAndAdd(bit);
        if (!hasJobs()) {
          crew.park(Long.MAX_VALUE);
        }
        for (int seen = idle.get(); !idle.compareAndSet(seen, seen & ~bit); ) {
          seen = idle.get();
        }
        next = poll();
      }
      if (idle.get() != 0 && hasJobs()) {
        wakeOne();
      }
      return next;
    }

    private @Nullable IOException attempt(Work work) {
      keepOneSpare();
      try {
        Thread.interrupted(); // a completion may have set the flag
        work.run();
        return null;
      } catch (IOException e) {
        return e;
      } catch (RuntimeException e) {
        return new IOException(e);
      }
    }
  }
}
