package io.spillcache.internal.hybrid;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.spillcache.RemoveContext;
import io.spillcache.RemovedItem;
import io.spillcache.internal.core.Scheduler;
import io.spillcache.internal.core.Signal;
import io.spillcache.internal.core.ThrottledLog;
import io.spillcache.internal.core.Underway;
import io.spillcache.internal.nvm.FlashListener;
import io.spillcache.internal.nvm.ItemParts;
import java.nio.ByteBuffer;
import java.time.InstantSource;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Runs the remove callback. A caller runs those that its own call caused, which slows it to the
 * callback's pace; the workers run those that engine threads caused.
 */
final class Removals implements FlashListener {
  /** One call that is owed to the callback. */
  record Notice(ItemCopy item, RemoveContext context, Tier tier, Underway.Batch batch)
      implements RemovedItem {
    @Override
    public byte[] key() {
      return item.key();
    }

    @Override
    public ByteBuffer memory() {
      return item.value();
    }

    @Override
    public List<ByteBuffer> chainedItems() {
      return item.children();
    }

    long bytes() {
      return item.bytes();
    }

    @Override
    public String toString() {
      return "RemovedItem[" + context + " from " + tier + "]";
    }
  }

  /**
   * Reclaim and the reaper pause above this. Writers help from half of it, and readers from twice.
   */
  private static final long MAX_QUEUED_BYTES = 4 << 20;

  private static final long CLOSING_PATIENCE_NANOS = TimeUnit.SECONDS.toNanos(5);

  /** Set while a thread is in the callback: what that causes waits here, and does not recurse. */
  @SuppressWarnings("ThreadLocalUsage") // One cache's callback may call another cache.
  private final ThreadLocal<@Nullable Queue<Notice>> running = new ThreadLocal<>();

  private final Consumer<RemovedItem> callback;
  private final InstantSource clock;
  private final Scheduler scheduler;
  private final ThrottledLog errors;
  private final Underway underway = new Underway();
  private final Signal finished;
  private final Queue<Notice> queue = new ConcurrentLinkedQueue<>();
  private final AtomicInteger queued = new AtomicInteger();
  private final AtomicInteger tasks = new AtomicInteger();
  private final AtomicLong queuedBytes = new AtomicLong();
  private final AtomicInteger waitingCallbacks = new AtomicInteger();
  private volatile Runnable onRelief = () -> {};
  private volatile boolean closing;
  private volatile long lastSignOfLife;

  Removals(
      Consumer<RemovedItem> callback,
      InstantSource clock,
      Scheduler scheduler,
      ThrottledLog errors) {
    this.callback = callback;
    this.clock = clock;
    this.scheduler = scheduler;
    this.errors = errors;
    finished = new Signal(scheduler);
  }

  /** Sets what to run when a backlog is over. */
  void onRelief(Runnable task) {
    onRelief = task;
  }

  /**
   * Copies an item that has ended. The result must be {@linkplain #deliver delivered}.
   *
   * @param unlocked runs a task where no lock is held
   */
  @Nullable Notice notice(
      ItemParts item, RemoveContext context, RemovedItem.Tier tier, Executor unlocked) {
    try {
      return new Notice(new ItemCopy(item), context, tier, underway.begin());
    } catch (OutOfMemoryError tooLarge) {
      // The item is half way out of the cache, and must get all the way.
      unlocked.execute(
          () -> errors.warn("The Java heap cannot hold an item for the remove callback", tooLarge));
      return null;
    }
  }

  @Override
  public void ended(ItemParts item, boolean removed) {
    RemoveContext context = removed ? RemoveContext.REMOVAL : RemoveContext.EVICTION;
    Notice notice =
        notice(
            item,
            item.expiredAt(clock.millis()) ? RemoveContext.EXPIRY : context,
            RemovedItem.Tier.NVM,
            Runnable::run);
    if (notice != null) {
      deliver(List.of(notice), false);
    }
  }

  void deliver(List<Notice> notices, boolean here) {
    if (here) {
      run(notices);
      return;
    }
    for (Notice notice : notices) {
      queuedBytes.addAndGet(notice.bytes());
      queue.add(notice);
      queued.incrementAndGet();
    }
    // A notice that a helper took has left its task behind, and those must not pile up.
    while (tasks.get() < queued.get()) {
      tasks.incrementAndGet();
      scheduler.callbacks().execute(this::runTask);
    }
  }

  private void runTask() {
    tasks.decrementAndGet();
    runQueued();
  }

  /** Returns the bytes of the notice that it ran, or 0 if there was none. */
  @CanIgnoreReturnValue
  private long runQueued() {
    Notice notice = queue.poll();
    if (notice == null) {
      return 0;
    }
    queued.decrementAndGet();
    long before = queuedBytes.getAndAdd(-notice.bytes());
    if (before > MAX_QUEUED_BYTES && before - notice.bytes() <= MAX_QUEUED_BYTES) {
      onRelief.run();
    }
    run(List.of(notice));
    return notice.bytes();
  }

  /** Has a caller whose lookups make work for the callback do some, if it is falling behind. */
  void helpReading() {
    help(2 * MAX_QUEUED_BYTES, 1);
  }

  /**
   * Has a writer run callbacks for more than it wrote, if they are falling behind. Otherwise it
   * would fill the log, whose room a callback's own lookup may need before reclaim can go on.
   */
  void helpWriting(int written) {
    help(MAX_QUEUED_BYTES / 2, 2L * (ItemCopy.OVERHEAD_BYTES + written));
  }

  private void help(long above, long bytes) {
    for (long left = bytes; left > 0 && queuedBytes.get() > above && running.get() == null; ) {
      long ran = runQueued();
      left = ran == 0 ? 0 : left - ran;
    }
  }

  private void run(List<Notice> notices) {
    Queue<Notice> outer = running.get();
    if (outer != null) {
      outer.addAll(notices);
      return;
    }
    Queue<Notice> due = new ArrayDeque<>(notices);
    running.set(due);
    try {
      for (Notice notice = due.poll(); notice != null; notice = due.poll()) {
        call(notice);
      }
    } finally {
      running.set(null);
    }
  }

  private void call(Notice notice) {
    try {
      callback.accept(notice);
    } catch (Throwable failure) {
      errors.warn("A cache's remove callback threw", failure);
    } finally {
      if (closing) {
        lastSignOfLife = scheduler.nanoTime();
      }
      notice.batch.end();
      finished.fire();
    }
  }

  @Override
  public boolean isBacklogged() {
    return queuedBytes.get() > MAX_QUEUED_BYTES && waitingCallbacks.get() == 0 && !hasGivenUp();
  }

  /** Runs a wait. If the thread is in the callback, nothing waits for the callback meanwhile. */
  void without(Runnable wait) {
    int inside = running.get() == null ? 0 : 1;
    waitingCallbacks.addAndGet(inside);
    try {
      onRelief.run();
      wait.run();
    } finally {
      waitingCallbacks.addAndGet(-inside);
    }
  }

  /** Waits for the callbacks that are owed so far, unless this thread is in one. */
  void await() {
    BooleanSupplier done = underway.finished();
    while (running.get() == null && !done.getAsBoolean() && !hasGivenUp()) {
      finished.await(done, CLOSING_PATIENCE_NANOS);
    }
  }

  /** While the cache closes, a callback that never returns must not keep the JVM from exiting. */
  void setClosing(boolean closing) {
    lastSignOfLife = scheduler.nanoTime();
    this.closing = closing;
  }

  private boolean hasGivenUp() {
    return closing && scheduler.nanoTime() - lastSignOfLife >= CLOSING_PATIENCE_NANOS;
  }
}
