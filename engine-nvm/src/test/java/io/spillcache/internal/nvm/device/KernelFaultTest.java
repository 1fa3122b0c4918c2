package io.spillcache.internal.nvm.device;

import static io.spillcache.internal.nvm.device.Blocks.BLOCK;
import static io.spillcache.internal.nvm.device.Blocks.MIB;
import static io.spillcache.internal.nvm.device.Blocks.assertBatchHolds;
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
import static io.spillcache.internal.nvm.device.FaultyKernel.EPERM;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.spillcache.internal.nvm.device.Blocks.Outcome;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The native paths under a real kernel that is made to do the rare things its manuals allow. */
@ParameterizedClass
@EnumSource(names = {"IO_URING", "LINUX_AIO"})
@Timeout(60)
class KernelFaultTest {
  private static final int EIO = 5;
  private static final int EBUSY = 16;
  private static final int ENOSPC = 28;
  private static final Duration BRIEF = Duration.ofMillis(20);
  private static final Duration AMPLE = Duration.ofSeconds(30);

  @Parameter NativePath path;
  @TempDir Path directory;
  private FaultyKernel kernel;
  private Device device;
  private int processors = 2;
  private int closeMillis = 30_000;

  private void open(Duration patience) throws IOException {
    LogFile log = logFile(directory, Kind.BYTES);
    Kind.assumeNative(path);
    Kind.assumeDirectIo(log);
    kernel = new FaultyKernel(path);
    device =
        Blocks.open(
            log,
            () -> new Crew(Kind.NAME, Thread::new, Duration.ofMillis(closeMillis)),
            kernel,
            patience,
            processors);
    assertThat(device.ioPath()).isEqualTo(path.ioPath);
    write(device, 0, 32 * BLOCK);
  }

  @AfterEach
  void close() {
    if (device != null) {
      kernel.endHangs();
      device.close();
      kernel.close();
      assertThat(threadsOf(Kind.NAME)).isEmpty();
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 512})
  void shortTransfersGoOnFromTheLastWholeBlock(int oddSector) throws IOException {
    open(AMPLE);
    kernel.longestTransfer = 3 * BLOCK;
    kernel.outcome = result -> result == 3 * BLOCK ? 2 * BLOCK + oddSector : result;
    write(device, MIB, 16 * BLOCK);
    assertHolds(device, MIB, 16 * BLOCK);
  }

  @ParameterizedTest
  @ValueSource(ints = {Errno.EINTR, Errno.EAGAIN, EBUSY})
  void refusedCallsAreRepeated(int errno) throws IOException {
    open(AMPLE);
    AtomicInteger calls = new AtomicInteger();
    kernel.refusal = () -> calls.incrementAndGet() % 5 == 0 ? 0 : errno;
    write(device, MIB, BLOCK);
    assertHolds(device, MIB, BLOCK);
    assertThat(calls).hasValueGreaterThan(10);
  }

  @ParameterizedTest
  @ValueSource(ints = {Errno.EINTR, Errno.EAGAIN, Errno.ECANCELED})
  void interruptedRequestsAreRepeatedButNotForEver(int errno) throws IOException {
    open(AMPLE);
    AtomicInteger results = new AtomicInteger();
    kernel.outcome =
        result -> result < BLOCK || results.incrementAndGet() % 4 == 0 ? result : -errno;
    write(device, MIB, BLOCK);
    assertHolds(device, MIB, BLOCK);
    kernel.outcome = result -> -errno;
    assertThat(readWaiting(device, 0, buffer(BLOCK)).failure())
        .hasMessageContaining("errno " + errno);
  }

  @ParameterizedTest
  @ValueSource(ints = {EIO, ENOSPC})
  void errorsFailTheirTransferAlone(int errno) throws IOException {
    open(AMPLE);
    kernel.outcome = result -> result == 2 * BLOCK ? -errno : result;
    assertThat(startWrite(device, MIB, buffer(2 * BLOCK)).failure())
        .hasMessageContainingAll("write of 8192 bytes", "errno " + errno);
    assertThat(readWaiting(device, 0, buffer(2 * BLOCK)).failure())
        .hasMessageContaining("errno " + errno);
    assertHolds(device, 0, BLOCK);
  }

