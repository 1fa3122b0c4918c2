package io.spillcache.internal.nvm.device;

import io.spillcache.internal.core.Libc;
import io.spillcache.internal.nvm.device.KernelQueue.User;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntPredicate;
import java.util.function.IntSupplier;
import java.util.function.IntUnaryOperator;

/** Real queues of one native path, which misbehave as a test says. */
final class FaultyKernel implements KernelQueue.Factory {
  static final int EPERM = 1;
  private static final int EFD_SEMAPHORE = 1;
  private static final int HUNG = 1 << 20;

  // Each gives an errno, or 0.
  volatile IntSupplier setupRefusal = () -> 0;
  volatile IntSupplier refusal = () -> 0;

  volatile IntUnaryOperator outcome = result -> result;
  volatile int longestTransfer = Integer.MAX_VALUE;
  volatile int largestBatch = Integer.MAX_VALUE;
  volatile Runnable beforeCall = () -> {};
  volatile Runnable beforeSubmittingAWrite = () -> {};

  /** Requests of these lengths hang: they listen to an empty eventfd, and end as cancelled. */
  volatile IntPredicate hangs = bytes -> false;

  /** No transfer's result is handed on until this many have ended in its queue. */
  volatile int gathered;

  final AtomicInteger mostInFlight = new AtomicInteger();
  final AtomicInteger largestSubmission = new AtomicInteger();

  private final String ioPath;
  private final int gate = Libc.eventfd(0, EFD_SEMAPHORE);
  private final ByteBuffer count = Blocks.buffer(Device.BLOCK).order(ByteOrder.nativeOrder());

  FaultyKernel(NativePath path) {
    ioPath = path.ioPath;
  }

  @Override
  public KernelQueue open(NativePath path, User user) throws IOException {
    int errno = path.ioPath.equals(ioPath) ? setupRefusal.getAsInt() : EPERM;
    if (errno != 0) {
      throw Errno.failure("Setting up", errno);
    }
    beforeCall.run();
    if (path != NativePath.LINUX_AIO) {
      return new Queue(path.open(user));
    }
    // Whether a request would block depends on the machine's load, so only a test says that it
    // does.
    return new Queue(NativePath.LINUX_AIO_WITHOUT_NOWAIT.open(user)) {
      @Override
      public boolean canTimeOut() {
        return true;
      }
    };
  }

  void endHangs() {
    hangs = bytes -> false;
    Libc.write(gate, Libc.addressOf(count.putLong(0, 10_000)), Long.BYTES);
  }

  void close() {
    Libc.close(gate);
  }

  private class Queue extends ForwardingQueue {
    private final List<Integer> withheld = new ArrayList<>();
    private int inFlight;
    private boolean writePushed;

    Queue(KernelQueue real) {
      super(real);
    }

    @Override
    void beforeCall() {
      beforeCall.run();
    }

    @Override
    public void push(boolean write, int file, long address, int bytes, long offset, int tag) {
      if (hangs.test(bytes)) {
        super.listen(gate, tag | HUNG);
      } else {
        super.push(write, file, address, Math.min(bytes, longestTransfer), offset, tag);
      }
      writePushed |= write;
      mostInFlight.accumulateAndGet(++inFlight, Math::max);
    }

    @Override
    public void listen(int eventfd, int tag) {
      super.listen(eventfd, tag);
      mostInFlight.accumulateAndGet(++inFlight, Math::max);
    }

    @Override
    public int retract() {
      int tag = super.retract() & ~HUNG;
      inFlight--;
      return tag;
    }

    @Override
    public int enter(int submit, int results, long timeoutNanos) {
      int errno = refusal.getAsInt();
      if (errno != 0) {
        return errno;
      }
      if (writePushed) {
        writePushed = false;
        beforeSubmittingAWrite.run();
      }
      largestSubmission.accumulateAndGet(submit, Math::max);
      // Having taken only some requests, the kernel does not wait.
      return submit > largestBatch
          ? super.enter(largestBatch, 0, timeoutNanos)
          : super.enter(submit, results, timeoutNanos);
    }

    @Override
    public boolean reap(Results results) {
      return super.reap(
          (tag, result) -> {
            inFlight--;
            int told = (tag & HUNG) != 0 ? -Errno.ECANCELED : outcome.applyAsInt(result);
            if (gathered == 0 || result != Device.BLOCK) {
              results.accept(tag & ~HUNG, told);
            } else if (withheld.add(tag) && withheld.size() == gathered) {
              withheld.forEach(each -> results.accept(each, Device.BLOCK));
              withheld.clear();
            }
          });
    }
  }
}
