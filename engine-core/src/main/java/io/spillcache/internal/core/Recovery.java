package io.spillcache.internal.core;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.lang.System.Logger.Level;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * Where a cache deals with whatever is thrown in the middle of its work. The rule has three parts:
 *
 * <ol>
 *   <li>A call checks its {@link Headroom} first, so a stack overflow comes before any change, and
 *       handlers have room to run.
 *   <li>A change that is cut short is repaired before anybody sees it ({@link SpinningLock}). The
 *       repair forgets what it cannot vouch for, and says so here.
 *   <li>What others wait for is a {@link Duty}, and is tried again here until it is done.
 * </ol>
 *
 * <p>Only {@link #tick} allocates or logs, so the rest works on a full heap and under any lock.
 */
public final class Recovery {
  private final SpinningLock lock = new SpinningLock();
  private final Duty.Queue unfinished = new Duty.Queue();
  private final AtomicLong count = new AtomicLong();
  private final AtomicLong forgotten = new AtomicLong();
  private final String name;
  private volatile @Nullable Throwable cause;
  private volatile long logged;
  private int quietTicks;

  public Recovery(String name) {
    this.name = name;
  }

  /** Counts a throw that left everything whole. */
  public void survived(Throwable thrown) {
    cause = thrown;
    count.incrementAndGet();
  }

  /** Counts a throw that cost one item, or its callback. */
  public void lost(Throwable thrown) {
    forgotten.incrementAndGet();
    survived(thrown);
  }

  /** Counts a repair, and the items that it lost. */
  public void repaired(long forgottenItems) {
    forgotten.addAndGet(forgottenItems);
    count.incrementAndGet();
  }

  /** Has a duty run again at the next tick. */
  public void retry(Duty duty, Throwable thrown) {
    survived(thrown);
    lock.lock();
    unfinished.add(duty);
    lock.unlock();
  }

  /** Runs the duties that were cut short, and logs what is new, at most once a second. */
  public void tick() {
    runUnfinished();
    if (quietTicks > 0) {
      quietTicks--;
    } else if (log()) {
      quietTicks = 10;
    }
  }

  /** The last round, for a cache that ends. */
  public void close() {
    runUnfinished();
    log();
  }

  private void runUnfinished() {
    lock.lock();
    Duty duties = unfinished.takeAll();
    lock.unlock();
    Duty.Queue.runAll(duties);
  }

  @CanIgnoreReturnValue
  private boolean log() {
    long now = count.get();
    if (now == logged) {
      return false;
    }
    try {
      System.getLogger("io.spillcache")
          .log(
              Level.ERROR,
              "Cache %s had its work cut short by a throw, and goes on (%d so far, %d items lost)"
                  .formatted(name, now, forgotten.get()),
              cause);
      cause = null;
      logged = now;
    } catch (Throwable stillUnwell) {
      // The next tick tries again.
    }
    return true;
  }

  public long count() {
    return count.get();
  }

  public long forgottenItems() {
    return forgotten.get();
  }
}
