package io.spillcache.internal.typed;

import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;

/**
 * Opens once, which allocates nothing. A thread that waits for it keeps its interrupt flag, gives
 * up its carrier, and has its fork-join pool replace it. Unlike one that waits for a future, it
 * runs no other task meanwhile.
 */
final class Latch {
  static final long FOREVER = Long.MAX_VALUE;

  private final CountDownLatch latch = new CountDownLatch(1);

  void open() {
    latch.countDown();
  }

  boolean isOpen() {
    return latch.getCount() == 0;
  }

  void await(long nanos) {
    long start = System.nanoTime();
    class Wait implements ForkJoinPool.ManagedBlocker {
      @Override
      public boolean block() {
        boolean interrupted = false;
        while (!isReleasable()) {
          try {
            if (nanos == FOREVER) {
              latch.await();
            } else {
              boolean unused =
                  latch.await(nanos - (System.nanoTime() - start), TimeUnit.NANOSECONDS);
            }
          } catch (InterruptedException kept) {
            interrupted = true;
          }
        }
        if (interrupted) {
          Thread.currentThread().interrupt();
        }
        return true;
      }

      @Override
      public boolean isReleasable() {
        return isOpen() || System.nanoTime() - start >= nanos;
      }
    }
    Wait wait = new Wait();
    try {
      ForkJoinPool.managedBlock(wait);
    } catch (InterruptedException | RejectedExecutionException poolIsEndingOrFull) {
      wait.block();
    }
  }
}
