package io.spillcache.internal.hybrid;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.spillcache.ShutdownStatus;
import io.spillcache.internal.nvm.FlashTier;
import io.spillcache.internal.persist.Storage;
import java.lang.System.Logger.Level;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/** Ends a cache, once, in an order in which nothing changes after it has been saved. */
final class Shutdown {
  private static final int GRACE_STEPS = 100;
  private static final long GRACE_STEP_NANOS = TimeUnit.MILLISECONDS.toNanos(2);

  private final Parts parts;
  private final Storage storage;
  private final ReentrantLock lock = new ReentrantLock();
  private volatile @Nullable ShutdownStatus status;

  Shutdown(Parts parts, Storage storage) {
    this.parts = parts;
    this.storage = storage;
  }

  /** With {@code force} the cache ends even if handles are open. */
  @CanIgnoreReturnValue
  ShutdownStatus run(boolean force) {
    Removals removals = parts.removals;
    if (removals != null
        && !parts.lifecycle.isClosed()
        && (force || parts.lifecycle.openHandles() == 0)) {
      // While the cache is still open, since the callbacks may call it.
      removals.setClosing(true);
      try {
        flush();
      } catch (IllegalStateException closedMeanwhile) {
        // Another thread is ending the cache, and the lock below waits for it.
      }
    }
    lock.lock();
    try {
      if (status == null) {
        if (force) {
          parts.lifecycle.close();
        } else if (!parts.lifecycle.closeIfIdle()) {
          if (removals != null) {
            removals.setClosing(false);
          }
          return ShutdownStatus.HANDLES_OPEN;
        }
        status = end(force);
      }
    } finally {
      lock.unlock();
    }
    if (removals != null) {
      removals.await();
    }
    return Objects.requireNonNull(status);
  }

  void flush() {
    parts.lifecycle.beginVisit();
    try {
      FlashTier flash = parts.flash;
      if (flash != null) {
        parts.awaitFlash(flash.upkeep()::flush);
      }
    } finally {
      parts.lifecycle.endVisit();
    }
    if (parts.removals != null) {
      parts.removals.await();
    }
  }

  private ShutdownStatus end(boolean force) {
    try {
      failLookups();
      long handles = force && storage.isPersistent() ? handlesAfterGrace() : 0;
      boolean[] flushed = {true};
      FlashTier flash = parts.flash;
      if (flash != null) {
        parts.awaitFlash(() -> flushed[0] = flash.upkeep().close(storage.isPersistent()));
      }
      if (handles > 0) {
        warnUnsaved(handles);
        return ShutdownStatus.FAILED_WRITE;
      }
      return storage.save(flushed[0]);
    } finally {
      release();
    }
  }

  /**
   * Readers that are running as the JVM exits hold their handles for microseconds. The first count
   * of 0 is final: a later one could include a call that is being refused.
   */
  private long handlesAfterGrace() {
    long handles = parts.lifecycle.openHandles();
    for (int i = 0; i < GRACE_STEPS && handles > 0; i++) {
      parts.scheduler.await(new CompletableFuture<>(), GRACE_STEP_NANOS);
      handles = parts.lifecycle.openHandles();
    }
    return handles;
  }

  /** An open handle may still write to its item, so the RAM tier cannot be called clean. */
  private void warnUnsaved(long handles) {
    System.getLogger("io.spillcache")
        .log(
            Level.WARNING,
            "Cache "
                + parts.config.name()
                + " was closed with "
                + (handles == 1 ? "1 handle" : handles + " handles")
                + " open, so its RAM tier is lost and the next start is as after a kill: close"
                + " every handle first; leakDetection finds forgotten ones");
  }

  /** Also waits out whoever entered a section before the cache closed. */
  private void failLookups() {
    for (Section section : parts.sections) {
      section.shard.lock();
      try {
        List.copyOf(section.fills.values())
            .forEach(fill -> fill.failWaiters(parts.lifecycle.closedError()));
      } finally {
        section.leave(false);
      }
    }
  }

  private void release() {
    parts.scheduler.close();
    storage.close();
    parts.lifecycle.release();
  }

  /** Lets go of everything and saves nothing, as the death of the process would. */
  void abandon() {
    parts.lifecycle.close();
    status = ShutdownStatus.FAILED_WRITE;
    if (parts.flash != null) {
      parts.flash.upkeep().abandon();
    }
    release();
  }
}
