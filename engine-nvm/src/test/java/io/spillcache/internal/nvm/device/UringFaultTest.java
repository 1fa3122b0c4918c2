package io.spillcache.internal.nvm.device;

import static io.spillcache.internal.nvm.device.Blocks.BLOCK;
import static io.spillcache.internal.nvm.device.Blocks.MIB;
import static io.spillcache.internal.nvm.device.Blocks.assertHolds;
import static io.spillcache.internal.nvm.device.Blocks.buffer;
import static io.spillcache.internal.nvm.device.Blocks.contents;
import static io.spillcache.internal.nvm.device.Blocks.kernelObjects;
import static io.spillcache.internal.nvm.device.Blocks.logFile;
import static io.spillcache.internal.nvm.device.Blocks.readWaiting;
import static io.spillcache.internal.nvm.device.Blocks.startRead;
import static io.spillcache.internal.nvm.device.Blocks.startWrite;
import static io.spillcache.internal.nvm.device.Blocks.threadsOf;
import static io.spillcache.internal.nvm.device.Blocks.write;
import static org.assertj.core.api.Assertions.assertThat;

import io.spillcache.internal.core.Libc;
import io.spillcache.internal.nvm.device.Blocks.Outcome;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.IntPredicate;
import java.util.function.IntSupplier;
import java.util.function.IntUnaryOperator;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** io_uring under a real kernel that is made to do the rare things that its manual allows. */
@Timeout(60)
class UringFaultTest {
  private static final int EPERM = 1;
  private static final int EIO = 5;
  private static final int EBUSY = 16;
  private static final int ENOSPC = 28;
  private static final int EFD_SEMAPHORE = 1;
  private static final Duration BRIEF = Duration.ofMillis(20);
  private static final Duration AMPLE = Duration.ofSeconds(30);

  @TempDir Path directory;
  private Device device;

  private volatile IntSupplier refusal = () -> 0;
  private volatile IntUnaryOperator outcome = result -> result;
  private volatile int longestTransfer = Integer.MAX_VALUE;
  private volatile int largestBatch = Integer.MAX_VALUE;
  private final AtomicInteger mostInFlight = new AtomicInteger();

  /** Requests of these lengths hang: they read an empty eventfd, and end as cancelled. */
  private volatile IntPredicate hangs = bytes -> false;

  private int gate = -1;
  private final ByteBuffer gateMemory = buffer(BLOCK).order(ByteOrder.nativeOrder());

  private final class Faulty extends Ring {
    private static final int HUNG = 1 << 20;
    private int inFlight;

    Faulty(int entries, int flags) throws IOException {
      super(entries, flags);
    }

    @Override
    void push(int op, int file, long address, int bytes, long offset, int tag) {
      mostInFlight.accumulateAndGet(++inFlight, Math::max);
      if (bytes >= BLOCK && hangs.test(bytes)) {
        super.push(OP_READ, gate, Libc.addressOf(gateMemory) + 8, 8, 0, tag | HUNG);
      } else {
        super.push(op, file, address, Math.min(bytes, longestTransfer), offset, tag);
      }
    }

    @Override
    int enter(int submit, int results, long timeoutNanos) {
      int errno = refusal.getAsInt();
      if (errno != 0) {
        return errno;
      }
      // Having taken only some requests, the kernel does not wait.
      return submit > largestBatch
          ? super.enter(largestBatch, 0, timeoutNanos)
          : super.enter(submit, results, timeoutNanos);
    }

    @Override
    boolean reap(Results results) {
      return super.reap(
          (tag, result) -> {
            inFlight--;
            results.accept(
                tag & ~HUNG, (tag & HUNG) != 0 ? -Errno.ECANCELED : outcome.applyAsInt(result));
          });
    }
  }

  private void open(Duration patience) throws IOException {
    LogFile log = logFile(directory, Kind.BYTES);
    Kind.assumeIoUring();
    Kind.assumeDirectIo(log);
    gate = Libc.eventfd(0, EFD_SEMAPHORE);
    device = UringDevice.openOrFallBack(log, Kind.NAME, Faulty::new, patience);
    assertThat(device.ioPath()).isEqualTo("io_uring");
    write(device, 0, 32 * BLOCK);
  }

  private void endHangs() {
    hangs = bytes -> false;
    Libc.write(gate, Libc.addressOf(gateMemory.putLong(0, 1000)), 8);
  }

  @AfterEach
  void close() {
    if (device != null) {
      endHangs();
      device.close();
      Libc.close(gate);
      assertThat(threadsOf(Kind.NAME)).isEmpty();
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 512})
  void shortTransfersGoOnFromTheLastWholeBlock(int oddSector) throws IOException {
    open(AMPLE);
    longestTransfer = 3 * BLOCK;
    outcome = result -> result == 3 * BLOCK ? 2 * BLOCK + oddSector : result;
    write(device, MIB, 16 * BLOCK);
    assertHolds(device, MIB, 16 * BLOCK);
  }

  @ParameterizedTest
  @ValueSource(ints = {Errno.EINTR, Errno.EAGAIN, EBUSY})
  void refusedCallsAreRepeated(int errno) throws IOException {
    open(AMPLE);
    AtomicInteger calls = new AtomicInteger();
    refusal = () -> calls.incrementAndGet() % 5 == 0 ? 0 : errno;
    write(device, MIB, BLOCK);
    assertHolds(device, MIB, BLOCK);
    assertThat(calls).hasValueGreaterThan(10);
  }

