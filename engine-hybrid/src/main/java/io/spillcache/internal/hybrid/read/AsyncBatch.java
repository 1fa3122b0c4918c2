package io.spillcache.internal.hybrid.read;

import io.spillcache.internal.core.Duty;
import io.spillcache.internal.hybrid.handle.DeliveredFuture;
import io.spillcache.internal.hybrid.handle.Delivery;
import io.spillcache.internal.hybrid.handle.Pending;
import io.spillcache.internal.hybrid.section.Sections;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * The flash part of a batch that nobody waits for, with enough reads under way to fill the device's
 * queue, but no more. It needs no worker until it ends, since they may all be waiting for batches.
 */
final class AsyncBatch extends Pending {
  private static final int LANES = 128;

  private final Sections sections;
  private final Fills fills;
  private final byte[][] keys;
  private final int[] which;
  private final byte[] @Nullable [] values;
  private final DeliveredFuture<List<byte @Nullable []>> result = new DeliveredFuture<>();
  private final AtomicInteger next = new AtomicInteger();

  /** The lanes that are still running, and one for the start. */
  private final AtomicInteger lanes = new AtomicInteger(1);

  AsyncBatch(
      Sections sections, Fills fills, byte[][] keys, int[] which, byte[] @Nullable [] values) {
    super(fills.scheduler, fills.recovery);
    this.sections = sections;
    this.fills = fills;
    this.keys = keys;
    this.which = which;
    this.values = values;
  }

  CompletableFuture<List<byte @Nullable []>> start(@Nullable Executor executor) {
    fills.prepare(Caller.ASYNC);
    List<byte @Nullable []> list = Collections.unmodifiableList(Arrays.asList(values));
    for (int started = 0; started < LANES && next.get() < which.length; started++) {
      Lane lane = new Lane();
      lanes.incrementAndGet();
      lane.goOn();
    }
    run();
    Delivery.arrange(this, result, executor, () -> result.complete(list));
    return result;
  }

  /** Ends a lane. */
  @Override
  protected void perform() {
    if (lanes.decrementAndGet() == 0) {
      finish();
    }
  }

  /** Has one lookup under way at a time, and is run when that ends. */
  private final class Lane extends Duty {
    private @Nullable Lookup lookup;
    private int index;

    Lane() {
      super(fills.recovery);
    }

    void goOn() {
      try {
        for (int i = next.getAndIncrement();
            i < which.length && failure() == null && !result.isDone();
            i = next.getAndIncrement()) {
          index = which[i];
          long hash = sections.hash(keys[index]);
          Lookup started =
              fills.start(sections.of(hash), hash, keys[index], Want.COPY, Caller.ENGINE);
          lookup = started;
          if (!started.isDone()) {
            started.then(this);
            return;
          }
          collect();
        }
      } catch (Throwable thrown) {
        fail(thrown);
      }
      AsyncBatch.this.run();
    }

    private void collect() {
      Lookup ended = Objects.requireNonNull(lookup);
      ended.handedOver();
      values[index] = ended.value;
      Throwable failure = ended.failure();
      if (failure != null) {
        fail(failure);
      }
    }

    @Override
    protected void perform() {
      collect();
      // This may be an I/O thread, which a long run of RAM hits would hold up.
      if (next.get() < which.length) {
        fills.scheduler.filler().execute(this::goOn);
      } else {
        AsyncBatch.this.run();
      }
    }
  }
}
