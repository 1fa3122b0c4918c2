package io.spillcache.internal.it.simulation;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.spillcache.internal.core.Scheduler;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Queue;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * The background work of one run of a cache, done a piece at a time in a random order. A call that
 * waits runs other work on its own stack until it may go on, other clients' calls included.
 */
final class SimulatedScheduler implements Scheduler {
  private static final long TICK_MILLIS = 100;
  private static final long HANG_NANOS = TimeUnit.MINUTES.toNanos(10);
  private static final int MAX_DEPTH = 12;

  private final SplittableRandom random;
  private final LongConsumer clock;
  private final Runnable otherClient;
  private final List<Runnable> workerTasks = new ArrayList<>();
  private final Queue<Runnable> fillerTasks = new ArrayDeque<>();
  private final Queue<Runnable> maintenanceTasks = new ArrayDeque<>();
  private @Nullable SimulatedDevice device;
  private Runnable onTick = () -> {};
  private Consumer<Throwable> onThrow = thrown -> {};
  private long nanos;
  private int depth;
  private boolean fillerIsBusy;

  /** {@code clock} hears of the milliseconds that pass. */
  SimulatedScheduler(SplittableRandom random, LongConsumer clock, Runnable otherClient) {
    this.random = random;
    this.clock = clock;
    this.otherClient = otherClient;
    nanos = random.nextLong();
  }

  void drive(SimulatedDevice device) {
    this.device = device;
  }

  /** Runs one piece of work, and tells whether any was ready. */
  @CanIgnoreReturnValue
  boolean runOne() {
    // What runs above a waiting filler must not wait for it in turn.
    int workers = fillerIsBusy ? 0 : workerTasks.size();
    int filler = fillerIsBusy ? 0 : Math.min(1, fillerTasks.size());
    int maintenance = Math.min(1, maintenanceTasks.size());
    int ready = workers + filler + maintenance + (device == null ? 0 : device.ready());
    if (ready == 0) {
      return false;
    }
    int choice = random.nextInt(ready);
    if (choice < workers) {
      run(workerTasks.remove(choice));
    } else if (choice < workers + filler) {
      fillerIsBusy = true;
      run(fillerTasks.remove());
      fillerIsBusy = false;
    } else if (choice < workers + filler + maintenance) {
      run(maintenanceTasks.remove());
    } else {
      device.complete(choice - workers - filler - maintenance);
    }
    return true;
  }

  private void run(Runnable task) {
    try {
      task.run();
    } catch (VirtualMachineError thrown) {
      onThrow.accept(thrown);
    }
  }

  private static Executor into(Collection<Runnable> tasks) {
    return task -> {
      Mishaps.allocation(Mishaps.EXECUTOR);
      tasks.add(task);
    };
  }

  @Override
  public void onThrow(Consumer<Throwable> listener) {
    onThrow = listener;
  }

  /** Lets a tenth of a second pass, in which a device that has not stalled answers. */
  void tick() {
    for (int ready = device == null ? 0 : device.ready();
        ready > 0 && device.ready() > 0;
        ready--) {
      device.complete(0);
    }
    nanos += TimeUnit.MILLISECONDS.toNanos(TICK_MILLIS);
    clock.accept(TICK_MILLIS);
    if (device != null) {
      device.tick();
    }
    onTick.run();
  }

  /** Runs until no work is left, and tells whether that took waiting out a stall. */
  @CanIgnoreReturnValue
  boolean settle() {
    long start = nanos;
    for (int pieces = 0; pieces < 1_000_000; pieces++) {
      if (!runOne()) {
        if (device == null || device.isIdle()) {
          return nanos != start;
        }
        tick();
      }
    }
    throw new AssertionError("the background work never ends");
  }

  @Override
  public boolean await(CompletableFuture<?> future, long patience) {
    Mishaps.allocation(Mishaps.WAIT);
    return awaitCalmly(future, patience);
  }

  /** As {@link #await}, for the test's own waits. */
  @CanIgnoreReturnValue
  boolean awaitCalmly(CompletableFuture<?> future, long patience) {
    long start = nanos;
    depth++;
    try {
      while (!future.isDone() && nanos - start < patience) {
        if (nanos - start > HANG_NANOS) {
          throw new AssertionError("a wait never ends");
        } else if (!fillerIsBusy && depth < MAX_DEPTH && random.nextInt(4) == 0) {
          otherClient.run();
        } else if (!runOne()) {
          tick();
        }
      }
    } finally {
      depth--;
    }
    return future.isDone();
  }

  @Override
  public Executor workers() {
    return into(workerTasks);
  }

  @Override
  public Executor callbacks() {
    return into(workerTasks);
  }

  @Override
  public Executor filler() {
    return into(fillerTasks);
  }

  @Override
  public Executor maintenance() {
    return into(maintenanceTasks);
  }

  @Override
  public void everyTick(Runnable task) {
    onTick = task;
  }

  @Override
  public long nanoTime() {
    return nanos;
  }

  @Override
  public boolean mayWaitInKernel() {
    return false;
  }

  @Override
  public void close() {
    onTick = () -> {};
  }
}