  @ParameterizedTest
  @ValueSource(ints = {Errno.EINTR, Errno.EAGAIN, Errno.ECANCELED})
  void interruptedRequestsAreRepeatedButNotForEver(int errno) throws IOException {
    open(AMPLE);
    AtomicInteger results = new AtomicInteger();
    outcome = result -> result < BLOCK || results.incrementAndGet() % 4 == 0 ? result : -errno;
    write(device, MIB, BLOCK);
    assertHolds(device, MIB, BLOCK);
    outcome = result -> -errno;
    assertThat(readWaiting(device, 0, buffer(BLOCK)).failure())
        .hasMessageContaining("errno " + errno);
  }

  @ParameterizedTest
  @ValueSource(ints = {EIO, ENOSPC})
  void errorsFailTheirTransferAlone(int errno) throws IOException {
    open(AMPLE);
    outcome = result -> result == 2 * BLOCK ? -errno : result;
    assertThat(startWrite(device, MIB, buffer(2 * BLOCK)).failure())
        .hasMessageContainingAll("write of 8192 bytes", "errno " + errno);
    assertThat(readWaiting(device, 0, buffer(2 * BLOCK)).failure())
        .hasMessageContaining("errno " + errno);
    assertHolds(device, 0, BLOCK);
  }

  @Test
  void aLastingRefusalFailsTransfersUntilItEnds() throws IOException {
    open(BRIEF);
    refusal = () -> EPERM;
    assertThat(startRead(device, 0, buffer(BLOCK)).failure()).hasMessageContaining("errno 1");
    assertThat(readWaiting(device, 0, buffer(BLOCK)).failure()).hasMessageContaining("errno 1");
    refusal = () -> 0;
    assertHolds(device, 0, BLOCK);
  }

  @Test
  void aRequestThatALastingRefusalCutsOffCompletesOnce() throws IOException {
    open(BRIEF);
    hangs = bytes -> bytes == 2 * BLOCK;
    Outcome cutOff = startRead(device, 0, buffer(2 * BLOCK));
    assertHolds(device, 0, BLOCK);
    refusal = () -> EPERM;
    assertThat(startRead(device, 0, buffer(BLOCK)).failure()).isNotNull();
    assertThat(cutOff.failure()).hasMessageContaining("io_uring_enter");
    refusal = () -> 0;
    endHangs();
    device.close();
    assertThat(cutOff.calls).hasValue(1);
  }

  @Test
  void aFloodNeverOverfillsTheQueuesEvenIfTakenOneAtATime() throws IOException {
    open(AMPLE);
    largestBatch = 1;
    hangs = bytes -> bytes == BLOCK;
    List<Outcome> reads = new ArrayList<>();
    ByteBuffer into = buffer(BLOCK);
    for (int i = 0; i < 1000; i++) {
      reads.add(startRead(device, 0, into));
    }
    write(device, MIB, 2 * BLOCK);
    endHangs();
    reads.forEach(Outcome::succeeds);
    assertThat(mostInFlight.get()).isBetween(200, 256);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void bigTransfersStarveNoOtherKind(boolean writes) throws IOException {
    open(AMPLE);
    hangs = bytes -> bytes == 20 * BLOCK;
    List<Outcome> big = new ArrayList<>();
    ByteBuffer buffer = buffer(20 * BLOCK);
    for (int i = 0; i < 300; i++) {
      big.add(writes ? startWrite(device, MIB, buffer) : startRead(device, 0, buffer));
    }
    assertHolds(device, 0, BLOCK);
    if (writes) {
      assertHolds(device, 0, 32 * BLOCK);
    } else {
      write(device, MIB, 32 * BLOCK);
    }
    assertThat(big).noneMatch(each -> each.future.isDone());
    endHangs();
    big.forEach(Outcome::succeeds);
  }

  @Test
  void aWaitingReadCompletesOnItsCaller() throws IOException {
    open(AMPLE);
    assertThat(readWaiting(device, 0, buffer(BLOCK)).thread).isSameAs(Thread.currentThread());
  }

  @Test
  void waitingReadsThatTimeOutCompleteOnceEvenIfTheirCallerExits() throws Exception {
    open(BRIEF);
    hangs = bytes -> true;
    List<Outcome> reads = new ArrayList<>();
    List<ByteBuffer> buffers = new ArrayList<>();
    for (int i = 0; i < 10; i++) { // more than there are rings
      ByteBuffer into = buffer(BLOCK);
      AtomicReference<Outcome> read = new AtomicReference<>();
      Thread caller = new Thread(() -> read.set(readWaiting(device, 0, into)));
      if (i == 0) {
        caller.start();
        caller.join();
      } else {
        read.set(readWaiting(device, 0, into));
      }
      reads.add(read.get());
      buffers.add(into);
    }
    assertThat(reads).noneMatch(read -> read.future.isDone());
    endHangs();
    reads.forEach(Outcome::succeeds);
    device.close();
    assertThat(reads).allMatch(read -> read.calls.get() == 1);
    assertThat(buffers).allMatch(into -> into.mismatch(contents(0, BLOCK)) == -1);
  }

  @Test
  void closingAHungDeviceReturnsAndFreesItOnceTheKernelLetsGo() throws Exception {
    open(AMPLE);
    hangs = bytes -> bytes == 2 * BLOCK;
    Outcome hung = startRead(device, 0, buffer(2 * BLOCK));
    assertHolds(device, 0, BLOCK);
    device.close();
    assertThat(hung.future).as("the kernel still has the buffer").isNotDone();
    endHangs();
    assertThat(hung.failure()).hasMessageContaining("closed");
    threadsOf(Kind.NAME).forEach(IoThreads::join);
    assertThat(kernelObjects(directory)).noneMatch(name -> name.endsWith("/log"));
  }
}
