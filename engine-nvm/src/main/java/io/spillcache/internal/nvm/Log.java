package io.spillcache.internal.nvm;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.spillcache.internal.core.Memory;
import io.spillcache.internal.core.Scheduler;
import io.spillcache.internal.core.SpinningLock;
import io.spillcache.internal.nvm.device.Device;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import org.jspecify.annotations.Nullable;

/**
 * The head of the log: its write buffers, and their way to the device. All under {@link #lock}.
 *
 * <p>Positions only grow: {@code tail <= durable <= sealed <= head}. Bytes from {@code durable} on
 * are in buffers of one segment each; those below {@code sealed} have been queued for the device.
 */
final class Log {
  static final long FULL = -1;

  private static final int BACKLOG_SEGMENTS = 8;
  private static final int REWRITE_SEGMENTS = 4;
  private static final int MAX_WRITES_IN_FLIGHT = 12;
  private static final int WRITE_ATTEMPTS = 3;
  private static final int IDLE_TICKS_BEFORE_SEAL = 3;

  final SpinningLock lock = new SpinningLock();

  private record Buffer(long start, int offset) {}

  private final LogGeometry geometry;
  private final IndexHeader marks;
  private final Device device;
  private final Memory memory;
  private final Memory scratch =
      new Memory(ByteBuffer.allocateDirect(2 * RecordLayout.HEADER_BYTES));
  private final RecordLayout layout;
  private final AdmissionControl admission;
  private final Health health;
  private final Scheduler scheduler;
  private final Runnable onProgress;
  private final int segmentBytes;
  private final ArrayDeque<Buffer> buffers = new ArrayDeque<>();
  private final ArrayDeque<Integer> spareOffsets = new ArrayDeque<>();
  private final ArrayDeque<Write> writes = new ArrayDeque<>();
  private final ArrayDeque<Write> unstarted = new ArrayDeque<>();
  private int inFlight;
  private long sealed;
  private long head;
  private long headAtLastTick;
  private int idleTicks;
  private boolean detached;

  /** The room that a refused record is waiting for, beyond the head. */
  private volatile long wanted;

  Log(
      FlashIndex index,
      Device device,
      Memory memory,
      RecordLayout layout,
      AdmissionControl admission,
      Health health,
      Scheduler scheduler,
      Runnable onProgress) {
    geometry = index.geometry();
    marks = index.header;
    this.device = device;
    this.memory = memory;
    this.layout = layout;
    this.admission = admission;
    this.health = health;
    this.scheduler = scheduler;
    this.onProgress = onProgress;
    segmentBytes = geometry.segmentBytes();
    for (int offset = 0; offset < memory.size(); offset += segmentBytes) {
      spareOffsets.add(offset);
    }
    head = blockCeiling(marks.head());
    sealed = head;
    marks.setHead(head);
    marks.setDurable(head);
  }

  /**
   * The usual backlog, and one record of any size. Only the buffers that are used become resident.
   */
  static int memoryBytes(LogGeometry geometry, int maxRecordBytes) {
    int segment = geometry.segmentBytes();
    return (BACKLOG_SEGMENTS + REWRITE_SEGMENTS + 2 + maxRecordBytes / segment) * segment;
  }

  /** Where a record would go, or {@link #FULL}. A record never wraps round the end of the span. */
  long placeFor(int bytes, boolean rewrite) {
    long leftInSpan = geometry.span() - head % geometry.span();
    long position = bytes <= leftInSpan ? head : head + leftInSpan;
    long limit =
        marks.tail()
            + (device.capacity() & -Device.BLOCK)
            - (rewrite ? 0 : geometry.reserveBytes());
    if (position + bytes > limit) {
      wanted = rewrite ? wanted : Math.max(wanted, position + bytes - head);
      return FULL;
    }
    return buffers.size() < BACKLOG_SEGMENTS + (rewrite ? REWRITE_SEGMENTS : 0) ? position : FULL;
  }

  /** Writes a record where {@link #placeFor} has just said, and returns its {@link Ref}. */
  long append(RecordLayout.Draft record, long position) {
    if (position != head) {
      seal();
      head = position;
      sealed = position;
    }
    int bytes = record.bytes();
    // Recorded first, so that a restart never uses a position that the device may have seen.
    marks.setHead(position + geometry.aligned(bytes));
    layout.write(record, position, scratch, this::put);
    pad(position + geometry.aligned(bytes));
    admission.charge(head - position);
    if (wanted != 0 && bytes >= wanted / 2) {
      wanted = 0;
    }
    return Ref.of(position, bytes);
  }

  private void put(Memory from, int offset, int bytes) {
    for (int done = 0; done < bytes; ) {
      Buffer buffer = buffers.peekLast();
      if (buffer == null || head >= buffer.start + segmentBytes) {
        buffer = new Buffer(head & -segmentBytes, spareOffsets.pop());
        buffers.add(buffer);
      }
      int at = (int) (head - buffer.start);
      int piece = Math.min(bytes - done, segmentBytes - at);
      memory.copyFrom(buffer.offset + at, from, offset + done, piece);
      done += piece;
      advance(head + piece);
    }
  }

