package io.spillcache.internal.nvm.device;

import io.spillcache.internal.core.Libc;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;

/** An eventfd that ends a thread's wait in the kernel: its queue listens, and others write. */
final class Doorbell implements AutoCloseable {
  private final ByteBuffer one =
      ByteBuffer.allocateDirect(Long.BYTES).order(ByteOrder.nativeOrder()).putLong(0, 1);
  private final long address = Libc.addressOf(one);
  private final int fd;

  /**
   * The threads that are ringing, and negative once closed. It keeps a late one from writing to
   * whatever file gets the descriptor's number next.
   */
  private final AtomicInteger ringing = new AtomicInteger();

  Doorbell() throws IOException {
    fd = (int) Errno.check("eventfd", Libc.eventfd(0, DirectFile.O_CLOEXEC));
  }

  /** Queues the request that the next {@link #ring} completes. */
  void listen(KernelQueue queue, int tag) {
    queue.listen(fd, tag);
  }

  void ring() {
    boolean open = ringing.getAndIncrement() >= 0;
    try {
      if (open) {
        Libc.write(fd, address, Long.BYTES);
      }
    } finally {
      ringing.decrementAndGet();
    }
  }

  @Override
  public void close() {
    while (!ringing.compareAndSet(0, Integer.MIN_VALUE / 2)) {
      LockSupport.parkNanos(10_000);
    }
    Libc.close(fd);
  }
}
