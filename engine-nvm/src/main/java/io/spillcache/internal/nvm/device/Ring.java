package io.spillcache.internal.nvm.device;

import io.spillcache.internal.core.Libc;
import java.io.IOException;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/**
 * One io_uring: its layout and its system calls, as in {@code linux/io_uring.h}. The completion
 * queue is twice as long as the submission queue, so it never overflows.
 */
final class Ring implements KernelQueue {
  private static final int OP_READ = 22;
  private static final int OP_WRITE = 23;

  /** COOP_TASKRUN (Linux 5.19): a completion does not interrupt the thread that submitted. */
  static final int ANY_THREAD = 1 << 8;

  /** With SINGLE_ISSUER and DEFER_TASKRUN (Linux 6.1), for a ring that only its maker uses. */
  static final int ONE_THREAD = ANY_THREAD | 1 << 12 | 1 << 13;

  private static final int SYS_SETUP = 425;
  private static final int SYS_ENTER = 426;
  private static final int ENTER_GETEVENTS = 1;
  private static final int ENTER_EXT_ARG = 1 << 3;
  private static final int FEAT_SINGLE_MMAP = 1;
  private static final int FEAT_EXT_ARG = 1 << 8;
  private static final long OFF_SQES = 0x10000000L;
  private static final int PROT_READ_WRITE = 3;
  private static final int MAP_SHARED_POPULATE = 0x8001;

  // struct io_uring_params, followed by our io_uring_getevents_arg, __kernel_timespec and
  // room for the count of an eventfd.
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
  private static final int EVENT_COUNT = TIMESPEC + 16;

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

  private final ByteBuffer params =
      ByteBuffer.allocateDirect(EVENT_COUNT + Long.BYTES).order(ByteOrder.nativeOrder());
  private final long paramsAddress = Libc.addressOf(params);
  private final int fd;
  private final ByteBuffer queues;
  private final ByteBuffer sqes;
  private final int sqMask;
  private final int cqMask;
  private long queuesAddress;
  private int queuesBytes;
  private long sqesAddress;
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
    try {
      if ((param(FEATURES) & FEAT_SINGLE_MMAP) == 0) {
        throw new IOException("This kernel's io_uring is too old");
      }
      // A seccomp filter may let the one call through and refuse the other.
      Errno.check("io_uring_enter", Libc.syscall(SYS_ENTER, fd, 0, 0, 0, 0, 0));
      int sqEnd = param(SQ_ARRAY) + param(SQ_ENTRIES) * Integer.BYTES;
      queuesBytes = Math.max(sqEnd, param(CQ_CQES) + param(CQ_ENTRIES) * CQE_BYTES);
      queuesAddress = map(queuesBytes, 0);
      queues = Libc.bufferAt(queuesAddress, queuesBytes).order(ByteOrder.nativeOrder());
      sqesAddress = map(sqesBytes(), OFF_SQES);
      sqes = Libc.bufferAt(sqesAddress, sqesBytes()).order(ByteOrder.nativeOrder());
    } catch (Throwable e) {
      close();
      throw e;
    }
    for (int i = 0; i <= sqMask; i++) {
      queues.putInt(param(SQ_ARRAY) + i * Integer.BYTES, i);
    }
  }

  /** A ring with flags that newer kernels serve for less, or else without. */
  static Ring preferring(int entries, int flags) throws IOException {
    try {
      return new Ring(entries, flags);
    } catch (IOException olderKernel) {
      return new Ring(entries, 0);
    }
  }

  private int param(int field) {
    return params.getInt(field);
  }

  private int sqesBytes() {
    return param(SQ_ENTRIES) * SQE_BYTES;
  }

  private long map(int bytes, long offset) throws IOException {
    return Errno.check(
        "mmap", Libc.mmap(0, bytes, PROT_READ_WRITE, MAP_SHARED_POPULATE, fd, offset));
  }

  /** Since Linux 5.11. */
  @Override
  public boolean canTimeOut() {
    return (param(FEATURES) & FEAT_EXT_ARG) != 0;
  }

  /** An entry's other fields stay zero for good. */
  @Override
  public void push(boolean write, int file, long address, int bytes, long offset, int tag) {
    int at = (sqTail & sqMask) * SQE_BYTES;
    sqes.put(at, (byte) (write ? OP_WRITE : OP_READ))
        .putInt(at + SQE_FD, file)
        .putLong(at + SQE_OFFSET, offset)
        .putLong(at + SQE_ADDRESS, address)
        .putInt(at + SQE_LENGTH, bytes)
        .putLong(at + SQE_TAG, tag);
    publishTail(sqTail + 1);
  }

  private void publishTail(int tail) {
    INT.setRelease(queues, param(SQ_TAIL), tail);
    sqTail = tail;
  }

  @Override
  public void listen(int eventfd, int tag) {
    push(false, eventfd, paramsAddress + EVENT_COUNT, Long.BYTES, 0, tag);
  }

  @Override
  public int unsubmitted() {
    return sqTail - (int) INT.getAcquire(queues, param(SQ_HEAD));
  }

  @Override
  public int retract() {
    publishTail(sqTail - 1);
    return (int) sqes.getLong((sqTail & sqMask) * SQE_BYTES + SQE_TAG);
  }

  @Override
  public int enter(int submit, int results, long timeoutNanos) {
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

  @Override
  public boolean hasResult() {
    return cqHead != (int) INT.getAcquire(queues, param(CQ_TAIL));
  }

  @Override
  public boolean reap(Results results) {
    if (!hasResult()) {
      return false;
    }
    int at = param(CQ_CQES) + (cqHead & cqMask) * CQE_BYTES;
    int tag = (int) queues.getLong(at);
    int result = queues.getInt(at + CQE_RESULT);
    INT.setRelease(queues, param(CQ_HEAD), cqHead + 1);
    cqHead++;
    results.accept(tag, result);
    return true;
  }

  @Override
  public void close() {
    if (sqesAddress != 0) {
      Libc.munmap(sqesAddress, sqesBytes());
    }
    if (queuesAddress != 0) {
      Libc.munmap(queuesAddress, queuesBytes);
    }
    Libc.close(fd);
  }
}
