package io.spillcache.internal.core;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;

/**
 * Every thread that the engine uses outside a device, and every wait. A simulation replaces it to
 * decide the order of all background work. An executor that throws has not taken the task.
 */
public interface Scheduler {
  long FOREVER = Long.MAX_VALUE;

  /** Sets who hears of what a task throws, which ends no thread. It must not throw itself. */
  default void onThrow(Consumer<Throwable> listener) {}

  /** Runs users' continuations. Tasks may block. */
  Executor workers();

  /**
   * Runs the remove callback, on workers of its own: any number of continuations may wait for it.
   */
  Executor callbacks();

  /** Whether the calling thread belongs to {@link #workers()} or {@link #callbacks()}. */
  default boolean isWorker() {
    return false;
  }

  /** Gives idle workers a chore that does not block, and tells whether it found work to do. */
  default void whenIdle(BooleanSupplier chore) {}

  /**
   * One thread for the fills that must wait for room, which an I/O thread may not, and for long
   * batches.
   */
  Executor filler();

  /** One thread for reclaim and housekeeping. Tasks neither block nor run users' code. */
  Executor maintenance();

  /** Runs a task on {@link #maintenance()} ten times a second. */
  void everyTick(Runnable task);

  long nanoTime();

  /** Waits, whatever interrupts the thread, and tells whether the future is done. */
  @CanIgnoreReturnValue
  boolean await(CompletableFuture<?> future, long nanos);

  /** Whether the calling thread may wait inside a system call: a virtual one should not. */
  boolean mayWaitInKernel();

  /** Ends the threads once they have run what they were given. Later tasks run on their caller. */
  void close();
}
