package io.spillcache.internal.nvm.device;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import io.spillcache.internal.core.Libc;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/**
 * An eventfd that ends a thread's wait inside a ring: the ring reads it, and others write to it.
 */
final class Doorbell implements AutoCloseable {
  private final ByteBuffer memory =
      ByteBuffer.allocateDirect(2 * Long.BYTES).order(ByteOrder.nativeOrder()).putLong(0, 1);
  private final long one;
  private final long count;
  private final int fd;

  /** Keeps a late ring from writing to whatever file gets the descriptor's number next. */
  @GuardedBy("this")
  private boolean closed;

  Doorbell() throws IOException {
    one = Libc.addressOf(memory);
    count = one + Long.BYTES;
    fd = (int) Errno.check("eventfd", Libc.eventfd(0, DirectFile.O_CLOEXEC));
  }

  /** Queues the request that the next {@link #ring} completes. */
  void listen(Ring ring, int tag) {
    ring.push(Ring.OP_READ, fd, count, Long.BYTES, 0, tag);
  }

  synchronized void ring() {
    if (!closed) {
      Libc.write(fd, one, Long.BYTES);
    }
  }

  @Override
  public synchronized void close() {
    closed = true;
    Libc.close(fd);
  }
}
