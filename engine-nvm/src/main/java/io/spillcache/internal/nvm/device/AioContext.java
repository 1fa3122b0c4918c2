package io.spillcache.internal.nvm.device;

import io.spillcache.internal.core.Libc;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/**
 * One context of Linux AIO: its structures and its system calls, as in {@code linux/aio_abi.h}. The
 * kernel copies a request when it takes it, so the requests here are a queue that goes round.
 *
 * <pre>
 * | context | timespec | eventfd's count | requests | pointers to them, twice over | events |
 * </pre>
 */
final class AioContext implements KernelQueue {
  /** The numbers of the system calls, which differ between processors. */
  record Calls(int setup, int destroy, int submit, int getEvents) {
    static Calls on(String arch) {
      return arch.equals("aarch64") ? new Calls(0, 1, 2, 4) : new Calls(206, 207, 209, 208);
    }
  }

  private static final short CMD_PREAD = 0;
  private static final short CMD_PWRITE = 1;
  private static final short CMD_POLL = 5;
  private static final int POLLIN = 1;
  private static final int RWF_NOWAIT = 8;

  private static final int CONTEXT = 0;
  private static final int TIMESPEC = 8;
  private static final int EVENT_COUNT = 24;
  private static final int REQUESTS = 64;

  // struct iocb, little-endian. Its 64 bits of data hold the tag, and the eventfd of a poll.
  private static final int IOCB_BYTES = 64;
  private static final int IOCB_RW_FLAGS = 12;
  private static final int IOCB_OPCODE = 16;
  private static final int IOCB_FD = 20;
  private static final int IOCB_BUFFER = 24;
  private static final int IOCB_LENGTH = 32;
  private static final int IOCB_OFFSET = 40;
  private static final int DATA_EVENTFD = 4;
  private static final int NO_EVENTFD = -1;

  // struct io_event, which begins with the request's data.
  private static final int EVENT_BYTES = 32;
  private static final int EVENT_RESULT = 16;

  private final Calls calls = Calls.on(System.getProperty("os.arch", ""));
  private final int entries;
  private final boolean noWait;
  private final int pointers;
  private final int events;
  private final ByteBuffer memory;
  private final long address;
  private final long context;
  private int pushed;
  private int submitted;
  private int fetched;
  private int reaped;

  /**
   * @param entries a power of two
   * @param noWait whether a transfer ends with {@code EAGAIN} where {@code io_submit} would block
   */
  AioContext(int entries, boolean noWait) throws IOException {
    this.entries = entries;
    this.noWait = noWait;
    pointers = REQUESTS + entries * IOCB_BYTES;
    events = pointers + 2 * entries * Long.BYTES;
    memory =
        ByteBuffer.allocateDirect(events + entries * EVENT_BYTES).order(ByteOrder.nativeOrder());
    address = Libc.addressOf(memory);
    for (int i = 0; i < 2 * entries; i++) {
      memory.putLong(pointers + i * Long.BYTES, address + request(i));
    }
    Errno.check("io_setup", Libc.syscall(calls.setup(), entries, address + CONTEXT, 0, 0, 0, 0));
    context = memory.getLong(CONTEXT);
  }

  private int request(int number) {
    return REQUESTS + (number & (entries - 1)) * IOCB_BYTES;
  }

  @Override
  public boolean canTimeOut() {
    return noWait;
  }

  @Override
  public void push(boolean write, int file, long buffer, int bytes, long offset, int tag) {
    memory
        .putInt(request(pushed) + DATA_EVENTFD, NO_EVENTFD)
        .putInt(request(pushed) + IOCB_RW_FLAGS, noWait ? RWF_NOWAIT : 0);
    queue(write ? CMD_PWRITE : CMD_PREAD, file, buffer, bytes, offset, tag);
  }

  /** Since Linux 4.18. */
  @Override
  public void listen(int eventfd, int tag) {
    memory
        .putInt(request(pushed) + DATA_EVENTFD, eventfd)
        .putInt(request(pushed) + IOCB_RW_FLAGS, 0);
    queue(CMD_POLL, eventfd, POLLIN, 0, 0, tag);
  }

  private void queue(short opcode, int file, long buffer, int bytes, long offset, int tag) {
    int at = request(pushed);
    memory
        .putInt(at, tag)
        .putShort(at + IOCB_OPCODE, opcode)
        .putInt(at + IOCB_FD, file)
        .putLong(at + IOCB_BUFFER, buffer)
        .putLong(at + IOCB_LENGTH, bytes)
        .putLong(at + IOCB_OFFSET, offset);
    pushed++;
  }

  @Override
  public int unsubmitted() {
    return pushed - submitted;
  }

  @Override
  public int retract() {
    return memory.getInt(request(--pushed));
  }

  @Override
  public int enter(int submit, int results, long timeoutNanos) {
    if (fetched == entries) {
      return 0; // no room until some are reaped
    }
    if (submit > 0) {
      long list = address + pointers + (submitted & (entries - 1)) * (long) Long.BYTES;
      long taken = Libc.syscall(calls.submit(), context, submit, list, 0, 0, 0);
      if (taken < 0) {
        return refuseFirst(Libc.errno());
      }
      submitted += (int) taken;
      if (taken < submit) {
        return 0;
      }
    }
    return fetch(hasResult() ? 0 : results, timeoutNanos);
  }

  /** A lasting error of {@code io_submit} is about its first request, and becomes its result. */
  private int refuseFirst(int errno) {
    if (Errno.passes(errno)) {
      return errno;
    }
    int at = events + fetched++ * EVENT_BYTES;
    memory.putLong(at, memory.getLong(request(submitted++))).putLong(at + EVENT_RESULT, -errno);
    return 0;
  }

  private int fetch(int results, long timeoutNanos) {
    long timeout = 0;
    if (results == 0 || timeoutNanos != FOREVER) {
      long nanos = results == 0 ? 0 : timeoutNanos;
      memory.putLong(TIMESPEC, nanos / 1_000_000_000);
      memory.putLong(TIMESPEC + Long.BYTES, nanos % 1_000_000_000);
      timeout = address + TIMESPEC;
    }
    long into = address + events + fetched * (long) EVENT_BYTES;
    long got =
        Libc.syscall(calls.getEvents(), context, results, entries - fetched, into, timeout, 0);
    if (got < 0) {
      return Libc.errno();
    }
    fetched += (int) got;
    return 0;
  }

  @Override
  public boolean hasResult() {
    return reaped < fetched;
  }

  @Override
  public boolean reap(Results results) {
    if (!hasResult()) {
      return false;
    }
    int at = events + reaped * EVENT_BYTES;
    int tag = memory.getInt(at);
    int eventfd = memory.getInt(at + DATA_EVENTFD);
    int result = (int) memory.getLong(at + EVENT_RESULT);
    if (++reaped == fetched) {
      reaped = 0;
      fetched = 0;
    }
    results.accept(tag, result);
    if (eventfd != NO_EVENTFD && result > 0) {
      Libc.read(eventfd, address + EVENT_COUNT, Long.BYTES);
    }
    return true;
  }

  @Override
  public void close() {
    Libc.syscall(calls.destroy(), context, 0, 0, 0, 0, 0);
  }
}
