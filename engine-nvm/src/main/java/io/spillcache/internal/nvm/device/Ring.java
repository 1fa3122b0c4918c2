package io.spillcache.internal.nvm.device;

import io.spillcache.internal.core.Libc;
import java.io.IOException;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/**
 * One io_uring: its layout and its system calls, as in {@code linux/io_uring.h}. One thread uses it
 * at a time, and has no more requests under way than it has entries. The completion queue is twice
 * that long, so it never overflows. Tests override the methods to play a kernel that misbehaves.
 */
class Ring implements AutoCloseable {
  static final int OP_READ = 22;
  static final int OP_WRITE = 23;

  /** COOP_TASKRUN, SINGLE_ISSUER and DEFER_TASKRUN (Linux 6.1): completions interrupt nobody. */
  static final int ONE_THREAD = 1 << 8 | 1 << 12 | 1 << 13;

  static final long FOREVER = -1;

  private static final int SYS_SETUP = 425;
  private static final int SYS_ENTER = 426;
  private static final int ENTER_GETEVENTS = 1;
  private static final int ENTER_EXT_ARG = 1 << 3;
  private static final int FEAT_SINGLE_MMAP = 1;
  private static final int FEAT_EXT_ARG = 1 << 8;
  private static final long OFF_SQES = 0x10000000L;
  private static final int PROT_READ_WRITE = 3;
  private static final int MAP_SHARED_POPULATE = 0x8001;

  // struct io_uring_params, followed by our io_uring_getevents_arg and __kernel_timespec.
  private static final int SQ_ENTRIES = 0;
  private static final int CQ_ENTRIES = 4;
  private static final int FLAGS = 8;
  private static final int FEATURES = 20;
  private static final int SQ_HEAD = 40;
  private static final int SQ_TAIL = 44;
  private static final int SQ_ARRAY = 64;
  private static final int CQ_HEAD = 80;
  private static final int CQ_TAIL = 84;
  private static final int CQ_CQES = 100;
  private static final int WAIT_ARG = 120;
  private static final int WAIT_ARG_BYTES = 24;
  private static final int WAIT_ARG_TIMESPEC = WAIT_ARG + 16;
  private static final int TIMESPEC = WAIT_ARG + WAIT_ARG_BYTES;

  // struct io_uring_sqe and struct io_uring_cqe.
  private static final int SQE_BYTES = 64;
  private static final int SQE_FD = 4;
  private static final int SQE_OFFSET = 8;
  private static final int SQE_ADDRESS = 16;
  private static final int SQE_LENGTH = 24;
  private static final int SQE_TAG = 32;
  private static final int CQE_BYTES = 16;
  private static final int CQE_RESULT = 8;

  private static final VarHandle INT =
      MethodHandles.byteBufferViewVarHandle(int[].class, ByteOrder.nativeOrder());

  /** Makes rings. */
  @FunctionalInterface
  interface Factory {
    Ring open(int entries, int flags) throws IOException;
  }

  /** Hears of an ended request. The result is a count of bytes, or a negated errno. */
  @FunctionalInterface
  interface Results {
    void accept(int tag, int result);
  }

  private final ByteBuffer params =
      ByteBuffer.allocateDirect(TIMESPEC + 16).order(ByteOrder.nativeOrder());
  private final long paramsAddress = Libc.addressOf(params);
  private final int fd;
  private final ByteBuffer queues;
  private final ByteBuffer sqes;
  private final int sqMask;
  private final int cqMask;
  private int sqTail;
  private int cqHead;

