package io.spillcache.internal.hybrid.life;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.spillcache.ShutdownStatus;
import io.spillcache.internal.core.Headroom;
import io.spillcache.internal.core.Recovery;
import io.spillcache.internal.core.Scheduler;
import io.spillcache.internal.hybrid.callback.Callbacks;
import io.spillcache.internal.hybrid.read.Fills;
import io.spillcache.internal.hybrid.section.RoomMaker;
import io.spillcache.internal.hybrid.section.Section;
import io.spillcache.internal.hybrid.section.Sections;
import io.spillcache.internal.hybrid.state.Lifecycle;
import io.spillcache.internal.nvm.FlashTier;
import io.spillcache.internal.nvm.Keeper;
import io.spillcache.internal.persist.Storage;
import io.spillcache.internal.ram.End;
import java.lang.System.Logger.Level;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/** Ends a cache, once, in an order in which nothing changes after it has been saved. */
public final class Shutdown {
  private static final int GRACE_STEPS = 100;
  private static final long GRACE_STEP_NANOS = TimeUnit.MILLISECONDS.toNanos(2);

  private final String name;
  private final Storage storage;
  private final Scheduler scheduler;
  private final Sections sections;
  private final RoomMaker rooms;
  private final Fills fills;
  private final Flush flush;
  private final RamSave save;
  private final Lifecycle lifecycle;
  private final Callbacks callbacks;
  private final Recovery recovery;
  private final @Nullable FlashTier flash;

  private final ReentrantLock lock = new ReentrantLock();
  private volatile @Nullable ShutdownStatus status;
  private boolean flashHasEnded;
  private boolean released;
  private boolean flushed = true;
  private @Nullable Keeper copies;

  public Shutdown(
      String name,
      Storage storage,
      Scheduler scheduler,
      Sections sections,
      Sections.Shared cache,
      RoomMaker rooms,
      Fills fills,
      Flush flush,
      RamSave save) {
    this.name = name;
    this.storage = storage;
    this.scheduler = scheduler;
    this.sections = sections;
    this.rooms = rooms;
    this.fills = fills;
    this.flush = flush;
    this.save = save;
    lifecycle = cache.lifecycle();
    callbacks = cache.callbacks();
    recovery = cache.recovery();
    flash = cache.flash();
  }

  /** With {@code force} the cache ends even if handles are open. */
  @CanIgnoreReturnValue
  public ShutdownStatus run(boolean force) {
    Headroom.toBegin();
    if (!lifecycle.isClosed() && (force || lifecycle.openHandles() == 0)) {
      prepare();
    }
    ShutdownStatus result;
    lock.lock();
    try {
      result = status;
      if (result == null) {
        if (force) {
          lifecycle.close();
        } else if (!lifecycle.closeIfIdle()) {
          callbacks.setClosing(false);
          return ShutdownStatus.HANDLES_OPEN;
        }
        result = ShutdownStatus.FAILED_WRITE;
        try {
          result = end(force);
        } finally {
          status = result;
        }
      } else if (!released) {
        release();
      }
    } finally {
      lock.unlock();
    }
    callbacks.await();
    return result;
  }

  /** While the cache is still open, since the callbacks may call it. */
  private void prepare() {
    callbacks.setClosing(true);
    try {
      if (storage.isPersistent()) {
        rooms.evictOverflow(Long.MAX_VALUE, true);
      }
      if (callbacks.areWanted()) {
        // A cache that is kept announces the items of ended groups in its next run.
        flush.run(/* endedGroups= */ !storage.isPersistent());
      }
    } catch (Throwable thrown) {
      // Unless another thread is ending the cache, for which the lock waits.
      if (!lifecycle.isClosed()) {
        recovery.survived(thrown);
      }
    }
  }

  /** Nothing is saved if anything throws. Entering each section repairs it, or throws. */
  private ShutdownStatus end(boolean force) {
    try {
      fills.failAll();
      long handles = force && storage.isPersistent() ? handlesAfterGrace() : 0;
      if (storage.isPersistent() && handles == 0) {
        dropOverflow();
        if (flash != null) {
          callbacks.without(() -> copies = save.run(flash));
        }
      }
      if (flash != null) {
        callbacks.without(() -> closeFlash(flash));
      }
      if (handles > 0) {
        warnUnsaved(handles);
        return ShutdownStatus.FAILED_WRITE;
      }
      return storage.save(flushed, copies);
    } finally {
      release();
    }
  }

  private void closeFlash(FlashTier tier) {
    flashHasEnded = true;
    flushed = tier.upkeep().close(storage.isPersistent());
  }

  /** Values on the Java heap cannot be saved. These came too late to be spilled. */
  private void dropOverflow() {
    for (int number = 0; number < sections.count(); number++) {
      Section section = sections.get(number);
      section.enterEvenIfClosed();
      try {
        for (int item = section.shard.idleOverflowItem();
            item != 0;
            item = section.shard.idleOverflowItem()) {
          long hash = section.shard.hashOf(item);
          section.shard.unlink(item, hash, section.retire(item, hash, End.EVICTED));
        }
      } finally {
        section.leave(false);
      }
    }
  }

  /**
   * Readers that are running as the JVM exits hold their handles for microseconds. The first count
   * of 0 is final: a later one could include a call that is being refused.
   */
  private long handlesAfterGrace() {
    long handles = lifecycle.openHandles();
    for (int i = 0; i < GRACE_STEPS && handles > 0; i++) {
      scheduler.await(new CompletableFuture<>(), GRACE_STEP_NANOS);
      handles = lifecycle.openHandles();
    }
    if (handles == 0) {
      fills.failAll(); // A last handle is uncounted before it has left its section.
    }
    return handles;
  }

  /** An open handle may still write to its item, so the RAM tier cannot be called clean. */
  private void warnUnsaved(long handles) {
    System.getLogger("io.spillcache")
        .log(
            Level.WARNING,
            "Cache "
                + name
                + " was closed with "
                + (handles == 1 ? "1 handle" : handles + " handles")
                + " open, so its RAM tier is lost and the next start is as after a kill: close"
                + " every handle first; leakDetection finds forgotten ones");
  }

  /** If it throws, the next call of {@link #run} goes on with it. */
  private void release() {
    try {
      if (flash != null && !flashHasEnded) {
        flash.upkeep().abandon();
      }
      recovery.close();
    } finally {
      try {
        scheduler.close();
      } finally {
        storage.close();
        lifecycle.release();
      }
    }
    released = true;
  }

  /** Lets go of everything and saves nothing, as the death of the process would. */
  public void abandon() {
    lifecycle.close();
    status = ShutdownStatus.FAILED_WRITE;
    release();
  }
}
