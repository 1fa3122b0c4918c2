package io.spillcache.internal.nvm.device;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.io.IOException;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * The I/O thread of io_uring. It alone submits, because the kernel cancels the requests of a thread
 * that exits; others leave transfers in its inbox. No wake-up is lost, since:
 *
 * <ol>
 *   <li>a submitter adds to the inbox, and then reads {@link #state};
 *   <li>this thread sets {@link #state}, and then looks at the inbox before it sleeps.
 * </ol>
 *
 * <p>With nothing in flight it parks instead of waiting in the ring, which Linux would report as a
 * processor stuck in I/O wait.
 */
final class RingLoop {
  private static final int RUNNING = 0;
  private static final int PARKED = 1;
  private static final int IN_RING = 2;

  private static final int ENTRIES = 256;
  private static final int DOORBELL = Lanes.SLOTS;
  private static final int RETRIES = 32;
  private static final int WORTH_A_CALL = 4;
  private static final long BACK_OFF_NANOS = 200_000;

  /** Loops that ended while the kernel might still touch their memory, which so stays reachable. */
  private static final Queue<RingLoop> STRANDED = new ConcurrentLinkedQueue<>();

  private final DirectFile file;
  private final long patienceNanos;
  private final Doorbell doorbell;
  private final Ring ring;
  private final Thread thread = Thread.currentThread();
  private final Queue<Transfer> inbox = new ConcurrentLinkedQueue<>();

  /** Reads that have ended, for this thread or a helper to complete. */
  private final Queue<Transfer> arrived = new ConcurrentLinkedQueue<>();

  private final AtomicInteger state = new AtomicInteger(RUNNING);
  private volatile boolean stopping;

  // The rest belongs to the I/O thread.
  private final Lanes lanes = new Lanes();
  private final Ring.Results results = this::onResult;
  private final @Nullable Transfer[] slots = new Transfer[Lanes.SLOTS];
  private final int[] freeSlots = new int[Lanes.SLOTS];
  private int inFlight;
  private boolean listening;
  private boolean refused;
  private long refusedSince;

  private RingLoop(DirectFile file, Ring.Factory rings, long patienceNanos) throws IOException {
    this.file = file;
    this.patienceNanos = patienceNanos;
    doorbell = new Doorbell();
    try {
      ring = openRing(rings);
    } catch (IOException e) {
      doorbell.close();
      throw e;
    }
    for (int slot = 0; slot < freeSlots.length; slot++) {
      freeSlots[slot] = slot;
    }
  }

  private static Ring openRing(Ring.Factory rings) throws IOException {
    try {
      return rings.open(ENTRIES, Ring.ONE_THREAD);
    } catch (IOException olderKernel) {
      return rings.open(ENTRIES, 0);
    }
  }

  /** Starts the thread, which makes the ring itself because the kernel binds it to its maker. */
  static RingLoop start(DirectFile file, String name, Ring.Factory rings, long patienceNanos)
      throws IOException {
    CompletableFuture<RingLoop> started = new CompletableFuture<>();
    Thread thread =
        IoThreads.spawn(
            name + "-io",
            () -> {
              try {
                started.complete(new RingLoop(file, rings, patienceNanos));
              } catch (IOException | RuntimeException | Error e) {
                started.completeExceptionally(e);
                return;
              }
              started.join().run();
            });
    Throwable failure = started.handle((loop, e) -> e).join();
    if (failure != null) {
      IoThreads.join(thread);
      throw new IOException(failure.getMessage(), failure);
    }
    return started.join();
  }

  void submit(Transfer transfer) {
    inbox.add(transfer);
    if (!stopping) {
      wake();
    } else if (inbox.remove(transfer)) {
      transfer.failAsClosed();
    }
  }

  /** Completes a read that has arrived, on any thread, and tells whether there was one. */
  @CanIgnoreReturnValue
  boolean completeRead() {
    Transfer read = arrived.poll();
    if (read != null) {
      read.complete(null);
    }
    return read != null;
  }

  /** Has the thread end, once the kernel has given back every buffer. */
  void stop() {
    stopping = true;
    wake();
  }

  Thread thread() {
    return thread;
  }

  private void wake() {
    int seen = state.get() == RUNNING ? RUNNING : state.getAndSet(RUNNING);
    if (seen == PARKED) {
      LockSupport.unpark(thread);
    } else if (seen == IN_RING) {
      doorbell.ring();
    }
  }

  private void run() {
    while (!stopping) {
      admit();
      if (arrived.isEmpty()) {
        submitOrSleep();
      } else if (ring.unsubmitted() >= WORTH_A_CALL) {
        enter(0);
      }
      reapAll();
      // One at a time, so that the device does not run dry while a whole batch is completed.
      completeRead();
    }
    drain();
    ring.close();
    doorbell.close();
  }

  private void admit() {
    collect();
    for (Transfer next = lanes.admit(); next != null; next = lanes.admit()) {
      int slot = freeSlots[inFlight++];
      slots[slot] = next;
      file.push(ring, next, Lanes.PART, slot);
    }
  }

  private void collect() {
    for (Transfer next = inbox.poll(); next != null; next = inbox.poll()) {
      lanes.add(next);
    }
  }

  private void submitOrSleep() {
    if (inFlight == 0) {
      state.set(PARKED);
      if (inbox.isEmpty() && !stopping) {
        park(Long.MAX_VALUE);
      }
    } else if (ring.unsubmitted() > 1) {
      // A batch takes a while to submit, and nobody should pay to wake a thread that is awake.
      enter(0);
    } else {
      if (!listening) {
        listening = true;
        doorbell.listen(ring, DOORBELL);
      }
      state.set(IN_RING);
      enter(inbox.isEmpty() && !stopping ? 1 : 0);
    }
    state.set(RUNNING);
  }

  private void reapAll() {
    while (ring.reap(results)) {}
  }

  private static void park(long nanos) {
    Thread.interrupted(); // or a stray interrupt would make this spin
    LockSupport.parkNanos(nanos);
  }

  /**
   * A refusal (EAGAIN, EBUSY) is met by reaping and trying again, for as long as patience lasts.
   *
   * @return false if it ran out
   */
  private boolean enter(int awaited) {
    int errno = ring.enter(ring.unsubmitted(), awaited, Ring.FOREVER);
    if (errno == 0 || errno == Errno.EINTR) {
      refused = false;
      return true;
    }
    if (!refused) {
      refused = true;
      refusedSince = System.nanoTime();
    }
    ring.enter(0, 0, Ring.FOREVER); // a refused submission does not deliver what has completed
    if (!ring.hasResult()) {
      park(BACK_OFF_NANOS);
    }
    if (System.nanoTime() - refusedSince < patienceNanos) {
      return true;
    }
    giveUp(errno);
    return false;
  }

  /**
   * Fails all that is held. What the kernel has keeps its slot, and so its buffer, until it ends.
   */
  private void giveUp(int errno) {
    while (ring.unsubmitted() > 0) {
      onResult(ring.retract(), -errno);
    }
    IOException failure = Errno.failure("io_uring_enter", errno);
    lanes.drain().forEach(transfer -> transfer.complete(failure));
    for (Transfer transfer : slots) {
      if (transfer != null) {
        transfer.complete(failure);
      }
    }
  }

  private void onResult(int slot, int result) {
    if (slot == DOORBELL) {
      listening = false;
      return;
    }
    Transfer transfer = Objects.requireNonNull(slots[slot]);
    slots[slot] = null;
    freeSlots[--inFlight] = slot;
    lanes.leave(transfer);
    try {
      if (transfer.isComplete()) {
        return;
      } else if (!isWhole(transfer, result)) {
        lanes.add(transfer);
      } else if (transfer.write) {
        transfer.complete(null);
      } else {
        arrived.add(transfer);
      }
    } catch (IOException e) {
      transfer.complete(e);
    }
  }

  private static boolean isWhole(Transfer transfer, int result) throws IOException {
    if (result >= 0) {
      transfer.retries = 0;
      return transfer.advance(result);
    }
    int errno = -result;
    boolean passing = errno == Errno.EINTR || errno == Errno.EAGAIN || errno == Errno.ECANCELED;
    if (!passing || ++transfer.retries > RETRIES) {
      throw Errno.failure(transfer, errno);
    }
    return false;
  }

  private void drain() {
    while (true) {
      reapAll();
      while (completeRead()) {}
      collect();
      lanes.drain().forEach(Transfer::failAsClosed);
      if (inFlight == 0 && !listening) {
        return;
      }
      if (listening) {
        doorbell.ring();
      }
      if (!enter(1)) {
        STRANDED.add(this);
        return;
      }
    }
  }
}
