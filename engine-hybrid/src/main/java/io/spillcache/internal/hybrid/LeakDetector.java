package io.spillcache.internal.hybrid;

import java.lang.System.Logger.Level;
import java.lang.ref.Cleaner;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** Reports where a handle was opened that became unreachable while it still pinned an item. */
final class LeakDetector {
  private static final Cleaner CLEANER =
      Cleaner.create(task -> new Thread(task, "spillcache-leak-detector"));

  private final AtomicLong leaks = new AtomicLong();
  private final String name;

  LeakDetector(String name) {
    this.name = name;
  }

  Watch watch(Handle handle, @Nullable Lookup lookup) {
    return new Watch(handle, lookup);
  }

  long leaks() {
    return leaks.get();
  }

  /** The pin is left alone: a buffer from the handle may still be in use. */
  final class Watch implements Runnable {
    private final Throwable opened = new Throwable("The handle was opened here");
    private final @Nullable Lookup lookup;
    private final Cleaner.Cleanable registration;
    private volatile boolean dismissed;

    private Watch(Handle handle, @Nullable Lookup lookup) {
      this.lookup = lookup;
      registration = CLEANER.register(handle, this);
    }

    void dismiss() {
      dismissed = true;
      registration.clean();
    }

    @Override
    public void run() {
      if (!dismissed && (lookup == null || lookup.awaitQuietly() != 0)) {
        System.getLogger("io.spillcache")
            .log(
                Level.WARNING,
                "A handle of cache " + name + " was dropped without being closed",
                opened);
        leaks.incrementAndGet();
      }
    }
  }
}
