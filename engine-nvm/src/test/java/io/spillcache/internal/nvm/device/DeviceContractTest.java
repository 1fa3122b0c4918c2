package io.spillcache.internal.nvm.device;

import static io.spillcache.internal.nvm.device.Blocks.BLOCK;
import static io.spillcache.internal.nvm.device.Blocks.MIB;
import static io.spillcache.internal.nvm.device.Blocks.assertBatchHolds;
import static io.spillcache.internal.nvm.device.Blocks.assertHolds;
import static io.spillcache.internal.nvm.device.Blocks.buffer;
import static io.spillcache.internal.nvm.device.Blocks.contents;
import static io.spillcache.internal.nvm.device.Blocks.kernelObjects;
import static io.spillcache.internal.nvm.device.Blocks.readAllWaiting;
import static io.spillcache.internal.nvm.device.Blocks.readWaiting;
import static io.spillcache.internal.nvm.device.Blocks.startRead;
import static io.spillcache.internal.nvm.device.Blocks.startWrite;
import static io.spillcache.internal.nvm.device.Blocks.threadsOf;
import static io.spillcache.internal.nvm.device.Blocks.write;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import io.spillcache.internal.nvm.device.Blocks.Outcome;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

/** What {@link Device} promises, on every kind of device. */
@ParameterizedClass
@EnumSource(Kind.class)
@Timeout(60)
class DeviceContractTest {
  @Parameter Kind kind;
  @TempDir Path directory;
  private int kernelObjectsBefore;
  private Device device;

  @BeforeEach
  void open() throws IOException {
    kernelObjectsBefore = kernelObjects(directory).size();
    device = kind.open(directory);
    assertThat(device.ioPath()).isEqualTo(kind.ioPath);
  }

  @AfterEach
  void closingLeavesNothing() throws IOException {
    if (device != null) {
      device.close();
      assertThat(threadsOf(Kind.NAME)).isEmpty();
      assertThat(kernelObjects(directory)).hasSizeLessThanOrEqualTo(kernelObjectsBefore);
    }
  }

  @Test
  void readsCutAcrossWrites() {
    write(device, 0, BLOCK);
    write(device, BLOCK, 5 * BLOCK);
    write(device, 6 * BLOCK, 2 * MIB + BLOCK);
    assertHolds(device, 0, BLOCK);
    assertHolds(device, 5 * BLOCK, 3 * BLOCK);
    assertHolds(device, 0, 2 * MIB + 7 * BLOCK);
  }

  @Test
  void aBatchOfAnySizeIsAcceptedWholeOrNotAtAll() {
    write(device, 0, 2 * MIB);
    for (int blocks : new int[] {0, 1, 32, 300}) {
      assertThat(assertBatchHolds(device, blocks)).allMatch(read -> read.calls.get() == 1);
    }
    ByteBuffer[] into = {buffer(2 * MIB), buffer(BLOCK)};
    readAllWaiting(device, new long[] {0, BLOCK}, into).forEach(Outcome::succeeds);
    assertThat(into[0].mismatch(contents(0, 2 * MIB))).isEqualTo(-1);

    Outcome[] unheard = {new Outcome(), new Outcome()};
    assertThatIllegalArgumentException()
        .isThrownBy(() -> device.readAllWaiting(new long[] {0, 512}, into, unheard, 2));
    device.close();
    assertThat(unheard).allMatch(read -> read.calls.get() == 0);
    assertThat(readAllWaiting(device, new long[] {0, 0}, into))
        .allSatisfy(read -> assertThat(read.failure()).hasMessageContaining("closed"));
  }

  @Test
  void completionsAndLoggersThatThrowHarmNobodyElse() throws InterruptedException {
    CountDownLatch ran = new CountDownLatch(43);
    Device.Completion throwing =
        failure -> {
          ran.countDown();
          throw new StackOverflowError();
        };
    try (Logged logged = Logged.throwing()) {
      device.write(0, contents(0, 2 * BLOCK), throwing);
      for (int i = 0; i < 40; i++) {
        device.read(0, buffer(BLOCK), throwing);
      }
      ByteBuffer[] into = {buffer(BLOCK), buffer(BLOCK)};
      device.readAllWaiting(new long[2], into, new Device.Completion[] {throwing, throwing}, 2);
      ran.await();
      assertHolds(device, 0, 2 * BLOCK);
      device.close();
      assertThat(logged.lines()).hasSize(43);
    }
  }

  @Test
  void positionsGoPastTheSpanAndSkip() {
    write(device, 0, BLOCK);
    long far = 1_000_000 * device.span();
    device.discardBefore(far - 2 * BLOCK);
    write(device, far - 2 * BLOCK, 2 * BLOCK);
    write(device, far, BLOCK);
    assertHolds(device, far - 2 * BLOCK, 2 * BLOCK);
    assertHolds(device, far, BLOCK);
    startRead(device, 0, buffer(BLOCK)).succeeds();
    startRead(device, far + MIB, buffer(BLOCK)).succeeds();
  }