  /** Zeros up to a position in the same block: old bytes there could be a removed item's. */
  private void pad(long to) {
    if (to > head) {
      Buffer buffer = buffers.getLast();
      memory.zero(buffer.offset + (int) (head - buffer.start), (int) (to - head));
      advance(to);
    }
  }

  private void advance(long to) {
    head = to;
    if ((to & (segmentBytes - 1)) == 0) {
      queueWrite();
    }
  }

  /** Sends all that is buffered to the device, and returns the position that this reaches. */
  @CanIgnoreReturnValue
  long seal() {
    long end = blockCeiling(head);
    admission.charge(end - head);
    marks.setHead(end);
    pad(end);
    queueWrite();
    return end;
  }

  private void queueWrite() {
    if (head > sealed) {
      Buffer buffer = buffers.getLast();
      Write write =
          new Write(
              sealed,
              memory.slice(buffer.offset + (int) (sealed - buffer.start), (int) (head - sealed)));
      sealed = head;
      writes.add(write);
      unstarted.add(write);
      startWrites();
    }
  }

  private void startWrites() {
    while (inFlight < MAX_WRITES_IN_FLIGHT
        && !unstarted.isEmpty()
        && !health.isFailed()
        && !detached) {
      Write write = unstarted.remove();
      inFlight++;
      write.attempts++;
      write.startedAt = scheduler.nanoTime();
      device.write(write.position, write.bytes.clear(), write);
    }
  }

  /** A failed write keeps its buffer, from which its items are still read for their callbacks. */
  private void finished(Write write, @Nullable IOException failure) {
    inFlight--;
    if (failure == null) {
      write.done = true;
      health.bytesWritten.add(write.bytes.capacity());
      health.writesStalled = false;
    } else {
      health.errors.increment();
      if (write.attempts < WRITE_ATTEMPTS) {
        unstarted.addFirst(write);
      } else {
        health.fail(failure);
      }
    }
    while (!writes.isEmpty() && writes.getFirst().done) {
      writes.removeFirst();
    }
    long durable = firstUnwritten();
    marks.setDurable(durable);
    while (!buffers.isEmpty() && buffers.getFirst().start + segmentBytes <= durable) {
      spareOffsets.push(buffers.removeFirst().offset);
    }
    startWrites();
  }

  private long firstUnwritten() {
    return writes.isEmpty() ? sealed : writes.getFirst().position;
  }

  /**
   * Copies the part of a range that is not on the device yet into the same place of a read buffer,
   * and returns how many bytes from the range's start are on the device. Takes the lock itself.
   */
  int copyBuffered(long start, int bytes, Memory into, int offset) {
    if (start + bytes <= marks.durable()) {
      return bytes;
    }
    lock.lock();
    try {
      long durable = firstUnwritten();
      for (Buffer buffer : buffers) {
        long from = Math.max(Math.max(start, durable), buffer.start);
        long to = Math.min(Math.min(start + bytes, head), buffer.start + segmentBytes);
        if (from < to) {
          into.copyFrom(
              offset + (int) (from - start),
              memory,
              buffer.offset + (int) (from - buffer.start),
              (int) (to - from));
        }
      }
      return (int) Math.max(0, Math.min(bytes, durable - start));
    } finally {
      lock.unlock();
    }
  }

  /** Whether rewrites should wait for the device. */
  boolean isBacklogged() {
    return buffers.size() > BACKLOG_SEGMENTS + 1 && !health.isFailed();
  }

  /** The tail that would leave room enough. Needs no lock. */
  long wantedTail() {
    return marks.head() + wanted - geometry.reclaimAbove(device.capacity());
  }

  /** Notices a hanging write, and sends a partial segment once the log has gone quiet. */
  void tick() {
    Write oldest = writes.peekFirst();
    health.writesStalled =
        oldest != null
            && inFlight > 0
            && scheduler.nanoTime() - oldest.startedAt > Health.STALL_NANOS;
    idleTicks = head == headAtLastTick ? idleTicks + 1 : 0;
    if (idleTicks == IDLE_TICKS_BEFORE_SEAL) {
      seal();
    }
    headAtLastTick = head;
    if (wantedTail() <= marks.tail()) {
      wanted = 0; // Its writer may have given up.
    }
  }

  /**
   * Comes before the device closes. No write starts or counts from now on: the next cache may own
   * the marks by the time it ends.
   */
  void detach() {
    lock.lock();
    try {
      detached = true;
    } finally {
      lock.unlock();
    }
  }

  private static long blockCeiling(long position) {
    return (position + Device.BLOCK - 1) & -Device.BLOCK;
  }

  private final class Write implements Device.Completion {
    final long position;
    final ByteBuffer bytes;
    int attempts;
    long startedAt;
    boolean done;

    Write(long position, ByteBuffer bytes) {
      this.position = position;
      this.bytes = bytes;
    }

    @Override
    public void done(@Nullable IOException failure) {
      lock.lock();
      try {
        if (!detached) {
          finished(this, failure);
        }
      } finally {
        lock.unlock();
      }
      onProgress.run();
    }
  }
}
