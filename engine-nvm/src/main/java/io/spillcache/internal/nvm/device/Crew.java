package io.spillcache.internal.nvm.device;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.errorprone.annotations.concurrent.GuardedBy;
import io.spillcache.internal.core.ThrottledLog;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;

/**
 * The threads of one device, and what they use. A thread whose work throws pauses and takes it up
 * again, so work keeps its state in fields. The last thread to end frees the resources: a device
 * that hangs keeps them, and closing needs no new thread and no heap.
 *
 * <p>The lists are walked by index because an iterator is an allocation.
 */
final class Crew {
  private static final long PAUSE_NANOS = 2_000_000;

  private final String name;
  private final ThreadFactory factory;
  private final long closeNanos;
  private final ThrottledLog log = new ThrottledLog();
  private final List<Thread> threads = new CopyOnWriteArrayList<>();
  private final List<Runnable> stops = new CopyOnWriteArrayList<>();
  private final List<AutoCloseable> resources = new CopyOnWriteArrayList<>();
  private final AtomicInteger working = new AtomicInteger();
  private final AtomicInteger closes = new AtomicInteger();
  private volatile boolean dismissed;

  @GuardedBy("threads")
  private int hired;

  Crew(String name) {
    this(name, body -> new Thread(null, body, name, 0, false), Duration.ofSeconds(3));
  }

  Crew(String name, ThreadFactory factory, Duration closeWait) {
    closeNanos = closeWait.toNanos();
    this.name = name;
    this.factory = factory;
    park(0); // links the calls that a pause makes, while there is heap to do it
  }

  /** Starts a thread, or throws and changes nothing. For the opener and the crew's own threads. */
  @CanIgnoreReturnValue
  Thread start(String suffix, Runnable work) {
    Thread thread = factory.newThread(() -> serve(work));
    thread.setName(name + "-io" + suffix);
    thread.setDaemon(true);
    synchronized (threads) {
      if (hired == threads.size()) {
        threads.add(thread);
      } else {
        threads.set(hired, thread); // in the place of one that did not start
      }
      working.incrementAndGet();
      try {
        thread.start();
      } catch (Throwable refused) {
        working.decrementAndGet();
        throw refused;
      }
      hired++;
    }
    return thread;
  }

  /** Has {@link #close} run {@code stop}, which makes some work return and never throws. */
  void onClose(Runnable stop) {
    stops.add(stop);
  }

  /** Has the resource closed after the last thread's work, and after those that came before it. */
  @CanIgnoreReturnValue
  <T extends AutoCloseable> T own(T resource) {
    resources.add(resource);
    return resource;
  }

  boolean isClosing() {
    return closes.get() != 0;
  }

  private void serve(Runnable work) {
    while (true) {
      try {
        work.run();
        break;
      } catch (Throwable fault) {
        survive(fault);
      }
    }
    while (!dismissed) {
      park(Long.MAX_VALUE);
    }
    if (working.decrementAndGet() == 0) {
      release();
    }
  }

  /** Reports a fault, and gives it a moment to pass. Never throws. */
  void survive(Throwable fault) {
    report(fault);
    park(PAUSE_NANOS);
  }

  /** Never throws. */
  void report(Throwable fault) {
    try {
      log.warn("Flash I/O met a fault, and goes on", fault);
    } catch (Throwable ignored) {
      // There is no other way to tell.
    }
  }

  /** Parks one of the crew's threads, which a stray interrupt would otherwise make spin. */
  void park(long nanos) {
    if (Thread.currentThread().isInterrupted() && nanos > 0) {
      Thread.interrupted();
    }
    LockSupport.parkNanos(nanos);
  }

  private void release() {
    for (int i = 0; i < resources.size(); i++) {
      try {
        resources.get(i).close();
      } catch (OutOfMemoryError passing) {
        survive(passing);
        i--;
      } catch (Throwable lasting) {
        report(lasting);
      }
    }
  }

  /** Stops all work and waits for the threads, unless it is one of them, a few seconds at most. */
  void close() {
    if (closes.getAndSet(1) != 0) {
      return;
    }
    for (int i = 0; i < stops.size(); i++) {
      stops.get(i).run();
    }
    if (working.get() == 0) {
      release();
    }
    dismissed = true;
    for (int i = 0; i < threads.size(); i++) {
      LockSupport.unpark(threads.get(i));
    }
    if (!threads.contains(Thread.currentThread())) {
      awaitThreads();
    }
  }

  /** Waits out a start that is under way. */
  private Thread threadAt(int index) {
    synchronized (threads) {
      return threads.get(index);
    }
  }

  private void awaitThreads() {
    long deadline = System.nanoTime() + closeNanos;
    boolean interrupted = Thread.interrupted();
    for (int i = 0; i < threads.size(); i++) {
      Thread thread = threadAt(i);
      while (thread.isAlive() && deadline - System.nanoTime() > 0) {
        try {
          NANOSECONDS.timedJoin(thread, deadline - System.nanoTime());
        } catch (InterruptedException e) {
          interrupted = true;
        }
      }
    }
    if (interrupted) {
      Thread.currentThread().interrupt();
    }
  }
}
