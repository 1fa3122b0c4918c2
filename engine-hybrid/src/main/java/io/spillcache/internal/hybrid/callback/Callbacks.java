package io.spillcache.internal.hybrid.callback;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.spillcache.RemovedItem;
import io.spillcache.internal.api.KeyGroup;
import io.spillcache.internal.core.Memory;
import io.spillcache.internal.core.Recovery;
import io.spillcache.internal.core.Scheduler;
import io.spillcache.internal.core.Signal;
import io.spillcache.internal.core.SpinningLock;
import io.spillcache.internal.core.ThrottledLog;
import io.spillcache.internal.core.Underway;
import io.spillcache.internal.hybrid.state.Groups;
import io.spillcache.internal.nvm.ItemParts;
import io.spillcache.internal.ram.End;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Runs the remove callback and the groups' listeners. A caller runs those that its own call caused,
 * which slows it to their pace; the workers run those that engine threads caused. Nothing here
 * throws once an item has been copied, and nothing loses its notice.
 */
public final class Callbacks {
  /**
   * Reclaim and the reaper pause above this. Writers help from half of it, and readers from twice.
   */
  private static final long MAX_QUEUED_BYTES = 4 << 20;

  private static final long CLOSING_PATIENCE_NANOS = TimeUnit.SECONDS.toNanos(5);

  /** Set while a thread is in the callback: what that causes waits here, and does not recurse. */
  @SuppressWarnings("ThreadLocalUsage") // One cache's callback may call another cache.
  private final ThreadLocal<Notice.@Nullable Line> running = new ThreadLocal<>();

  private final @Nullable Consumer<RemovedItem> callback;
  private final Groups groups;
  private final Scheduler scheduler;
  private final Recovery recovery;
  private final ThrottledLog errors;
  private final Underway underway = new Underway();
  private final Signal finished;

  private final SpinningLock lock = new SpinningLock();
  private final Notice.Line queue = new Notice.Line();
  private final AtomicInteger queued = new AtomicInteger();
  private final AtomicLong queuedBytes = new AtomicLong();
  private final AtomicInteger tasks = new AtomicInteger();
  private final Runnable task = this::runTask;
  private final AtomicInteger waitingCallbacks = new AtomicInteger();
  private volatile Runnable onRelief = () -> {};
  private volatile boolean closing;
  private volatile long lastSignOfLife;

  public Callbacks(
      @Nullable Consumer<RemovedItem> callback,
      Groups groups,
      Scheduler scheduler,
      Recovery recovery,
      ThrottledLog errors) {
    this.callback = callback;
    this.groups = groups;
    this.scheduler = scheduler;
    this.recovery = recovery;
    this.errors = errors;
    finished = new Signal(scheduler);
  }

  /** Sets what to run when a backlog is over. It must not throw. */
  public void onRelief(Runnable task) {
    onRelief = task;
  }

  /** Whether anybody hears of any item. */
  public boolean areWanted() {
    return callback != null || groups.isAnyListenedTo();
  }

  /** Whether anybody hears of the item with this key. */
  public boolean areWanted(byte[] key) {
    return callback != null || groups.listenersOf(key).length > 0;
  }

  /** As {@link #areWanted(byte[])}, for a key in memory. */
  public boolean areWanted(Memory memory, int keyOffset, int keyLength) {
    return callback != null || groups.listenersOf(memory, keyOffset, keyLength).length > 0;
  }

  /**
   * Copies an item that has ended, if anybody wants it. The result must be {@linkplain #deliver
   * delivered}.
   */
  public @Nullable Notice notice(ItemParts item, End end, RemovedItem.Tier tier) {
    try {
      return areWanted(item.memory, item.keyOffset, item.keyLength)
          ? notice(new ItemCopy(item), end, tier)
          : null;
    } catch (OutOfMemoryError full) {
      lost(full);
      return null;
    }
  }

  /** As {@link #notice(ItemParts, End, RemovedItem.Tier)}, for an item that has been copied. */
  public @Nullable Notice notice(ItemCopy item, End end, RemovedItem.Tier tier) {
    try {
      byte[] key = item.sharedKey();
      if (!areWanted(key)) {
        return null;
      }
      Notice notice = new Notice(item, end, tier, groups.listenersOf(key));
      notice.batch = underway.begin();
      return notice;
    } catch (OutOfMemoryError full) {
      lost(full);
      return null;
    }
  }