  Ring(int entries, int flags) throws IOException {
    params.putInt(FLAGS, flags).putLong(WAIT_ARG_TIMESPEC, paramsAddress + TIMESPEC);
    fd =
        (int)
            Errno.check(
                "io_uring_setup", Libc.syscall(SYS_SETUP, entries, paramsAddress, 0, 0, 0, 0));
    sqMask = param(SQ_ENTRIES) - 1;
    cqMask = param(CQ_ENTRIES) - 1;
    ByteBuffer mapped = null;
    try {
      if ((param(FEATURES) & FEAT_SINGLE_MMAP) == 0) {
        throw new IOException("This kernel's io_uring is too old");
      }
      // A seccomp filter may let the one call through and refuse the other.
      Errno.check("io_uring_enter", Libc.syscall(SYS_ENTER, fd, 0, 0, 0, 0, 0));
      int sqEnd = param(SQ_ARRAY) + param(SQ_ENTRIES) * Integer.BYTES;
      mapped = map(Math.max(sqEnd, param(CQ_CQES) + param(CQ_ENTRIES) * CQE_BYTES), 0);
      sqes = map(param(SQ_ENTRIES) * SQE_BYTES, OFF_SQES);
    } catch (IOException e) {
      if (mapped != null) {
        unmap(mapped);
      }
      Libc.close(fd);
      throw e;
    }
    queues = mapped;
    for (int i = 0; i <= sqMask; i++) {
      queues.putInt(param(SQ_ARRAY) + i * Integer.BYTES, i);
    }
  }

  private int param(int field) {
    return params.getInt(field);
  }

  private ByteBuffer map(int bytes, long offset) throws IOException {
    long address = Libc.mmap(0, bytes, PROT_READ_WRITE, MAP_SHARED_POPULATE, fd, offset);
    return Libc.bufferAt(Errno.check("mmap", address), bytes).order(ByteOrder.nativeOrder());
  }

  private static void unmap(ByteBuffer mapping) {
    Libc.munmap(Libc.addressOf(mapping), mapping.capacity());
  }

  /** Whether {@link #enter} takes a time-out (Linux 5.11). */
  boolean canTimeOut() {
    return (param(FEATURES) & FEAT_EXT_ARG) != 0;
  }

  /** Queues a request for the next {@link #enter}. An entry's other fields stay zero for good. */
  void push(int op, int file, long address, int bytes, long offset, int tag) {
    int at = (sqTail & sqMask) * SQE_BYTES;
    sqes.put(at, (byte) op)
        .putInt(at + SQE_FD, file)
        .putLong(at + SQE_OFFSET, offset)
        .putLong(at + SQE_ADDRESS, address)
        .putInt(at + SQE_LENGTH, bytes)
        .putLong(at + SQE_TAG, tag);
    INT.setRelease(queues, param(SQ_TAIL), ++sqTail);
  }

  /**
   * The queued requests that the kernel has not taken yet. It may take fewer than it is offered.
   */
  final int unsubmitted() {
    return sqTail - (int) INT.getAcquire(queues, param(SQ_HEAD));
  }

  /** Takes back the newest unsubmitted request, and gives its tag. */
  final int retract() {
    INT.setRelease(queues, param(SQ_TAIL), --sqTail);
    return (int) sqes.getLong((sqTail & sqMask) * SQE_BYTES + SQE_TAG);
  }

  /**
   * Submits requests, and waits until {@code results} are there. It may return early even on
   * success, so only the queues tell what happened.
   *
   * @return 0, or the errno
   */
  int enter(int submit, int results, long timeoutNanos) {
    long outcome;
    if (timeoutNanos == FOREVER) {
      outcome = Libc.syscall(SYS_ENTER, fd, submit, results, ENTER_GETEVENTS, 0, 0);
    } else {
      params.putLong(TIMESPEC, timeoutNanos / 1_000_000_000);
      params.putLong(TIMESPEC + Long.BYTES, timeoutNanos % 1_000_000_000);
      int flags = ENTER_GETEVENTS | ENTER_EXT_ARG;
      outcome =
          Libc.syscall(
              SYS_ENTER, fd, submit, results, flags, paramsAddress + WAIT_ARG, WAIT_ARG_BYTES);
    }
    return outcome < 0 ? Libc.errno() : 0;
  }

  final boolean hasResult() {
    return cqHead != (int) INT.getAcquire(queues, param(CQ_TAIL));
  }

  /** Hands over the oldest result, if there is one. */
  boolean reap(Results results) {
    if (!hasResult()) {
      return false;
    }
    int at = param(CQ_CQES) + (cqHead & cqMask) * CQE_BYTES;
    int tag = (int) queues.getLong(at);
    int result = queues.getInt(at + CQE_RESULT);
    INT.setRelease(queues, param(CQ_HEAD), ++cqHead);
    results.accept(tag, result);
    return true;
  }

  @Override
  public void close() {
    unmap(sqes);
    unmap(queues);
    Libc.close(fd);
  }
}
