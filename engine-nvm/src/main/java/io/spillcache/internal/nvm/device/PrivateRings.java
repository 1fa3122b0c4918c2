package io.spillcache.internal.nvm.device;

import java.io.IOException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Rings that a waiting caller borrows, to submit its read and wait for it in one system call. That
 * saves the two hand-overs to and from the I/O thread, and unlike {@code pread} it has a time-out.
 * Whatever is unusual (no free ring, an error, a short read) goes to the I/O thread after all.
 */
final class PrivateRings {
  private static final int COUNT = 8;
  private static final int ALL = (1 << COUNT) - 1;
  private static final long POLL_NANOS = 1_000_000;

  private final DirectFile file;
  private final String name;
  private final Ring.Factory factory;
  private final long patienceNanos;
  private final Consumer<Transfer> ioThread;
  private final Seat[] seats = new Seat[COUNT];

  /** A bit for each seat. Clearing it takes the seat, and orders all access to its fields. */
  private final AtomicInteger free = new AtomicInteger(ALL);

  private volatile boolean usable = true;

  PrivateRings(
      DirectFile file,
      String name,
      Ring.Factory factory,
      long patienceNanos,
      Consumer<Transfer> ioThread) {
    this.file = file;
    this.name = name;
    this.factory = factory;
    this.patienceNanos = patienceNanos;
    this.ioThread = ioThread;
    for (int i = 0; i < COUNT; i++) {
      seats[i] = new Seat(1 << i);
    }
  }

  void read(Transfer transfer) {
    while (usable && transfer.remaining() <= Lanes.PART) {
      int seen = free.get();
      if (seen == 0) {
        break;
      }
      if (free.compareAndSet(seen, seen & (seen - 1))) {
        seats[Integer.numberOfTrailingZeros(seen)].read(transfer);
        return;
      }
    }
    ioThread.accept(transfer);
  }

  /** Sends later reads to the I/O thread. */
  void stop() {
    usable = false;
  }

  /** Waits until every ring is back, and closes them. */
  void close() {
    while (!free.compareAndSet(ALL, 0)) {
      LockSupport.parkNanos(POLL_NANOS);
    }
    for (Seat seat : seats) {
      if (seat.ring != null) {
        seat.ring.close();
      }
      if (seat.heir != null) {
        IoThreads.join(seat.heir);
      }
    }
  }

  private final class Seat implements Ring.Results {
    private final int bit;
    private @Nullable Ring ring;
    private int result;

    /** The thread that took over the last read to time out. */
    private @Nullable Thread heir;

    Seat(int bit) {
      this.bit = bit;
    }

    @Override
    public void accept(int tag, int result) {
      this.result = result;
    }

    void read(Transfer transfer) {
      Ring mine = ring != null ? ring : open();
      if (mine == null || !mine.canTimeOut()) {
        usable = false;
        leave(transfer, false);
        return;
      }
      file.push(mine, transfer, Lanes.PART, 0);
      long start = System.nanoTime();
      mine.enter(1, 1, patienceNanos);
      if (mine.unsubmitted() > 0) {
        mine.retract();
        leave(transfer, false);
      } else if (await(mine, start)) {
        leave(transfer, result == transfer.remaining());
      } else {
        // If this thread exits meanwhile, the kernel cancels the read, and it is made again.
        IoThreads.spawn(name + "-io-late", () -> inherit(mine, transfer));
      }
    }

    private @Nullable Ring open() {
      try {
        ring = factory.open(1, 0);
      } catch (IOException outOfLockedMemoryOrDescriptors) {
        return null;
      }
      return ring;
    }

    private void inherit(Ring mine, Transfer transfer) {
      heir = Thread.currentThread();
      while (!await(mine, System.nanoTime())) {}
      leave(transfer, result == transfer.remaining());
    }

    /** Waits for the result, through signals, until the patience since {@code start} is spent. */
    private boolean await(Ring mine, long start) {
      while (!mine.reap(this)) {
        long left = patienceNanos - (System.nanoTime() - start);
        if (left <= 0) {
          return false;
        }
        int errno = mine.enter(0, 1, left);
        if (errno != 0 && errno != Errno.EINTR && errno != Errno.ETIME) {
          LockSupport.parkNanos(POLL_NANOS);
        }
      }
      return true;
    }

    private void leave(Transfer transfer, boolean whole) {
      free.getAndAdd(bit);
      if (whole) {
        transfer.complete(null);
      } else {
        ioThread.accept(transfer);
      }
    }
  }
}
