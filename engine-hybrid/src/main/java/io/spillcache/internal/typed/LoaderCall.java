package io.spillcache.internal.typed;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** One call of a loader, from the claim of its keys to their release, as those who wait see it. */
final class LoaderCall {
  /** Ends a walk round a cycle of other threads, which one of them is about to break. */
  private static final int LONGEST_CYCLE = 100_000;

  /** The thread that is at work on this call, if any. */
  volatile @Nullable Strand worker;

  /** The loader's level on its worker's stack, or 0 before and after it runs. */
  volatile int level;

  private final Latch ended = new Latch();

  @GuardedBy("this")
  private @Nullable Set<Runnable> waiters;

  boolean hasEnded() {
    return ended.isOpen();
  }

  /** Releases the waiting threads, and gives the async calls to resume. It allocates nothing. */
  synchronized Collection<Runnable> end() {
    worker = null;
    ended.open();
    Set<Runnable> all = waiters;
    waiters = null;
    return all == null ? List.of() : all;
  }

  /** Has an async call resumed at the end, unless that has come. */
  synchronized void addWaiter(Runnable call) {
    if (!hasEnded()) {
      if (waiters == null) {
        waiters = new LinkedHashSet<>();
      }
      waiters.add(call);
    }
  }

  synchronized void removeWaiter(Runnable call) {
    if (waiters != null && waiters.remove(call) && waiters.isEmpty()) {
      waiters = null;
    }
  }

  /**
   * Waits for the end, and is true, unless that depends on this thread.
   *
   * @throws IllegalStateException as {@link #mayBeAwaitedBy}
   */
  boolean await(Strand self) {
    if (hasEnded()) {
      return true;
    }
    self.findBuriedLoaders();
    self.awaited = this;
    try {
      if (!mayBeAwaitedBy(self)) {
        return false;
      }
      ended.await(Latch.FOREVER);
      return true;
    } finally {
      self.awaited = null;
    }
  }

  /**
   * Whether this call can end while a thread waits. Of the threads that close a cycle, at least the
   * last to say what it waits for sees it whole, and breaks it.
   *
   * @throws IllegalStateException if loaders need each other, and do not just share a thread
   */
  boolean mayBeAwaitedBy(Strand self) {
    boolean byAccident = false;
    LoaderCall call = this;
    for (int hops = 0; call != null && hops < LONGEST_CYCLE; hops++) {
      Strand other = call.worker;
      if (other == null) {
        break;
      }
      LoaderCall next = other.awaited;
      byAccident |= call.level <= other.buriedLoaders;
      if (other.equals(self)) {
        if (byAccident) {
          return false;
        }
        throw new IllegalStateException(
            "recursive load: a loader needs, directly or through other loaders, the key it is"
                + " loading");
      }
      // The worker may have finished that call since, and be waiting for something unrelated.
      call = other.equals(call.worker) ? next : null;
    }
    return true;
  }
}