  /** An item that is half way out of the cache must get all the way, even with no notice. */
  public void lost(OutOfMemoryError full) {
    errors.countUnlogged();
    recovery.lost(full);
  }

  /** Has notices run, on this thread if it may. Call with no lock held. */
  public void deliver(Notice notices, boolean here) {
    if (!here || !runHere(notices)) {
      enqueue(notices);
      recruit();
    }
  }

  private void enqueue(Notice notices) {
    int count = 0;
    long bytes = 0;
    for (Notice notice = notices; notice != null; notice = notice.next) {
      count++;
      bytes += notice.bytes();
    }
    queuedBytes.addAndGet(bytes);
    lock.lock();
    queue.add(notices);
    lock.unlock();
    queued.addAndGet(count);
  }

  /** Gives the workers a task for each notice. The tick calls it too, in case that has failed. */
  public void recruit() {
    // A notice that a helper took has left its task behind, and those must not pile up.
    while (tasks.get() < queued.get()) {
      tasks.incrementAndGet();
      try {
        scheduler.callbacks().execute(task);
      } catch (Throwable notTaken) {
        tasks.decrementAndGet();
        recovery.survived(notTaken);
        return;
      }
    }
  }

  private void runTask() {
    tasks.decrementAndGet();
    runQueued();
  }

  /** Returns the bytes of the notice that it ran, or 0 if it ran none. */
  @CanIgnoreReturnValue
  private long runQueued() {
    lock.lock();
    Notice notice = queue.take();
    lock.unlock();
    if (notice == null) {
      return 0;
    }
    queued.decrementAndGet();
    long before = queuedBytes.getAndAdd(-notice.bytes());
    if (before > MAX_QUEUED_BYTES && before - notice.bytes() <= MAX_QUEUED_BYTES) {
      onRelief.run();
    }
    if (runHere(notice)) {
      return notice.bytes();
    }
    enqueue(notice);
    return 0;
  }

  /** Has a caller whose lookups make work for the callback do some, if it is falling behind. */
  public void helpReading() {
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

  /** Tells whether this thread has taken the notices on, for which it needs a little heap. */
  private boolean runHere(Notice notices) {
    Notice.Line due;
    try {
      Notice.Line outer = running.get();
      if (outer != null) {
        outer.add(notices);
        return true;
      }
      due = new Notice.Line();
      running.set(due);
    } catch (OutOfMemoryError full) {
      recovery.survived(full);
      return false;
    }
    due.add(notices);
    for (Notice notice = due.take(); notice != null; notice = due.take()) {
      call(notice);
    }
    running.set(null);
    return true;
  }

  private void call(Notice notice) {
    try {
      if (callback != null) {
        callback.accept(notice);
      }
    } catch (Throwable failure) {
      errors.warn("A cache's remove callback threw", failure);
    }
    for (KeyGroup.Listener listener : notice.listeners) {
      try {
        notice.tell(listener);
      } catch (Throwable failure) {
        errors.warn("A cache's removal listener threw", failure);
      }
    }
    if (closing) {
      lastSignOfLife = scheduler.nanoTime();
    }
    Objects.requireNonNull(notice.batch).end();
    finished.fire();
  }

  /** Whether background work should end no more items for now. */
  public boolean areBacklogged() {
    return queuedBytes.get() > MAX_QUEUED_BYTES && waitingCallbacks.get() == 0 && !hasGivenUp();
  }

  /**
   * Runs a wait for the flash tier's background work. If the thread is in the callback, that work
   * does not wait for the callback meanwhile.
   */
  public void without(Runnable wait) {
    int inside = areWanted() && running.get() != null ? 1 : 0;
    waitingCallbacks.addAndGet(inside);
    try {
      onRelief.run();
      wait.run();
    } finally {
      waitingCallbacks.addAndGet(-inside);
    }
  }

  /** Waits for the callbacks that are owed so far, unless this thread is in one. */
  public void await() {
    if (!areWanted()) {
      return;
    }
    BooleanSupplier done = underway.finished();
    while (running.get() == null && !done.getAsBoolean() && !hasGivenUp()) {
      recruit();
      finished.await(done, CLOSING_PATIENCE_NANOS);
    }
  }

  /** While the cache closes, a callback that never returns must not keep the JVM from exiting. */
  public void setClosing(boolean closing) {
    lastSignOfLife = scheduler.nanoTime();
    this.closing = closing;
  }

  private boolean hasGivenUp() {
    return closing && scheduler.nanoTime() - lastSignOfLife >= CLOSING_PATIENCE_NANOS;
  }
}
