package io.spillcache.internal.nvm;

import io.spillcache.internal.core.Memory;
import io.spillcache.internal.core.Scheduler;
import io.spillcache.internal.core.SpinningLock;
import io.spillcache.internal.nvm.FlashRead.Outcome;
import io.spillcache.internal.nvm.device.Device;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.BitSet;
import org.jspecify.annotations.Nullable;

/**
 * Starts reads in order, as a fixed amount of buffer memory and the device's queue allow. It never
 * throws: each read that it is given comes to an outcome, once.
 */
final class ReadQueue {
  private static final int BASE_BYTES = 4 << 20;
  private static final int MAX_SHARED_BYTES = 64 << 10;

  /** Enough for a million reads a second that take a quarter of a millisecond each. */
  private static final int MAX_IN_FLIGHT = 256;

  private final SpinningLock lock = new SpinningLock();
  private final Memory memory;
  private final Log log;
  private final IndexHeader marks;
  private final long headAtStart;
  private final Device device;
  private final RecordLayout layout;
  private final Health health;
  private final Scheduler scheduler;
  private final Runnable onStallEnded;

  private final BitSet usedBlocks;
  private final FlashRead[] inFlight = new FlashRead[MAX_IN_FLIGHT];
  private int inFlightCount;
  private @Nullable FlashRead firstWaiting;
  private @Nullable FlashRead lastWaiting;
  private boolean draining;
  private boolean stalled;

  ReadQueue(
      FlashTier.Setup setup,
      Memory memory,
      Log log,
      RecordLayout layout,
      Health health,
      Runnable onStallEnded) {
    marks = setup.index().header;
    headAtStart = marks.head();
    device = setup.device();
    scheduler = setup.scheduler();
    this.memory = memory;
    this.log = log;
    this.layout = layout;
    this.health = health;
    this.onStallEnded = onStallEnded;
    usedBlocks = new BitSet(memory.size() / Device.BLOCK);
  }

  /** Room for the usual reads, and one of any size with the excess that its size class brings. */
  static int memoryBytes(LogGeometry geometry, int maxRecordBytes) {
    return (int) (Math.min(BASE_BYTES, geometry.bytes() / 2) + maxRecordBytes + maxRecordBytes / 4)
        & -Device.BLOCK;
  }

  /** Call with no lock held. {@code callerWaits} lets the device do the read on this thread. */
  void submit(FlashRead read, boolean callerWaits) {
    if (enter(read)) {
      start(read, callerWaits);
    }
  }

  /**
   * As {@link #submit} for several. Those with a block in common share a transfer. It reorders the
   * array.
   */
  void submitAll(FlashRead[] reads, int count, boolean callerWaits) {
    int ready = enterAll(reads, count);
    if (callerWaits) {
      transferWaiting(reads, ready);
    } else {
      for (int i = 0; i < ready; i++) {
        transfer(reads[i], false);
      }
    }
  }

  /** Moves the reads that need a transfer to the array's front, and counts them. */
  private int enterAll(FlashRead[] reads, int count) {
    sortByStart(reads, count);
    int ready = 0;
    for (int i = 0; i < count; i++) {
      FlashRead read = reads[i];
      FlashRead carrier = ready == 0 ? null : reads[ready - 1];
      if (carrier == null || read.end() > carrier.end()) {
        carrier = null;
        widen(reads, i, count);
      }
      if (!enter(read) || !prepare(read)) {
        continue;
      }
      if (carrier == null) {
        reads[ready++] = read;
      } else {
        read.nextSharer = carrier.nextSharer;
        carrier.nextSharer = read;
      }
    }
    return ready;
  }

  private void transferWaiting(FlashRead[] reads, int ready) {
    try {
      long[] positions = new long[ready];
      ByteBuffer[] buffers = new ByteBuffer[ready];
      for (int i = 0; i < ready; i++) {
        positions[i] = reads[i].start;
        buffers[i] = memory.slice(reads[i].offset, reads[i].onDevice);
        reads[i].ticks = 0;
      }
      if (ready > 0) {
        device.readAllWaiting(positions, buffers, reads, ready);
      }
    } catch (Throwable notAccepted) {
      for (int i = 0; i < ready; i++) {
        threw(reads[i], notAccepted);
      }
    }
  }

