package io.spillcache.internal.nvm.device;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.net.URL;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** What the device tests share: contents that differ for each log position, and ways to wait. */
final class Blocks {
  static final int BLOCK = Device.BLOCK;
  static final int MIB = 1 << 20;

  private Blocks() {}

  /** A completion that remembers how often it ran, and where. */
  static final class Outcome implements Device.Completion {
    final CompletableFuture<IOException> future = new CompletableFuture<>();
    final AtomicInteger calls = new AtomicInteger();
    volatile Thread thread;

    @Override
    public void done(IOException failure) {
      thread = Thread.currentThread();
      calls.incrementAndGet();
      future.complete(failure);
    }

    IOException failure() {
      return future.orTimeout(30, SECONDS).join();
    }

    void succeeds() {
      assertThat(failure()).isNull();
    }
  }

  static ByteBuffer buffer(int bytes) {
    return ByteBuffer.allocateDirect(bytes + BLOCK - 1).alignedSlice(BLOCK).slice(0, bytes);
  }

  static ByteBuffer contents(long position, int bytes) {
    return fill(buffer(bytes), position, BLOCK);
  }

  /** Each block gets {@code noise} bytes that its position decides, and zeros after them. */
  static ByteBuffer fill(ByteBuffer buffer, long position, int noise) {
    for (int block = 0; block < buffer.capacity(); block += BLOCK) {
      SplittableRandom random = new SplittableRandom(position + block);
      for (int i = 0; i < BLOCK; i += Long.BYTES) {
        buffer.putLong(block + i, i < noise ? random.nextLong() : 0);
      }
    }
    return buffer;
  }

  static Outcome startWrite(Device device, long position, ByteBuffer from) {
    Outcome outcome = new Outcome();
    device.write(position, from, outcome);
    return outcome;
  }

  static Outcome startRead(Device device, long position, ByteBuffer into) {
    Outcome outcome = new Outcome();
    device.read(position, into, outcome);
    return outcome;
  }

  static Outcome readWaiting(Device device, long position, ByteBuffer into) {
    Outcome outcome = new Outcome();
    device.readWaiting(position, into, outcome);
    return outcome;
  }

  /** Reads into each buffer from the position at the same index. */
  static List<Outcome> readAllWaiting(Device device, long[] positions, ByteBuffer[] into) {
    Outcome[] outcomes = new Outcome[positions.length];
    Arrays.setAll(outcomes, i -> new Outcome());
    device.readAllWaiting(positions, into, outcomes, outcomes.length);
    return List.of(outcomes);
  }

  /** Reads the log's first blocks in one batch, checks them, and gives the completions. */
  static List<Outcome> assertBatchHolds(Device device, int blocks) {
    long[] positions = new long[blocks];
    ByteBuffer[] into = new ByteBuffer[blocks];
    Arrays.setAll(positions, i -> (blocks - 1L - i) * BLOCK);
    Arrays.setAll(into, i -> buffer(BLOCK));
    List<Outcome> outcomes = readAllWaiting(device, positions, into);
    for (int i = 0; i < blocks; i++) {
      outcomes.get(i).succeeds();
      assertThat(into[i].mismatch(contents(positions[i], BLOCK))).isEqualTo(-1);
    }
    return outcomes;
  }

  /** A JVM like this one, which runs the class. */
  static ProcessBuilder jvm(List<String> flags, Class<?> main, String... arguments) {
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.add("--enable-native-access=ALL-UNNAMED");
    command.add("-XX:TieredStopAtLevel=1");
    command.addAll(flags);
    command.addAll(List.of("-cp", System.getProperty("java.class.path"), main.getName()));
    command.addAll(List.of(arguments));
    return new ProcessBuilder(command);
  }

  static void write(Device device, long position, int bytes) {
    startWrite(device, position, contents(position, bytes)).succeeds();
  }

  /** Checks both ways to read. */
  static void assertHolds(Device device, long position, int bytes) {
    ByteBuffer expected = contents(position, bytes);
    ByteBuffer into = buffer(bytes);
    startRead(device, position, into).succeeds();
    assertThat(into.mismatch(expected)).as("first wrong byte after %d", position).isEqualTo(-1);
    into = buffer(bytes);
    readWaiting(device, position, into).succeeds();
    assertThat(into.mismatch(expected)).as("first wrong byte after %d", position).isEqualTo(-1);
  }

  static LogFile logFile(Path directory, long span) throws IOException {
    Path path = directory.resolve("log");
    if (!Files.exists(path)) {
      setLength(path, BLOCK + span);
    }
    return new LogFile(path, BLOCK, span);
  }

  static void setLength(Path path, long bytes) throws IOException {
    try (RandomAccessFile file = new RandomAccessFile(path.toFile(), "rw")) {
      file.setLength(bytes);
    }
  }

  /** The fastest device, as on a machine with that many processors. */
  static Device open(
      LogFile log,
      Supplier<Crew> crews,
      KernelQueue.Factory queues,
      Duration patience,
      int processors)
      throws IOException {
    return new PathChoice(log, crews, queues, patience) {
      @Override
      int processors() {
        return processors;
      }
    }.open();
  }

  static URL home(Class<?> type) {
    return type.getProtectionDomain().getCodeSource().getLocation();
  }

  static List<Thread> threadsOf(String name) {
    return Thread.getAllStackTraces().keySet().stream()
        .filter(thread -> thread.getName().startsWith(name + "-io"))
        .toList();
  }

  /**
   * This process's rings, contexts, eventfds and files in the directory, open or mapped. Linux
   * only.
   */
  static List<String> kernelObjects(Path directory) throws IOException {
    List<String> all = new ArrayList<>();
    if (Files.exists(Path.of("/proc/self/maps"))) {
      all.addAll(Files.readAllLines(Path.of("/proc/self/maps")));
      try (Stream<Path> descriptors = Files.list(Path.of("/proc/self/fd"))) {
        for (Path descriptor : descriptors.toList()) {
          try {
            all.add(Files.readSymbolicLink(descriptor).toString());
          } catch (NoSuchFileException closedMeanwhile) {
            // The listing's own descriptor, say.
          }
        }
      }
    }
    all.removeIf(
        s -> Stream.of("[io_uring]", "[aio]", "[eventfd]", directory + "/").noneMatch(s::contains));
    return all;
  }
}
