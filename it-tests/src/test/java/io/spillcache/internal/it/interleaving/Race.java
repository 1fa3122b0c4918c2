package io.spillcache.internal.it.interleaving;

import io.spillcache.CacheConfig;
import io.spillcache.ReadHandle;
import io.spillcache.internal.core.Scheduler;
import io.spillcache.internal.hybrid.Engine;
import io.spillcache.internal.it.history.Values;
import io.spillcache.internal.persist.Intent;
import io.spillcache.internal.persist.Seams;
import java.time.Instant;
import java.time.InstantSource;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/**
 * A new cache in a chosen state, and two calls that race on it. There is an instance for each order
 * that is tried. The cache has no threads: background tasks run on whoever causes them.
 */
abstract class Race implements Seams, Scheduler {
  static final byte[] KEY = {'k'};

  Engine cache;

  final void start(CacheConfig.Builder config) {
    config.ramSize(1 << 20).clock(InstantSource.fixed(Instant.ofEpochSecond(1000)));
    cache = Engine.start(config.build(), Intent.CREATE, this);
  }

  abstract void first();

  abstract void second();

  /** Checks the outcome, and closes what the calls left open. */
  void afterwards() {}

  final void validate() {
    afterwards();
    cache.checkInvariants();
    require(cache.stats().openHandles() == 0, "a handle has leaked");
  }

  static void require(boolean condition, String fault) {
    if (!condition) {
      throw new AssertionError(fault);
    }
  }

  /** The id of a value, or 0 for a miss. */
  static long idOf(byte @Nullable [] value) {
    return value == null ? 0 : Values.idOf(value);
  }

  static long idOf(ReadHandle handle) {
    return handle.isPresent() ? Values.idOf(handle.memory()) : 0;
  }

  @Override
  public final long random() {
    return 1;
  }

  @Override
  public final Scheduler scheduler(String name) {
    return this;
  }

  @Override
  public final Executor workers() {
    return Runnable::run;
  }

  @Override
  public final Executor callbacks() {
    return Runnable::run;
  }

  @Override
  public final Executor filler() {
    return Runnable::run;
  }

  @Override
  public final Executor maintenance() {
    return task -> {};
  }

  @Override
  public final void everyTick(Runnable task) {}

  @Override
  public final long nanoTime() {
    return 0;
  }

  @Override
  public final boolean await(CompletableFuture<?> future, long nanos) {
    while (!future.isDone()) {
      Thread.onSpinWait(); // Lincheck sees the loop, and lets the other thread run.
    }
    return true;
  }

  @Override
  public final boolean mayWaitInKernel() {
    return false;
  }

  @Override
  public final void close() {}
}
