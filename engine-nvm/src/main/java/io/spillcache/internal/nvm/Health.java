package io.spillcache.internal.nvm;

import io.spillcache.internal.core.Counters;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * Whether the device works, and the counts of what it has done. Nothing here allocates.
 *
 * <p>The device is judged by its own time, which is counted in ticks. No tick comes while the
 * process is paused, and none counts while the cache itself holds up the thread that brings the
 * device's answers.
 */
public final class Health {
  /** A transfer that has taken this long counts as hanging. */
  static final int STALL_TICKS = 50;

  private static final int MAX_READ_FAILURES_IN_A_ROW = 32;
  private static final int MAX_DAMAGED_IN_A_ROW = 64;

  private static final int READS = 0;
  private static final int BYTES_READ = 1;
  private static final int READ_NANOS = 2;
  private static final int ENTERED = 3;
  private static final int LEFT = 4;

  public final AtomicLong bytesWritten = new AtomicLong();
  public final AtomicLong errors = new AtomicLong();
  public final AtomicLong unreadable = new AtomicLong();
  public final AtomicLong evictions = new AtomicLong();
  public final AtomicLong rewrites = new AtomicLong();
  public final AtomicLong rewrittenBytes = new AtomicLong();

  final AtomicInteger stalledReadQueues = new AtomicInteger();
  volatile boolean writesStalled;

  private final String name;
  private final Counters counters = new Counters();
  private final AtomicInteger readFailuresInARow = new AtomicInteger();
  private final AtomicInteger damagedInARow = new AtomicInteger();
  private final AtomicInteger freshDamaged = new AtomicInteger();
  private final AtomicLong firstDamaged = new AtomicLong();
  private final AtomicLong lastDamaged = new AtomicLong();
  private final AtomicReference<@Nullable Object> failure = new AtomicReference<>();
  private volatile boolean closing;
  private long leftAtLastTick;

  public Health(String name) {
    this.name = name;
  }

  public boolean isFailed() {
    return failure.get() != null;
  }

  public boolean isStalled() {
    return readsStalled() || writesStalled;
  }

  public long reads() {
    return counters.sum(READS);
  }

  public long bytesRead() {
    return counters.sum(BYTES_READ);
  }

  public long readNanos() {
    return counters.sum(READ_NANOS);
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

  void enterCompletion() {
    counters.add(counters.stripe(), ENTERED, 1);
  }

  void leaveCompletion() {
    counters.add(counters.stripe(), LEFT, 1);
  }

  /** Once a tick: false if a completion is running and none has ended since the last tick. */
  boolean wasDevicesTime() {
    long left = counters.sum(LEFT);
    boolean heldUp = left == leftAtLastTick && counters.sum(ENTERED) > left;
    leftAtLastTick = left;
    return !heldUp;
  }

  void readSucceeded(int bytes, long nanos) {
    int stripe = counters.stripe();
    counters.add(stripe, READS, 1);
    counters.add(stripe, BYTES_READ, bytes);
    counters.add(stripe, READ_NANOS, nanos);
    if (readFailuresInARow.get() != 0) {
      readFailuresInARow.set(0);
    }
  }

  void readFailed(IOException cause, boolean isRetry) {
    errors.incrementAndGet();
    if (!isRetry && readFailuresInARow.incrementAndGet() >= MAX_READ_FAILURES_IN_A_ROW) {
      fail(cause);
    }
  }

  /** A record came whole from the device. */
  void recordWhole() {
    if (damagedInARow.get() != 0) {
      damagedInARow.set(0);
    }
  }

  /**
   * A record came damaged from the device. To condemn the device, a run of those must stretch over
   * a quarter of the log, and include some that this cache wrote. One bad spot should not cost all
   * the rest, and what happened before the start says little about the device.
   */
  void recordDamaged(long position, boolean writtenSinceStart, long logBytes) {
    int run = damagedInARow.incrementAndGet();
    firstDamaged.set(run == 1 ? position : Math.min(position, firstDamaged.get()));
    lastDamaged.set(run == 1 ? position : Math.max(position, lastDamaged.get()));
    freshDamaged.set((run == 1 ? 0 : freshDamaged.get()) + (writtenSinceStart ? 1 : 0));
    if (run >= MAX_DAMAGED_IN_A_ROW
        && freshDamaged.get() >= MAX_DAMAGED_IN_A_ROW / 4
        && lastDamaged.get() - firstDamaged.get() >= logBytes / 4) {
      failure.compareAndSet(null, "the device returns only damaged records");
    }
  }

  void fail(IOException cause) {
    failure.compareAndSet(null, cause);
  }

  /** Puts the device back in service. */
  void recover() {
    readFailuresInARow.set(0);
    damagedInARow.set(0);
    failure.set(null);
  }

  /** Call with no lock held: a log handler may call the cache. */
  void logFailure() {
    System.getLogger("io.spillcache")
        .log(
            Level.ERROR,
            "Cache " + name + " takes flash out of service and goes on in RAM: " + failure.get());
  }

  /** Call with no lock held. */
  void logRecovery() {
    System.getLogger("io.spillcache")
        .log(Level.INFO, "Cache " + name + " finds its flash working again, and uses it, empty");
  }
}