  /** By insertion, which allocates nothing. */
  private static void sortByStart(FlashRead[] reads, int count) {
    for (int i = 1; i < count; i++) {
      FlashRead read = reads[i];
      int place = i;
      for (; place > 0 && reads[place - 1].start > read.start; place--) {
        reads[place] = reads[place - 1];
      }
      reads[place] = read;
    }
  }

  /** Makes a read take in the later ones that overlap it. */
  private static void widen(FlashRead[] reads, int first, int count) {
    FlashRead read = reads[first];
    for (int i = first + 1; i < count && reads[i].start < read.end(); i++) {
      long reach = reads[i].end() - read.start;
      if (reach <= MAX_SHARED_BYTES) {
        read.bytes = Math.max(read.bytes, (int) reach);
      }
    }
  }

  /** Tells whether the read has its buffer. If not it is in line for one, or has been refused. */
  private boolean enter(FlashRead read) {
    read.queue = this;
    long leftInSpan = device.span() - read.start % device.span();
    read.bytes = (int) Math.min(Math.min(read.bytes, memory.size()), leftInSpan);
    lock.lock();
    boolean refused = health.readsStalled() || health.isClosing();
    boolean admitted = !refused && firstWaiting == null && admit(read);
    if (!refused && !admitted) {
      if (lastWaiting == null) {
        firstWaiting = read;
      } else {
        lastWaiting.nextInLine = read;
      }
      lastWaiting = read;
    }
    lock.unlock();
    if (refused) {
      report(read, Outcome.ABANDONED);
    }
    return admitted;
  }

  private boolean admit(FlashRead read) {
    if (inFlightCount == MAX_IN_FLIGHT) {
      return false;
    }
    int blocks = read.bytes / Device.BLOCK;
    int first = usedBlocks.nextClearBit(0);
    for (int used = usedBlocks.nextSetBit(first);
        used >= 0 && used - first < blocks;
        used = usedBlocks.nextSetBit(first)) {
      first = usedBlocks.nextClearBit(used);
    }
    if (first + blocks > memory.size() / Device.BLOCK) {
      return false;
    }
    usedBlocks.set(first, first + blocks);
    read.offset = first * Device.BLOCK;
    read.place = inFlightCount;
    inFlight[inFlightCount++] = read;
    return true;
  }

  /** Takes what the write buffers have, and tells whether the device is needed too. */
  private boolean prepare(FlashRead read) {
    try {
      read.onDevice = log.copyBuffered(read.start, read.bytes, memory, read.offset);
    } catch (Throwable thrown) {
      threw(read, thrown);
      return false;
    }
    if (read.onDevice == 0) {
      ended(read, Outcome.READ);
      return false;
    }
    read.startedAt = scheduler.nanoTime();
    return true;
  }

  private void start(FlashRead read, boolean callerWaits) {
    if (prepare(read)) {
      transfer(read, callerWaits);
    }
  }

  private void transfer(FlashRead read, boolean callerWaits) {
    try {
      ByteBuffer buffer = memory.slice(read.offset, read.onDevice);
      read.ticks = 0;
      if (callerWaits) {
        device.readWaiting(read.start, buffer, read);
      } else {
        device.read(read.start, buffer, read);
      }
    } catch (Throwable notAccepted) {
      threw(read, notAccepted);
    }
  }

  private void threw(FlashRead read, Throwable thrown) {
    read.thrown = thrown;
    ended(read, Outcome.THROWN);
  }

  void answered(FlashRead read, @Nullable IOException failure) {
    health.enterCompletion();
    try {
      if (failure == null) {
        health.readSucceeded(read.onDevice, scheduler.nanoTime() - read.startedAt);
      } else {
        health.readFailed(failure, read.failures > 0);
      }
      ended(read, failure == null ? Outcome.READ : Outcome.FAILED);
    } finally {
      health.leaveCompletion();
    }
  }

