package io.spillcache.internal.nvm;

import java.io.IOException;
import java.lang.System.Logger.Level;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;

/** Whether the device works, and the counts of what it has done. */
public final class Health {
  /** A transfer that has taken this long counts as hanging. */
  static final long STALL_NANOS = TimeUnit.SECONDS.toNanos(5);

  private static final int MAX_READ_FAILURES_IN_A_ROW = 32;

  public final LongAdder bytesWritten = new LongAdder();
  public final LongAdder bytesRead = new LongAdder();
  public final LongAdder reads = new LongAdder();
  public final LongAdder readNanos = new LongAdder();
  public final LongAdder errors = new LongAdder();
  public final LongAdder unreadable = new LongAdder();
  public final LongAdder evictions = new LongAdder();
  public final LongAdder rewrites = new LongAdder();

  final AtomicInteger stalledReadQueues = new AtomicInteger();
  volatile boolean writesStalled;

  private final String name;
  private final AtomicInteger readFailuresInARow = new AtomicInteger();
  private final AtomicReference<@Nullable IOException> failure = new AtomicReference<>();
  private volatile boolean closing;

  public Health(String name) {
    this.name = name;
  }

  public boolean isFailed() {
    return failure.get() != null;
  }

  public boolean isStalled() {
    return readsStalled() || writesStalled;
  }

  boolean readsStalled() {
    return stalledReadQueues.get() > 0;
  }

  boolean isClosing() {
    return closing;
  }

  /** Transfers that fail from now on say nothing about the device. */
  void closing() {
    closing = true;
  }

  void readSucceeded(int bytes, long nanos) {
    reads.increment();
    bytesRead.add(bytes);
    readNanos.add(nanos);
    if (readFailuresInARow.get() != 0) {
      readFailuresInARow.set(0);
    }
  }

  void readFailed(IOException cause, boolean isRetry) {
    errors.increment();
    if (!isRetry && readFailuresInARow.incrementAndGet() >= MAX_READ_FAILURES_IN_A_ROW) {
      fail(cause);
    }
  }

  void fail(IOException cause) {
    failure.compareAndSet(null, cause);
  }

  /** Call once, with no lock held: a log handler may call the cache. */
  void logFailure() {
    System.getLogger("io.spillcache")
        .log(
            Level.ERROR,
            "Cache " + name + " takes flash out of service and goes on in RAM: " + failure.get());
  }
}
