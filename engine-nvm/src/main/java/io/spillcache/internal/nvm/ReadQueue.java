package io.spillcache.internal.nvm;

import io.spillcache.internal.core.Memory;
import io.spillcache.internal.core.Scheduler;
import io.spillcache.internal.core.SpinningLock;
import io.spillcache.internal.nvm.FlashRead.Outcome;
import io.spillcache.internal.nvm.device.Device;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Starts reads in order, as a fixed amount of buffer memory and the device's queue allow. */
final class ReadQueue {
  private static final int BASE_BYTES = 4 << 20;
  private static final int MAX_IN_FLIGHT = 128;

  private final SpinningLock lock = new SpinningLock();
  private final Memory memory;
  private final Log log;
  private final Device device;
  private final RecordLayout layout;
  private final Health health;
  private final Scheduler scheduler;
  private final Runnable onRecovery;
  private final BitSet usedBlocks = new BitSet();
  private final ArrayDeque<FlashRead> waiting = new ArrayDeque<>();
  private final List<FlashRead> inFlight = new ArrayList<>();
  private boolean draining;
  private boolean stalled;

  ReadQueue(
      Memory memory,
      Log log,
      Device device,
      RecordLayout layout,
      Health health,
      Scheduler scheduler,
      Runnable onRecovery) {
    this.memory = memory;
    this.log = log;
    this.device = device;
    this.layout = layout;
    this.health = health;
    this.scheduler = scheduler;
    this.onRecovery = onRecovery;
  }

  /** Room for the usual reads, and one of any size with the excess that its size class brings. */
  static int memoryBytes(LogGeometry geometry, int maxRecordBytes) {
    return (int) (Math.min(BASE_BYTES, geometry.bytes() / 2) + maxRecordBytes + maxRecordBytes / 4)
        & -Device.BLOCK;
  }

  /** Call with no lock held. {@code callerWaits} lets the device do the read on this thread. */
  void submit(FlashRead read, boolean callerWaits) {
    read.queue = this;
    long leftInSpan = device.span() - read.start % device.span();
    read.bytes = (int) Math.min(Math.min(read.bytes, memory.size()), leftInSpan);
    boolean refused;
    lock.lock();
    try {
      refused = health.readsStalled() || health.isClosing();
      if (!refused && !(waiting.isEmpty() && admit(read))) {
        waiting.add(read);
        return;
      }
    } finally {
      lock.unlock();
    }
    if (refused) {
      read.finished(Outcome.ABANDONED);
    } else {
      start(read, callerWaits);
    }
  }

  private boolean admit(FlashRead read) {
    if (inFlight.size() == MAX_IN_FLIGHT) {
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
    read.startedAt = scheduler.nanoTime();
    read.place = inFlight.size();
    inFlight.add(read);
    return true;
  }

  private void start(FlashRead read, boolean callerWaits) {
    int onDevice = log.copyBuffered(read.start, read.bytes, memory, read.offset);
    if (onDevice == 0) {
      ended(read, null);
      return;
    }
    Device.Completion completion =
        failure -> {
          if (failure == null) {
            health.readSucceeded(onDevice, scheduler.nanoTime() - read.startedAt);
          } else {
            health.readFailed(failure, read.failures > 0);
          }
          ended(read, failure);
        };
    if (callerWaits) {
      device.readWaiting(read.start, memory.slice(read.offset, onDevice), completion);
    } else {
      device.read(read.start, memory.slice(read.offset, onDevice), completion);
    }
  }

  private void ended(FlashRead read, @Nullable IOException failure) {
    boolean abandoned;
    lock.lock();
    try {
      FlashRead last = inFlight.remove(inFlight.size() - 1);
      if (!last.equals(read)) {
        inFlight.set(read.place, last);
        last.place = read.place;
      }
      abandoned = read.reported;
      read.reported = true;
      if (abandoned) {
        setStalled(inFlight.stream().anyMatch(other -> other.reported));
      }
    } finally {
      lock.unlock();
    }
    if (abandoned || failure != null) {
      release(read);
    }
    if (abandoned) {
      onRecovery.run(); // The callbacks that the stall held up.
    } else {
      read.finished(failure == null ? Outcome.READ : Outcome.FAILED);
    }
  }

  private void setStalled(boolean now) {
    if (now != stalled) {
      stalled = now;
      health.stalledReadQueues.addAndGet(now ? 1 : -1);
    }
  }

  @Nullable ItemParts parse(FlashRead read, long position) {
    int skipped = (int) (position - read.start);
    return layout.read(memory, read.offset + skipped, read.bytes - skipped, position);
  }

  void release(FlashRead read) {
    lock.lock();
    try {
      usedBlocks.clear(read.offset / Device.BLOCK, (read.offset + read.bytes) / Device.BLOCK);
      // One thread drains at a time: reads from write buffers end at once, and would recurse.
      if (draining || waiting.isEmpty()) {
        return;
      }
      draining = true;
    } finally {
      lock.unlock();
    }
    for (FlashRead next = admitNext(); next != null; next = admitNext()) {
      start(next, false);
    }
  }

  private @Nullable FlashRead admitNext() {
    lock.lock();
    try {
      draining = !waiting.isEmpty() && admit(waiting.getFirst());
      return draining ? waiting.removeFirst() : null;
    } finally {
      lock.unlock();
    }
  }

  /**
   * If a read hangs, or the cache is closing, gives up every read. Those that the device has keep
   * their buffers until it lets go of them.
   */
  void abandonIfStuck() {
    List<FlashRead> abandoned = new ArrayList<>();
    lock.lock();
    try {
      long now = scheduler.nanoTime();
      setStalled(
          inFlight.stream()
              .anyMatch(read -> read.reported || now - read.startedAt > Health.STALL_NANOS));
      if (stalled || health.isClosing()) {
        inFlight.stream().filter(read -> !read.reported).forEach(abandoned::add);
        abandoned.addAll(waiting);
        waiting.clear();
        abandoned.forEach(read -> read.reported = true);
      }
    } finally {
      lock.unlock();
    }
    abandoned.forEach(read -> read.finished(Outcome.ABANDONED));
  }
}
