package io.spillcache.internal.nvm.device;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.spillcache.internal.nvm.device.KernelQueue.User;
import java.io.IOException;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * An I/O thread of a native path. It alone submits to its queue, because io_uring cancels the
 * requests of a thread that exits; others leave transfers in its inbox. No wake-up is lost, since:
 *
 * <ol>
 *   <li>a submitter adds to the inbox, and then reads {@link #state};
 *   <li>this thread sets {@link #state}, and then looks at the inbox before it sleeps.
 * </ol>
 *
 * <p>With nothing in flight it parks instead of waiting in the kernel, which Linux would report as
 * a processor stuck in I/O wait. It allocates only to describe a failure, and wherever something
 * can throw, each transfer is in the inbox, a lane, a slot or the arrivals.
 */
final class IoLoop {
  private static final int RUNNING = 0;
  private static final int PARKED = 1;
  private static final int IN_KERNEL = 2;

  private static final int DOORBELL = Lanes.SLOTS;
  private static final int RETRIES = 32;
  private static final int WORTH_A_CALL = 4;
  private static final int BEHIND = 16;
  private static final long BACK_OFF_NANOS = 200_000;

  private final QueueSource source;
  private final Crew crew;
  private final Doorbell doorbell;
  private final KernelQueue queue;

  /** Takes the transfers that this loop's queue turns down because submitting would block. */
  private final @Nullable IoLoop blockingLoop;

  private final Thread thread = Thread.currentThread();
  private final Inbox<Transfer> inbox = new Inbox<>();
  private final Arrivals arrivals = new Arrivals();
  private final AtomicInteger state = new AtomicInteger(RUNNING);

  // The rest belongs to the I/O thread.
  private final Chain<Transfer> collected = new Chain<>();
  private final Lanes lanes = new Lanes();
  private final KernelQueue.Results results = this::onResult;
  private final @Nullable Transfer[] slots = new Transfer[Lanes.SLOTS];
  private final int[] freeSlots = new int[Lanes.SLOTS];
  private int inFlight;
  private boolean listening;
  private boolean refused;
  private long refusedSince;

  private IoLoop(QueueSource source, User user, Crew crew, @Nullable IoLoop blockingLoop)
      throws IOException {
    this.source = source;
    this.crew = crew;
    this.blockingLoop = blockingLoop;
    for (int slot = 0; slot < freeSlots.length; slot++) {
      freeSlots[slot] = slot;
    }
    queue = crew.own(source.open(user));
    doorbell = crew.own(new Doorbell());
    tryDoorbell();
    crew.onClose(this::wake);
  }

  /** Starts the thread, which makes the queue itself because the kernel binds a ring to it. */
  static IoLoop start(
      QueueSource source, User user, Crew crew, String suffix, @Nullable IoLoop blockingLoop)
      throws IOException {
    AtomicReference<@Nullable IoLoop> made = new AtomicReference<>();
    Answer started = new Answer();
    crew.start(
        suffix,
        () -> {
          IoLoop loop = made.get();
          if (loop == null && !crew.isClosing()) {
            try {
              loop = new IoLoop(source, user, crew, blockingLoop);
              made.set(loop);
              started.done(null);
            } catch (IOException e) {
              started.done(e);
            } catch (RuntimeException | LinkageError e) {
              started.done(new IOException(e));
            }
          }
          if (loop != null) {
            loop.run();
          }
        });
    started.await();
    return Objects.requireNonNull(made.get());
  }

  /** Older kernels make the queue, and lack the request. */
  private void tryDoorbell() throws IOException {
    doorbell.ring();
    doorbell.listen(queue, DOORBELL);
    int[] outcome = new int[1];
    for (int tries = 0; !queue.reap((tag, result) -> outcome[0] = result); tries++) {
      int errno = queue.enter(queue.unsubmitted(), 1, KernelQueue.FOREVER);
      if (errno != 0 && (!Errno.passes(errno) || tries > RETRIES)) {
        throw Errno.failure("Submitting to " + source.path().ioPath, errno);
      }
    }
    if (outcome[0] < 0) {
      throw Errno.failure("Listening to an eventfd", -outcome[0]);
    }
  }

  boolean canTimeOut() {
    return queue.canTimeOut();
  }

  /** Whether reads that have ended are queueing for this thread. */
  boolean isBehind() {
    return arrivals.size() >= BEHIND;
  }

  /** Never throws. */
  void submit(Transfer transfer) {
    if (inbox.offer(transfer)) {
      wake();
    } else {
      transfer.complete(Transfer.CLOSED);
    }
  }

  /** Empties the chain. Never throws. */
  void submitAll(Chain<Transfer> transfers) {
    for (Transfer next = transfers.poll(); next != null; next = transfers.poll()) {
      submit(next);
    }
  }

  /** Completes a read that has arrived, on any thread, and tells whether there was one. */
  @CanIgnoreReturnValue
  boolean completeRead() {
    Transfer read = arrivals.poll();
    if (read != null) {
      read.complete(null);
    }
    return read != null;
  }

  private void wake() {
    int seen = state.get() == RUNNING ? RUNNING : state.getAndSet(RUNNING);
    if (seen == PARKED) {
      LockSupport.unpark(thread);
    } else if (seen == IN_KERNEL) {
      try {
        doorbell.ring();
      } catch (Throwable unrung) {
        // It waits for a transfer, whose end wakes it. The next submitter tries again.
        state.compareAndSet(RUNNING, IN_KERNEL);
      }
    }
  }

  private void run() {
    while (!crew.isClosing()) {
      inbox.moveTo(collected);
      admit();
      if (arrivals.isEmpty()) {
        submitOrSleep();
      } else if (queue.unsubmitted() >= WORTH_A_CALL) {
        enter(0);
      }
      reapAll();
      // One at a time, so that the device does not run dry while a whole batch is completed.
      completeRead();
    }
    drain();
  }

  private void admit() {
    sortIntoLanes();
    for (Transfer next = lanes.next(); next != null; next = lanes.next()) {
      int slot = freeSlots[inFlight];
      source.file().push(queue, next, slot);
      lanes.admit(next);
      slots[slot] = next;
      inFlight++;
    }
  }

  private void sortIntoLanes() {
    for (Transfer next = collected.poll(); next != null; next = collected.poll()) {
      lanes.add(next);
    }
  }

  private void submitOrSleep() {
    if (inFlight == 0) {
      state.set(PARKED);
      if (inbox.isEmpty() && !crew.isClosing()) {
        crew.park(Long.MAX_VALUE);
      }
    } else if (queue.unsubmitted() > 1) {
      // A batch takes a while to submit, and nobody should pay to wake a thread that is awake.
      enter(0);
    } else {
      if (!listening) {
        doorbell.listen(queue, DOORBELL);
        listening = true;
      }
      state.set(IN_KERNEL);
      enter(inbox.isEmpty() && !crew.isClosing() ? 1 : 0);
    }
    state.set(RUNNING);
  }

  private void reapAll() {
    while (queue.reap(results)) {}
  }

  /** A refusal (EAGAIN, EBUSY) is met by reaping and trying again, while patience lasts. */
  private void enter(int awaited) {
    int errno = queue.enter(queue.unsubmitted(), awaited, KernelQueue.FOREVER);
    if (errno == 0 || errno == Errno.EINTR) {
      refused = false;
      return;
    }
    if (!refused) {
      refused = true;
      refusedSince = System.nanoTime();
    }
    queue.enter(0, 0, KernelQueue.FOREVER); // a refused submission does not deliver what has ended
    if (!queue.hasResult()) {
      crew.park(BACK_OFF_NANOS);
    }
    if (System.nanoTime() - refusedSince >= source.patienceNanos()) {
      giveUp(errno);
    }
  }

  /**
   * Fails all that is held. What the kernel has keeps its slot, and so its buffer, until it ends.
   */
  private void giveUp(int errno) {
    IOException failure = Errno.failure("Submitting to " + source.path().ioPath, errno);
    for (Transfer transfer : slots) {
      if (transfer != null) {
        transfer.complete(failure);
      }
    }
    while (queue.unsubmitted() > 0) {
      onResult(queue.retract(), -errno);
    }
    lanes.failWaiting(failure);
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
    if (transfer.isComplete()) {
      return;
    }
    if (result == -Errno.EAGAIN && blockingLoop != null) {
      blockingLoop.submit(transfer);
      return;
    }
    try {
      if (!isWhole(transfer, result)) {
        lanes.add(transfer);
      } else if (transfer.write || !arrivals.offer(transfer)) {
        transfer.complete(null);
      }
    } catch (IOException e) {
      transfer.complete(e);
    } catch (Throwable undescribed) {
      lanes.add(transfer);
      throw undescribed;
    }
  }

  private static boolean isWhole(Transfer transfer, int result) throws IOException {
    if (result >= 0) {
      transfer.retries = 0;
      return transfer.advance(result);
    }
    if (!Errno.passes(-result) || ++transfer.retries > RETRIES) {
      throw Errno.failure(transfer, -result);
    }
    return false;
  }

  /** Returns once the kernel has given back every buffer. Until then this thread holds them. */
  private void drain() {
    inbox.closeInto(collected);
    sortIntoLanes();
    while (true) {
      reapAll();
      while (completeRead()) {}
      lanes.failWaiting(Transfer.CLOSED);
      if (inFlight == 0 && (!listening || refused)) {
        return;
      }
      if (listening) {
        doorbell.ring();
      }
      enter(1);
    }
  }
}
