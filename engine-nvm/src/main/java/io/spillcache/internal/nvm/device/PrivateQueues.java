package io.spillcache.internal.nvm.device;

import io.spillcache.internal.nvm.device.KernelQueue.User;
import java.io.IOException;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * Queues that a waiting caller borrows, to submit its reads and reap them itself. That saves the
 * two hand-overs to and from the I/O thread, and unlike {@code pread} it has a time-out. Whatever
 * is unusual (no free queue, an error, a short read) goes to the I/O thread after all. A caller
 * that runs out of time, or meets an Error, leaves its queue to another thread.
 */
final class PrivateQueues implements AutoCloseable {
  static final int COUNT =
      Math.max(8, Math.min(Long.SIZE, Runtime.getRuntime().availableProcessors()));

  private static final long ALL = -1L >>> (Long.SIZE - COUNT);

  /**
   * Reads go to the kernel this many at a time, so that the device works while more are prepared.
   */
  static final int STEP = 4;

  private static final long POLL_NANOS = 1_000_000;

  private final QueueSource source;
  private final Crew crew;
  private final ReadLoops ioThreads;
  private final IoThreads heirs;
  private final boolean usable;
  private final Seat[] seats = new Seat[COUNT];

  /** A bit for each seat. Clearing it takes the seat, and orders all access to its fields. */
  private final AtomicLong free = new AtomicLong(ALL);

  private final AtomicInteger refusals = new AtomicInteger();

  /** No queue is made before this time, because the last one was refused. */
  private volatile long openAfter = System.nanoTime();

  PrivateQueues(QueueSource source, Crew crew, ReadLoops ioThreads, IoThreads heirs) {
    this.source = source;
    this.crew = crew;
    this.ioThreads = ioThreads;
    this.heirs = heirs;
    usable = ioThreads.first().canTimeOut();
    for (int i = 0; i < COUNT; i++) {
      seats[i] = new Seat(1L << i);
    }
  }

  /** Empties the chain. Never throws. */
  void read(Chain<Transfer> batch) {
    for (long seen = free.get(); seen != 0 && usable && !crew.isClosing(); seen = free.get()) {
      if (free.compareAndSet(seen, seen & (seen - 1))) {
        seats[Long.numberOfTrailingZeros(seen)].read(batch);
        return;
      }
    }
    ioThreads.choose().submitAll(batch);
  }

  /** Waits until every queue is back, and closes them. */
  @Override
  public void close() {
    while (!free.compareAndSet(ALL, 0)) {
      for (Seat seat : seats) {
        if (seat.heirless) {
          seat.heirless = false;
          seat.inherit();
        }
      }
      crew.park(POLL_NANOS);
    }
    for (Seat seat : seats) {
      if (seat.queue != null) {
        seat.queue.close();
      }
    }
  }

  private @Nullable KernelQueue open() {
    if (System.nanoTime() - openAfter < 0) {
      return null;
    }
    try {
      return source.open(User.CALLERS);
    } catch (IOException refused) {
      openAfter = System.nanoTime() + source.patienceNanos();
      if (refusals.getAndSet(1) == 0) {
        source.warn("serves blocking reads by a slower way for now", refused);
      }
      return null;
    } catch (OutOfMemoryError noDirectMemory) {
      openAfter = System.nanoTime() + source.patienceNanos();
      throw noDirectMemory;
    }
  }

  private final class Seat implements KernelQueue.Results {
    private final long bit;
    private final IoThreads.Job inheritance =
        new IoThreads.Job(this::inherit, this::inheritanceEnded);
    private @Nullable KernelQueue queue;

    /** By tag, the reads that the queue has. */
    private final @Nullable Transfer[] reads = new Transfer[User.CALLERS.entries];

    private int pending;

    /** The last read to arrive, which is completed once the seat is free for others. */
    private @Nullable Transfer last;

    /** The device closed before a thread took over. */
    private volatile boolean heirless;

    Seat(long bit) {
      this.bit = bit;
    }

    void read(Chain<Transfer> batch) {
      boolean ended;
      try {
        ended = submitAndAwait(batch);
      } catch (Throwable fault) {
        crew.report(fault);
        ended = pending == 0;
      }
      ioThreads.choose().submitAll(batch);
      if (ended) {
        leave();
      } else {
        // If this thread exits meanwhile, io_uring cancels the reads, and they are made again.
        heirs.offer(inheritance);
      }
    }

    private boolean submitAndAwait(Chain<Transfer> batch) {
      long start = System.nanoTime();
      if (queue == null) {
        queue = open();
      }
      KernelQueue mine = queue;
      if (mine == null) {
        return true;
      }
      for (Transfer next = batch.peek(); next != null; next = batch.peek()) {
        if (pending < reads.length && next.remaining() <= Lanes.PART) {
          source.file().push(mine, next, pending);
          reads[pending++] = batch.poll();
          if (pending % STEP == 0 && !batch.isEmpty()) {
            mine.enter(mine.unsubmitted(), 0, KernelQueue.FOREVER);
          }
        } else {
          batch.poll();
          ioThreads.choose().submit(next);
        }
      }
      if (pending > 0) {
        mine.enter(mine.unsubmitted(), 1, source.patienceNanos());
      }
      return await(mine, start);
    }

    /** Waits for all results, through signals, until the patience since {@code start} is spent. */
    private boolean await(KernelQueue mine, long start) {
      while (mine.unsubmitted() > 0) {
        accept(mine.retract(), -Errno.EAGAIN);
      }
      while (pending > 0) {
        if (!mine.reap(this)) {
          long left = source.patienceNanos() - (System.nanoTime() - start);
          if (left <= 0) {
            return false;
          }
          int errno = mine.enter(0, 1, left);
          if (errno != 0 && errno != Errno.EINTR && errno != Errno.ETIME) {
            LockSupport.parkNanos(POLL_NANOS);
          }
        }
      }
      return true;
    }

    @Override
    public void accept(int tag, int result) {
      Transfer read = Objects.requireNonNull(reads[tag]);
      reads[tag] = null;
      pending--;
      if (result != read.remaining()) {
        ioThreads.choose().submit(read);
      } else if (pending > 0) {
        read.complete(null);
      } else {
        last = read;
      }
    }

    private void inherit() {
      while (pending > 0) {
        try {
          await(Objects.requireNonNull(queue), System.nanoTime());
        } catch (Throwable fault) {
          crew.survive(fault);
        }
      }
      leave();
    }

    private void inheritanceEnded(@Nullable IOException refusal) {
      if (refusal != null) {
        heirless = true;
      }
    }

    private void leave() {
      Transfer read = last;
      last = null;
      free.getAndAdd(bit);
      if (read != null) {
        read.complete(null);
      }
    }
  }
}
