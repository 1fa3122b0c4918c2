package io.spillcache.internal.hybrid;

import io.spillcache.internal.api.Keys;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * Looks many keys up, with enough reads under way to fill the device's queue, but no more. It needs
 * no worker until it ends, since they may all be waiting for batches.
 */
final class BatchLookup {
  private static final int WINDOW = 128;

  private final Lookups lookups;
  private final Parts parts;
  private final byte[][] keys;
  private final byte[] @Nullable [] values;
  private final DeliveredFuture<List<byte @Nullable []>> result = new DeliveredFuture<>();
  private final CompletableFuture<Boolean> finished = new CompletableFuture<>();
  private final AtomicInteger next = new AtomicInteger();

  /** The lanes that are still running. Each has one lookup under way. */
  private final AtomicInteger lanes = new AtomicInteger(1);

  private volatile @Nullable Throwable failure;

  BatchLookup(Parts parts, Lookups lookups, List<byte[]> keys) {
    this.parts = parts;
    this.lookups = lookups;
    parts.lifecycle.checkOpen();
    keys.forEach(Keys::check);
    this.keys = keys.stream().map(byte[]::clone).toArray(byte[][]::new);
    values = new byte[this.keys.length][];
  }

  CompletableFuture<List<byte @Nullable []>> start() {
    if (parts.removals != null) {
      parts.removals.helpReading();
    }
    for (int lane = 0; lane < WINDOW && next.get() < keys.length; lane++) {
      lanes.incrementAndGet();
      runLane();
    }
    endLane();
    result.deliver(
        parts.scheduler,
        finished,
        parts.config.executor().orElse(null),
        this::complete,
        result::completeExceptionally);
    return result;
  }

  private void runLane() {
    try {
      for (int i = next.getAndIncrement();
          i < keys.length && failure == null && !result.isDone();
          i = next.getAndIncrement()) {
        CompletableFuture<byte @Nullable []> value = lookups.getForBatch(keys[i]);
        if (!value.isDone()) {
          resumeAfter(value, i);
          return;
        }
        values[i] = value.join();
      }
    } catch (RuntimeException | Error thrown) {
      fail(thrown);
    }
    endLane();
  }

  private void resumeAfter(CompletableFuture<byte @Nullable []> pending, int index) {
    var unused =
        pending.whenComplete(
            (value, thrown) -> {
              values[index] = value;
              if (thrown != null) {
                fail(thrown);
              }
              // This may be an I/O thread, which a long run of RAM hits would hold up.
              if (next.get() < keys.length) {
                parts.scheduler.filler().execute(this::runLane);
              } else {
                endLane();
              }
            });
  }

  private void fail(Throwable thrown) {
    failure = thrown instanceof CompletionException ? thrown.getCause() : thrown;
  }

  private void endLane() {
    if (lanes.decrementAndGet() == 0) {
      finished.complete(true);
    }
  }

  private void complete() {
    Throwable thrown = failure;
    if (thrown != null) {
      result.completeExceptionally(thrown);
    } else {
      result.complete(Collections.unmodifiableList(Arrays.asList(values)));
    }
  }
}