  @Test
  void ignoresPositionAndLimit() {
    ByteBuffer from = contents(0, 2 * BLOCK).position(7).limit(9);
    startWrite(device, 0, from).succeeds();
    ByteBuffer into = buffer(2 * BLOCK).position(3).limit(5);
    startRead(device, 0, into).succeeds();
    assertThat(List.of(from.position(), from.limit(), into.position(), into.limit()))
        .containsExactly(7, 9, 3, 5);
    assertThat(into.clear().mismatch(from.clear())).isEqualTo(-1);
  }

  @Test
  void keepsBlocksAcrossARestart() throws IOException {
    write(device, 0, 3 * BLOCK);
    device.sync();
    write(device, 3 * BLOCK, BLOCK);
    device.close();
    device = kind.open(directory);
    device.discardBefore(BLOCK);
    write(device, 6 * BLOCK, BLOCK);
    assertHolds(device, BLOCK, 3 * BLOCK);
    assertHolds(device, 6 * BLOCK, BLOCK);
  }

  @Test
  void hundredsOfTransfersOutliveTheThreadThatStartedThem() throws InterruptedException {
    write(device, 0, MIB);
    Random random = new Random(1);
    List<Runnable> checks = new ArrayList<>();
    List<Runnable> starts = new ArrayList<>();
    for (int i = 0; i < 600; i++) {
      boolean write = i % 10 == 0;
      int bytes = i % 25 == 1 ? 32 * BLOCK : BLOCK;
      long position = write ? MIB + i * (long) BLOCK : random.nextInt(200) * (long) BLOCK;
      ByteBuffer buffer = write ? contents(position, bytes) : buffer(bytes);
      Outcome outcome = new Outcome();
      starts.add(
          write
              ? () -> device.write(position, buffer, outcome)
              : () -> device.read(position, buffer, outcome));
      checks.add(
          () -> {
            outcome.succeeds();
            assertThat(outcome.thread.getName()).startsWith(Kind.NAME + "-io");
            assertThat(outcome.thread.isDaemon()).isTrue();
            assertThat(buffer.mismatch(contents(position, bytes))).isEqualTo(-1);
          });
    }
    Thread starter = new Thread(() -> starts.forEach(Runnable::run));
    starter.start();
    starter.join();
    checks.forEach(Runnable::run);
  }

  @Test
  void interruptsHarmNobodyAndSurvive() throws IOException {
    Thread.currentThread().interrupt();
    try {
      write(device, 0, BLOCK);
      assertHolds(device, 0, BLOCK);
      device.sync();
      device.close();
      device = kind.open(directory);
      assertHolds(device, 0, BLOCK);
      assertThat(device.ioPath()).isEqualTo(kind.ioPath);
    } finally {
      assertThat(Thread.interrupted()).isTrue();
    }
  }

  @Test
  void aCompletionMayStartATransferEvenAfterInterruptingItself() {
    ByteBuffer into = buffer(BLOCK);
    Outcome read = new Outcome();
    device.write(
        0,
        contents(0, BLOCK),
        failure -> {
          Thread.currentThread().interrupt();
          device.read(0, into, read);
        });
    read.succeeds();
    assertThat(into.mismatch(contents(0, BLOCK))).isEqualTo(-1);
    write(device, BLOCK, BLOCK);
  }

  @Test
  void closingUnderLoadCompletesEveryTransferOnce() throws InterruptedException {
    write(device, 0, 16 * BLOCK);
    Queue<Outcome> outcomes = new ConcurrentLinkedQueue<>();
    CountDownLatch busy = new CountDownLatch(200);
    List<CompletableFuture<Void>> readers = new ArrayList<>();
    for (int i = 0; i < 12; i++) {
      long position = i * (long) BLOCK;
      boolean waiting = i > 1;
      Runnable reader =
          () -> {
            ByteBuffer into = buffer(BLOCK);
            while (true) {
              into.putLong(0, 0);
              Outcome outcome =
                  waiting ? readWaiting(device, position, into) : startRead(device, position, into);
              outcomes.add(outcome);
              busy.countDown();
              if (outcome.failure() != null) {
                assertThat(outcome.failure()).hasMessageContaining("closed");
                return;
              }
              assertThat(into.mismatch(contents(position, BLOCK))).isEqualTo(-1);
            }
          };
      readers.add(CompletableFuture.runAsync(reader, task -> new Thread(task).start()));
    }
    busy.await();
    device.close();
    readers.forEach(CompletableFuture::join);
    assertThat(outcomes).allMatch(outcome -> outcome.calls.get() == 1);
    assertThat(startWrite(device, MIB, buffer(BLOCK)).failure()).hasMessageContaining("closed");
    assertThatIOException().isThrownBy(device::sync).withMessageContaining("closed");
    device.discardBefore(MIB);
    assertThat(device.capacity()).isBetween(Kind.BYTES / 4, device.span());
  }

  @Test
  void refusesWhatIsNotWholeBlocksOfDirectMemory() {
    assertThatIllegalArgumentException().isThrownBy(() -> startRead(device, 512, buffer(BLOCK)));
    assertThatIllegalArgumentException()
        .isThrownBy(() -> startWrite(device, 0, ByteBuffer.allocateDirect(100)));
    assertThatIllegalArgumentException()
        .isThrownBy(() -> readWaiting(device, 0, ByteBuffer.allocate(BLOCK)));
  }
}
