package io.spillcache.internal.nvm;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.spillcache.internal.core.Memory;
import io.spillcache.internal.core.Recovery;
import io.spillcache.internal.core.SpinningLock;
import io.spillcache.internal.nvm.device.Device;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The head of the log: its write buffers, and their way to the device. All under {@link #lock}.
 *
 * <p>Positions only grow: {@code tail <= durable <= sealed <= head}. Bytes from {@code durable} on
 * are in buffers of one segment each; those below {@code sealed} are due on the device. Appending
 * allocates nothing, and a write that could not be started is started by the next tick.
 */
final class Log {
  static final long FULL = -1;

  private static final int BACKLOG_SEGMENTS = 8;
  private static final int REWRITE_SEGMENTS = 4;
  private static final int MAX_WRITES_IN_FLIGHT = 12;
  private static final int WRITE_ATTEMPTS = 3;
  private static final int IDLE_TICKS_BEFORE_SEAL = 3;

  final SpinningLock lock = new SpinningLock(this::repair);

  private final LogGeometry geometry;
  private final IndexHeader marks;
  private final Device device;
  private final Memory memory;
  private final Memory scratch = new Memory(ByteBuffer.allocateDirect(Device.BLOCK));
  private final RecordLayout layout;
  private final RecordLayout.Sink sink = this::put;
  private final AdmissionControl admission;
  private final Health health;
  private final Recovery recovery;
  private final Runnable onProgress;
  private final int segmentBytes;

  private @Nullable Buffer oldest;
  private @Nullable Buffer newest;
  private @Nullable Buffer spare;
  private int buffersInUse;
  private int inFlight;
  private long sealed;
  private long head;
  private long headAtLastTick;
  private int idleTicks;
  private boolean detached;

  /** The room that a refused record is waiting for, beyond the head. */
  private volatile long wanted;

  /** The room that spills leave to reclaim, and the room below which reclaim begins. */
  private volatile long reserveBytes;

  private volatile long slackBytes;

  Log(
      FlashTier.Setup setup,
      Memory memory,
      RecordLayout layout,
      AdmissionControl admission,
      Health health,
      Runnable onProgress) {
    geometry = setup.index().geometry();
    marks = setup.index().header;
    device = setup.device();
    recovery = setup.recovery();
    this.memory = memory;
    this.layout = layout;
    this.admission = admission;
    this.health = health;
    this.onProgress = onProgress;
    segmentBytes = geometry.segmentBytes();
    for (int offset = memory.size() - segmentBytes; offset >= 0; offset -= segmentBytes) {
      Buffer buffer = new Buffer(offset);
      buffer.next = spare;
      spare = buffer;
    }
    leaveRoomFor(setup.rewrites());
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

  /** Takes on the room that a policy wants now. Needs no lock. */
  void leaveRoomFor(RewritePolicy policy) {
    reserveBytes = policy.reserveBytes(geometry);
    slackBytes = policy.slackBytes(geometry);
  }

  /** Where a record would go, or {@link #FULL}. A record never wraps round the end of the span. */
  long placeFor(int bytes, boolean rewrite) {
    long leftInSpan = geometry.span() - head % geometry.span();
    long position = bytes <= leftInSpan ? head : head + leftInSpan;
    long limit = marks.tail() + (device.capacity() & -Device.BLOCK) - (rewrite ? 0 : reserveBytes);
    if (position + bytes > limit) {
      wanted = rewrite ? wanted : Math.max(wanted, position + bytes - head);
      return FULL;
    }
    return buffersInUse < BACKLOG_SEGMENTS + (rewrite ? REWRITE_SEGMENTS : 0) ? position : FULL;
  }

  /** Writes a record where {@link #placeFor} has just said, and returns its {@link Ref}. */
  long append(RecordLayout.Draft record, long position) {
    lock.beginChange();
    if (position != head) {
      seal();
      head = position;
      sealed = position;
    }
    int bytes = record.bytes();
    // Recorded first, so that a restart never uses a position that the device may have seen.
    marks.setHead(position + geometry.aligned(bytes));
    layout.write(record, position, scratch, sink);
    pad(position + geometry.aligned(bytes));
    lock.endChange();
    admission.charge(head - position);
    if (wanted != 0 && bytes >= wanted / 2) {
      wanted = 0;
    }
    return Ref.of(position, bytes);
  }

  /** A record that was cut short is in no index, so zeros may stand for the rest of it. */
  private void repair() {
    marks.setHead(Math.max(head, marks.head()));
    pad(marks.head());
    recovery.repaired(0);
  }

  private void put(Memory from, int offset, int bytes) {
    for (int done = 0; done < bytes; ) {
      Buffer buffer = bufferAtHead();
      int at = (int) (head - buffer.start);
      int piece = Math.min(bytes - done, segmentBytes - at);
      memory.copyFrom(buffer.offset + at, from, offset + done, piece);
      done += piece;
      advance(head + piece);
    }
  }

  /** Zeros up to a position: old bytes there could be a removed item's. */
  private void pad(long to) {
    while (head < to) {
      Buffer buffer = bufferAtHead();
      long end = Math.min(to, buffer.start + segmentBytes);
      memory.zero(buffer.offset + (int) (head - buffer.start), (int) (end - head));
      advance(end);
    }
  }

  private Buffer bufferAtHead() {
    Buffer last = newest;
    if (last != null && head < last.start + segmentBytes) {
      return last;
    }
    Buffer buffer = Objects.requireNonNull(spare);
    spare = buffer.next;
    buffer.begin(head);
    if (last == null) {
      oldest = buffer;
    } else {
      last.next = buffer;
    }
    newest = buffer;
    buffersInUse++;
    return buffer;
  }

  private void advance(long to) {
    head = to;
    if ((to & (segmentBytes - 1)) == 0) {
      sealToHead();
    }
  }

  /** Sends all that is buffered to the device, and returns the position that this reaches. */
  @CanIgnoreReturnValue
  long seal() {
    long end = blockCeiling(head);
    admission.charge(end - head);
    lock.beginChange();
    marks.setHead(end);
    pad(end);
    sealToHead();
    lock.endChange();
    return end;
  }

  private void sealToHead() {
    if (head > sealed) {
      Objects.requireNonNull(newest).due = head;
      sealed = head;
      startWrites();
    }
  }

  private void startWrites() {
    for (Buffer buffer = oldest; buffer != null; buffer = buffer.next) {
      if (inFlight == MAX_WRITES_IN_FLIGHT || health.isFailed() || detached) {
        return;
      } else if (buffer.written < buffer.due && !buffer.isInFlight()) {
        start(buffer);
      }
    }
  }

  private void start(Buffer buffer) {
    long from = buffer.written;
    try {
      device.write(
          from,
          memory.slice(buffer.offset + (int) (from - buffer.start), (int) (buffer.due - from)),
          buffer);
    } catch (Throwable notAccepted) {
      recovery.survived(notAccepted);
      return;
    }
    // Its completion waits for the lock.
    buffer.writing = buffer.due;
    buffer.ticks = 0;
    inFlight++;
  }

  /** A failed write keeps its buffer, from which its items are still read for their callbacks. */
  private void finished(Buffer buffer, @Nullable IOException failure) {
    inFlight--;
    if (failure == null) {
      health.bytesWritten.addAndGet(buffer.writing - buffer.written);
      health.writesStalled = false;
      buffer.written = buffer.writing;
      buffer.failures = 0;
    } else {
      buffer.writing = buffer.written;
      health.errors.incrementAndGet();
      if (++buffer.failures >= WRITE_ATTEMPTS) {
        health.fail(failure);
      }
    }
    long durable = firstUnwritten();
    marks.setDurable(durable);
    freeBuffersBelow(durable);
    startWrites();
  }

  private void freeBuffersBelow(long position) {
    for (Buffer buffer = oldest;
        buffer != null && buffer.start + segmentBytes <= position;
        buffer = oldest) {
      oldest = buffer.next;
      newest = oldest == null ? null : newest;
      buffer.next = spare;
      spare = buffer;
      buffersInUse--;
    }
  }

  private long firstUnwritten() {
    for (Buffer buffer = oldest; buffer != null; buffer = buffer.next) {
      if (buffer.written < buffer.due) {
        return buffer.written;
      }
    }
    return sealed;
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
      for (Buffer buffer = oldest; buffer != null; buffer = buffer.next) {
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
    return buffersInUse > BACKLOG_SEGMENTS + 1 && !health.isFailed();
  }

  /** The tail that would leave room enough. Needs no lock. */
  long wantedTail() {
    return marks.head() + wanted + slackBytes - device.capacity();
  }

  /**
   * Notices a hanging write, and sends a partial segment once the log has gone quiet.
   *
   * @param devicesTime whether the time since the last tick counts against the device
   */
  void tick(boolean devicesTime) {
    boolean hangs = false;
    for (Buffer buffer = oldest; buffer != null; buffer = buffer.next) {
      buffer.ticks += devicesTime ? 1 : 0;
      hangs |= buffer.isInFlight() && buffer.ticks > Health.STALL_TICKS;
    }
    health.writesStalled = hangs;
    idleTicks = head == headAtLastTick ? idleTicks + 1 : 0;
    if (idleTicks == IDLE_TICKS_BEFORE_SEAL) {
      seal();
    }
    startWrites();
    headAtLastTick = head;
    if (wantedTail() <= marks.tail()) {
      wanted = 0; // Its writer may have given up.
    }
  }

  /**
   * Empties the log of a failed device, which no entry leads into any more, and moves it to a new
   * region. Returns a position there whose block the log leaves alone, or {@link #FULL} while a
   * write is still under way.
   */
  long startOver() {
    if (inFlight > 0) {
      return FULL;
    }
    long region = geometry.regionBytes();
    long start = (head / region + 1) * region;
    freeBuffersBelow(Long.MAX_VALUE);
    // In this order the marks are valid after each store.
    marks.setDurable(marks.head());
    marks.setTail(Math.max(marks.tail(), start - region));
    head = start + Device.BLOCK;
    sealed = head;
    wanted = 0;
    marks.setHead(head);
    marks.setDurable(head);
    marks.setTail(start);
    return start;
  }

  /**
   * Comes before the device closes. No write starts or counts from now on: the next cache may own
   * the marks by the time it ends.
   */
  void detach() {
    lock.lock();
    detached = true;
    lock.unlock();
  }

  private static long blockCeiling(long position) {
    return (position + Device.BLOCK - 1) & -Device.BLOCK;
  }

  /** One segment, with at most one write in flight: {@code written <= writing <= due}. */
  private final class Buffer implements Device.Completion {
    final int offset;
    @Nullable Buffer next;
    long start;
    long written;
    long writing;
    long due;
    int failures;
    int ticks;

    Buffer(int offset) {
      this.offset = offset;
    }

    void begin(long position) {
      next = null;
      start = position & -segmentBytes;
      written = position;
      writing = position;
      due = position;
      failures = 0;
    }

    boolean isInFlight() {
      return writing > written;
    }

    @Override
    public void done(@Nullable IOException failure) {
      health.enterCompletion();
      try {
        lock.lock();
        try {
          if (!detached) {
            finished(this, failure);
          }
        } finally {
          lock.unlock();
        }
        onProgress.run();
      } finally {
        health.leaveCompletion();
      }
    }
  }
}