  @Test
  void aLastingRefusalFailsTransfersUntilItEnds() throws IOException {
    open(BRIEF);
    kernel.refusal = () -> EPERM;
    assertThat(startRead(device, 0, buffer(BLOCK)).failure()).hasMessageContaining("errno 1");
    assertThat(readWaiting(device, 0, buffer(BLOCK)).failure()).hasMessageContaining("errno 1");
    kernel.refusal = () -> 0;
    assertHolds(device, 0, BLOCK);
  }

  @Test
  void aRequestThatALastingRefusalCutsOffCompletesOnce() throws IOException {
    open(BRIEF);
    kernel.hangs = bytes -> bytes == 2 * BLOCK;
    Outcome cutOff = startRead(device, 0, buffer(2 * BLOCK));
    assertHolds(device, 0, BLOCK);
    kernel.refusal = () -> EPERM;
    assertThat(startRead(device, 0, buffer(BLOCK)).failure()).isNotNull();
    assertThat(cutOff.failure()).hasMessageContaining("Submitting to " + path.ioPath);
    kernel.refusal = () -> 0;
    kernel.endHangs();
    device.close();
    assertThat(cutOff.calls).hasValue(1);
  }

  @Test
  void aFloodNeverOverfillsTheQueuesEvenIfTakenOneAtATime() throws IOException {
    open(AMPLE);
    kernel.largestBatch = 1;
    kernel.hangs = bytes -> bytes == BLOCK;
    List<Outcome> reads = new ArrayList<>();
    ByteBuffer into = buffer(BLOCK);
    for (int i = 0; i < 1000; i++) {
      reads.add(startRead(device, 0, into));
    }
    write(device, MIB, 2 * BLOCK);
    kernel.endHangs();
    reads.forEach(Outcome::succeeds);
    assertThat(kernel.mostInFlight.get()).isBetween(200, 256);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void bigTransfersStarveNoOtherKind(boolean writes) throws IOException {
    open(AMPLE);
    kernel.hangs = bytes -> bytes == 20 * BLOCK;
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
    kernel.endHangs();
    big.forEach(Outcome::succeeds);
  }

  @Test
  void aWaitingBatchIsSubmittedInStepsAndCompletesOnItsCaller() throws IOException {
    open(AMPLE);
    assertThat(readWaiting(device, 0, buffer(BLOCK)).thread).isSameAs(Thread.currentThread());
    assertThat(assertBatchHolds(device, 32))
        .allMatch(read -> read.thread == Thread.currentThread());
    assertThat(kernel.largestSubmission).hasValue(PrivateQueues.STEP);
  }

  @Test
  void aBatchThatIsTakenInPartOrFailsInPartGoesOnElsewhere() throws IOException {
    open(AMPLE);
    kernel.largestBatch = 2;
    AtomicInteger results = new AtomicInteger();
    kernel.outcome =
        result -> result == BLOCK && results.incrementAndGet() % 3 == 0 ? -Errno.EAGAIN : result;
    List<Outcome> reads = assertBatchHolds(device, 32);
    device.close();
    assertThat(reads).allMatch(read -> read.calls.get() == 1);
  }

  @Test
  void aPassingLackOfMemoryIsLoggedOnceAndCostsPrivateQueuesOnlyForAWhile() throws IOException {
    open(BRIEF);
    AtomicInteger refusals = new AtomicInteger();
    kernel.setupRefusal = () -> refusals.incrementAndGet() <= 3 ? Errno.ENOMEM : 0;
    try (Logged logged = Logged.quietly()) {
      Outcome read;
      do {
        read = readWaiting(device, 0, buffer(BLOCK));
        read.succeeds();
      } while (read.thread != Thread.currentThread());
      assertThat(refusals).hasValueGreaterThan(3);
      assertThat(logged.lines()).singleElement().asString().contains("errno 12", "free memory");
    }
  }

  @Test
  void anErrorAtAnyCallOfTheKernelFailsNoTransfer() throws IOException {
    open(AMPLE);
    AtomicInteger countdown = new AtomicInteger();
    kernel.beforeCall =
        () -> {
          if (countdown.decrementAndGet() == 0) {
            throw new OutOfMemoryError("injected");
          }
        };
    List<Outcome> all = new ArrayList<>();
    try (Logged logged = Logged.throwing()) {
      for (int step = 1; countdown.get() <= 0 && step < 200; step++) {
        countdown.set(step);
        write(device, MIB + step * (long) BLOCK, BLOCK);
        assertHolds(device, MIB + step * (long) BLOCK, BLOCK);
        all.addAll(assertBatchHolds(device, 4));
      }
      countdown.set(1);
      device.close();
      assertThat(logged.lines()).isNotEmpty();
    }
    assertThat(all).hasSizeGreaterThan(40).allMatch(read -> read.calls.get() == 1);
  }

  @Test
  void aReadAvoidsAnIoThreadThatIsBehind() throws IOException {
    processors = 8;
    open(AMPLE);
    // All arrive at once, and the first holds its thread.
    CompletableFuture<Thread> held = new CompletableFuture<>();
    CompletableFuture<Void> release = new CompletableFuture<>();
    kernel.gathered = 32;
    for (int i = 0; i < 32; i++) {
      device.read(
          0,
          buffer(BLOCK),
          failure -> {
            held.complete(Thread.currentThread());
            release.join();
          });
    }
    Thread behind = held.join();
    kernel.gathered = 0;
    Outcome read = startRead(device, 0, buffer(BLOCK));
    try {
      read.succeeds();
      assertThat(read.thread).isNotSameAs(behind);
    } finally {
      release.complete(null);
    }
  }

  @Test
  void aLimitThatCostsSomeIoThreadsIsLoggedAndLeavesTheOthers() throws IOException {
    LogFile log = logFile(directory, MIB);
    Kind.assumeNative(path);
    Kind.assumeDirectIo(log);
    kernel = new FaultyKernel(path);
    AtomicInteger queues = new AtomicInteger(path.needsBlockingLoop() ? 3 : 2);
    kernel.setupRefusal = () -> queues.decrementAndGet() < 0 ? Errno.EMFILE : 0;
    try (Logged logged = Logged.quietly()) {
      device = Blocks.open(log, () -> new Crew(Kind.NAME), kernel, AMPLE, 64);
      assertThat(logged.lines())
          .singleElement()
          .asString()
          .contains("2 I/O threads in place of 16", "RLIMIT_NOFILE");
      write(device, 0, BLOCK);
      assertHolds(device, 0, BLOCK);
    }
  }

  @Test
  void aSubmissionThatBlocksHoldsUpNoRead() throws IOException {
    assumeTrue(path.needsBlockingLoop());
    open(AMPLE);
    CompletableFuture<Void> thaw = new CompletableFuture<>();
    CompletableFuture<Void> frozen = new CompletableFuture<>();
    kernel.beforeSubmittingAWrite =
        () -> {
          frozen.complete(null);
          thaw.join();
        };
    Outcome write = startWrite(device, MIB, buffer(BLOCK));
    frozen.join();
    assertHolds(device, 0, BLOCK);
    assertThat(write.future).isNotDone();
    thaw.complete(null);
    write.succeeds();
  }

  @Test
  void waitingReadsThatTimeOutCompleteOnceEvenIfTheirCallerExits() throws Exception {
    open(BRIEF);
    kernel.hangs = bytes -> true;
    List<Outcome> reads = new ArrayList<>();
    List<ByteBuffer> buffers = new ArrayList<>();
    for (int i = 0; i < PrivateQueues.COUNT + 2; i++) {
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
    kernel.endHangs();
    reads.forEach(Outcome::succeeds);
    device.close();
    assertThat(reads).allMatch(read -> read.calls.get() == 1);
    assertThat(buffers).allMatch(into -> into.mismatch(contents(0, BLOCK)) == -1);
  }

  @Test
  void closingAHungDeviceReturnsAndFreesItOnceTheKernelLetsGo() throws Exception {
    closeMillis = 50;
    open(AMPLE);
    kernel.hangs = bytes -> bytes == 2 * BLOCK;
    Outcome hung = startRead(device, 0, buffer(2 * BLOCK));
    assertHolds(device, 0, BLOCK);
    device.close();
    assertThat(hung.future).as("the kernel still has the buffer").isNotDone();
    kernel.endHangs();
    assertThat(hung.failure()).hasMessageContaining("closed");
    for (Thread thread : threadsOf(Kind.NAME)) {
      thread.join();
    }
    assertThat(kernelObjects(directory)).noneMatch(name -> name.endsWith("/log"));
  }
}
