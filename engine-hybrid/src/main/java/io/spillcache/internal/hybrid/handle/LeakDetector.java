package io.spillcache.internal.hybrid.handle;

import java.lang.System.Logger.Level;
import java.lang.ref.PhantomReference;
import java.lang.ref.ReferenceQueue;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * Reports where a handle was opened that became unreachable while it still pinned an item. The pin
 * is left alone: a buffer from the handle may still be in use.
 */
public final class LeakDetector {
  private final ReferenceQueue<Handle> dropped = new ReferenceQueue<>();
  private final Set<Watch> watches = ConcurrentHashMap.newKeySet();
  private final List<Watch> stillPending = new ArrayList<>();
  private final AtomicLong leaks = new AtomicLong();
  private final String name;

  public LeakDetector(String name) {
    this.name = name;
  }

  Watch watch(Handle handle, @Nullable PendingPin lookup) {
    Watch watch = new Watch(handle, lookup);
    watches.add(watch);
    watch.armed = true;
    return watch;
  }

  public long leaks() {
    return leaks.get();
  }

  /** Looks at the handles that the collector has found. One thread calls it. */
  public void tick() {
    for (Object found = dropped.poll(); found != null; found = dropped.poll()) {
      stillPending.add((Watch) found);
    }
    stillPending.removeIf(Watch::judge);
  }

  final class Watch extends PhantomReference<Handle> {
    private final Throwable opened = new Throwable("The handle was opened here");
    private final @Nullable PendingPin lookup;
    private volatile boolean armed;

    private Watch(Handle handle, @Nullable PendingPin lookup) {
      super(handle, dropped);
      this.lookup = lookup;
    }

    void dismiss() {
      armed = false;
      watches.remove(this);
    }

    /** Tells whether it could. */
    private boolean judge() {
      if (armed && lookup != null && !lookup.isDone()) {
        return false;
      }
      if (armed && (lookup == null || lookup.item() != 0)) {
        System.getLogger("io.spillcache")
            .log(
                Level.WARNING,
                "A handle of cache " + name + " was dropped without being closed",
                opened);
        leaks.incrementAndGet();
      }
      dismiss();
      return true;
    }
  }
}
