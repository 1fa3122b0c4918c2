package io.spillcache.internal.nvm.device;

import java.io.IOException;

/**
 * Requests to the kernel and their results: an io_uring, or a context of Linux AIO. One thread uses
 * it at a time, with no more requests under way than it has entries. A method that throws has
 * either done its work or none of it. Tests wrap it to play a kernel that misbehaves.
 */
interface KernelQueue extends AutoCloseable {
  long FOREVER = -1;

  /** Who a queue is for. */
  enum User {
    /** The I/O thread, which makes it. */
    LOOP(256),
    /** The I/O thread that may block while it submits. */
    BLOCKING_LOOP(256),
    /** Callers that wait for their own reads, one after another. */
    CALLERS(128);

    final int entries;

    User(int entries) {
      this.entries = entries;
    }
  }

  /** Makes queues. */
  @FunctionalInterface
  interface Factory {
    KernelQueue open(NativePath path, User user) throws IOException;
  }

  /** Hears of an ended request. The result is a count of bytes, or a negated errno. */
  @FunctionalInterface
  interface Results {
    void accept(int tag, int result);
  }

  /** Whether {@link #enter} can be held to a time-out. */
  boolean canTimeOut();

  /** Queues a transfer for the next {@link #enter}. */
  void push(boolean write, int file, long address, int bytes, long offset, int tag);

  /** Queues a request that ends when the eventfd has been written to, and takes its count. */
  void listen(int eventfd, int tag);

  /** The queued requests that the kernel has not taken yet. It may take fewer than offered. */
  int unsubmitted();

  /** Takes back the newest unsubmitted request, and gives its tag. */
  int retract();

  /**
   * Submits requests, and waits until {@code results} are there. It may return early even on
   * success, so only {@link #unsubmitted} and {@link #reap} tell what happened.
   *
   * @return 0, or the errno
   */
  int enter(int submit, int results, long timeoutNanos);

  boolean hasResult();

  /** Hands over the oldest result, if there is one. Some show only after an {@link #enter}. */
  boolean reap(Results results);

  @Override
  void close();
}
