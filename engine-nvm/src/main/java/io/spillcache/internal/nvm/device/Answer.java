package io.spillcache.internal.nvm.device;

import static java.util.concurrent.TimeUnit.SECONDS;

import java.io.IOException;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** A completion that one thread may wait for. Unlike a future, it completes with a full heap. */
final class Answer implements Device.Completion {
  private static final long WAIT_SECONDS = 60;

  private volatile @Nullable IOException failure;
  private volatile boolean given;
  private volatile @Nullable Thread waiter;

  @Override
  public void done(@Nullable IOException failure) {
    this.failure = failure;
    given = true;
    LockSupport.unpark(waiter);
  }

  /** Waits for a minute at most, whatever the interrupt flag says, and throws any failure. */
  void await() throws IOException {
    waiter = Thread.currentThread();
    long deadline = System.nanoTime() + SECONDS.toNanos(WAIT_SECONDS);
    boolean interrupted = false;
    while (!given && deadline - System.nanoTime() > 0) {
      interrupted |= Thread.interrupted();
      LockSupport.parkNanos(deadline - System.nanoTime());
    }
    if (interrupted) {
      Thread.currentThread().interrupt();
    }
    if (!given) {
      throw new IOException("The flash device gave no answer in " + WAIT_SECONDS + " s");
    }
    IOException thrown = failure;
    if (thrown != null) {
      // Whoever catches it may add to it.
      throw thrown instanceof SharedFailure ? new IOException(thrown.getMessage()) : thrown;
    }
  }
}