  /** Each has a buffer of its own, so that it is released like any other read. */
  private void endSharers(FlashRead carrier, Outcome outcome) {
    for (FlashRead read = carrier.nextSharer; read != null; read = carrier.nextSharer) {
      carrier.nextSharer = read.nextSharer;
      read.nextSharer = null;
      read.thrown = carrier.thrown;
      try {
        if (outcome == Outcome.READ) {
          int from = carrier.offset + (int) (read.start - carrier.start);
          memory.copyFrom(read.offset, memory, from, read.onDevice);
        }
      } catch (Throwable thrown) {
        threw(read, thrown);
        continue;
      }
      ended(read, outcome);
    }
  }

  private void ended(FlashRead read, Outcome outcome) {
    endSharers(read, outcome);
    lock.lock();
    FlashRead last = inFlight[--inFlightCount];
    inFlight[read.place] = last;
    last.place = read.place;
    Arrays.fill(inFlight, inFlightCount, inFlightCount + 1, null);
    boolean abandoned = read.reported;
    read.reported = true;
    if (abandoned) {
      judge();
    }
    lock.unlock();
    if (abandoned || outcome != Outcome.READ) {
      release(read);
    }
    if (abandoned) {
      onStallEnded.run(); // The callbacks that the stall held up.
    } else {
      report(read, outcome);
    }
  }

  private static void report(FlashRead read, Outcome outcome) {
    read.outcome = outcome;
    read.run();
  }

  /** The queue is stalled while the device has a read that hangs, or that was given up. */
  private void judge() {
    boolean now = false;
    for (int i = 0; i < inFlightCount; i++) {
      now |= inFlight[i].reported || inFlight[i].ticks > Health.STALL_TICKS;
    }
    if (now != stalled) {
      stalled = now;
      health.stalledReadQueues.addAndGet(now ? 1 : -1);
    }
  }

  @Nullable ItemParts parse(FlashRead read, long position) {
    int skipped = (int) (position - read.start);
    ItemParts item = layout.read(memory, read.offset + skipped, read.bytes - skipped, position);
    if (skipped >= read.onDevice) {
      return item;
    } else if (item != null) {
      health.recordWhole();
    } else if (position >= marks.tail()) {
      health.recordDamaged(position, position >= headAtStart, marks.head() - marks.tail());
    }
    return item;
  }

  void release(FlashRead read) {
    lock.lock();
    usedBlocks.clear(read.offset / Device.BLOCK, (read.offset + read.bytes) / Device.BLOCK);
    read.offset = -1;
    // One thread drains at a time: reads from write buffers end at once, and would recurse.
    boolean drains = !draining && firstWaiting != null;
    draining |= drains;
    lock.unlock();
    for (FlashRead next = drains ? admitNext() : null; next != null; next = admitNext()) {
      start(next, false);
    }
  }

  private @Nullable FlashRead admitNext() {
    lock.lock();
    FlashRead next = firstWaiting;
    if (next != null && admit(next)) {
      firstWaiting = next.nextInLine;
      lastWaiting = firstWaiting == null ? null : lastWaiting;
      next.nextInLine = null;
    } else {
      next = null;
      draining = false;
    }
    lock.unlock();
    return next;
  }

  /**
   * If a read hangs, or the cache is closing, gives up every read. Those that the device has keep
   * their buffers until it lets go of them.
   *
   * @param devicesTime whether a tick has passed that counts against the device
   */
  void abandonIfStuck(boolean devicesTime) {
    FlashRead abandoned = null;
    lock.lock();
    for (int i = 0; devicesTime && i < inFlightCount; i++) {
      int ticks = inFlight[i].ticks;
      if (ticks >= 0) {
        inFlight[i].ticks = ticks + 1;
      }
    }
    judge();
    if (stalled || health.isClosing()) {
      abandoned = firstWaiting;
      firstWaiting = null;
      lastWaiting = null;
      for (int i = 0; i < inFlightCount; i++) {
        if (!inFlight[i].reported) {
          inFlight[i].reported = true;
          inFlight[i].nextInLine = abandoned;
          abandoned = inFlight[i];
        }
      }
    }
    lock.unlock();
    while (abandoned != null) {
      FlashRead read = abandoned;
      abandoned = read.nextInLine;
      read.nextInLine = null;
      report(read, Outcome.ABANDONED);
    }
  }
}
