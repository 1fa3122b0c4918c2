package io.spillcache.internal.nvm.device;

import static io.spillcache.internal.nvm.device.Blocks.BLOCK;
import static io.spillcache.internal.nvm.device.Blocks.MIB;
import static io.spillcache.internal.nvm.device.Blocks.assertHolds;
import static io.spillcache.internal.nvm.device.Blocks.buffer;
import static io.spillcache.internal.nvm.device.Blocks.contents;
import static io.spillcache.internal.nvm.device.Blocks.kernelObjects;
import static io.spillcache.internal.nvm.device.Blocks.logFile;
import static io.spillcache.internal.nvm.device.Blocks.readWaiting;
import static io.spillcache.internal.nvm.device.Blocks.setLength;
import static io.spillcache.internal.nvm.device.Blocks.startRead;
import static io.spillcache.internal.nvm.device.Blocks.threadsOf;
import static io.spillcache.internal.nvm.device.Blocks.write;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.spillcache.internal.core.Libc;
import java.io.EOFException;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What only the devices on a file promise. */
class FileDeviceTest {
  @TempDir Path directory;

  @ParameterizedTest
  @EnumSource(names = {"IO_URING", "LINUX_AIO", "JDK_DIRECT", "JDK_BUFFERED"})
  void theLogGoesRoundBehindTheLabel(Kind kind) throws IOException {
    Device device = kind.open(directory);
    write(device, 3 * Kind.BYTES, BLOCK);
    assertThatIllegalArgumentException()
        .isThrownBy(() -> write(device, Kind.BYTES - BLOCK, 2 * BLOCK))
        .withMessageContaining("crosses");
    device.close();
    byte[] file = Files.readAllBytes(directory.resolve("log"));
    assertThat(file.length).isEqualTo(BLOCK + Kind.BYTES);
    assertThat(Arrays.copyOf(file, BLOCK)).containsOnly(0);
    assertThat(ByteBuffer.wrap(file, BLOCK, BLOCK).mismatch(contents(3 * Kind.BYTES, BLOCK)))
        .isEqualTo(-1);
  }

  @ParameterizedTest
  @EnumSource(names = {"IO_URING", "LINUX_AIO", "JDK_DIRECT", "JDK_BUFFERED"})
  void readingPastTheEndOfATruncatedFileFails(Kind kind) throws IOException {
    Device device = kind.open(directory);
    write(device, 0, 4 * BLOCK);
    setLength(directory.resolve("log"), 3 * BLOCK + 100);
    assertHolds(device, 0, 2 * BLOCK);
    for (long position : new long[] {BLOCK, 2 * BLOCK, MIB}) {
      ByteBuffer into = buffer(2 * BLOCK);
      assertThat(startRead(device, position, into).failure()).isInstanceOf(EOFException.class);
      assertThat(readWaiting(device, position, into).failure()).isInstanceOf(EOFException.class);
    }
    device.close();
  }

  @ParameterizedTest
  @CsvSource({
    "nothing, io_uring, ''",
    "seccomp, linux-aio, ''",
    "requests, jdk-direct, ''",
    "memlock, linux-aio, RLIMIT_MEMLOCK",
    "seccomp and aio-max-nr, jdk-direct, fs.aio-max-nr",
    "memlock and aio-max-nr, jdk-direct, RLIMIT_MEMLOCK.*fs.aio-max-nr"
  })
  void aFallbackKeepsTheCallersLockAndNamesAnyLimit(String refusal, String ioPath, String remedy)
      throws IOException {
    LogFile log = logFile(directory, MIB);
    Kind.assumeNative(NativePath.IO_URING);
    Kind.assumeNative(NativePath.LINUX_AIO);
    Kind.assumeDirectIo(log);
    KernelQueue.Factory queues =
        (path, user) -> {
          if (path == NativePath.IO_URING && refusal.matches("(seccomp|memlock).*")) {
            throw Errno.failure(
                "io_uring_setup", refusal.contains("memlock") ? Errno.ENOMEM : FaultyKernel.EPERM);
          }
          if (user == KernelQueue.User.LOOP && refusal.contains("aio-max-nr")) {
            throw Errno.failure("io_setup", Errno.EAGAIN);
          }
          return new ForwardingQueue(path.open(user)) {
            @Override
            public void push(boolean write, int file, long address, int bytes, long at, int tag) {
              super.push(write, refusal.equals("requests") ? -1 : file, address, bytes, at, tag);
            }
          };
        };
    int before = kernelObjects(directory).size();
    try (FileChannel owner = log.open(READ, WRITE);
        Logged logged = Logged.quietly()) {
      owner.lock();
      Device device =
          new PathChoice(log, () -> new Crew(Kind.NAME), queues, Duration.ofSeconds(1)).open();
      assertThat(device.ioPath()).isEqualTo(ioPath);
      assertThat(logged.lines())
          .hasSize(remedy.isEmpty() ? 0 : 1)
          .allSatisfy(
              line ->
                  assertThat(line)
                      .contains(log.path().toString(), ioPath, "errno")
                      .containsPattern(remedy));
      write(device, 0, BLOCK);
      assertHolds(device, 0, BLOCK);
      assertThat(isLocked(log)).isTrue();
      device.close();
      assertThat(isLocked(log)).as("so the check above can fail").isFalse();
    }
    assertThat(kernelObjects(directory)).hasSizeLessThanOrEqualTo(before);
    assertThat(threadsOf(Kind.NAME)).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({"tmpfs, linux-aio", "overlay, linux-aio", "nfs4, jdk-direct"})
  void withoutNoWaitOnlyAPromptFileSystemGetsLinuxAio(String type, String ioPath)
      throws IOException {
    LogFile log = logFile(directory, MIB);
    Kind.assumeNative(NativePath.LINUX_AIO);
    Kind.assumeDirectIo(log);
    FaultyKernel kernel = new FaultyKernel(NativePath.LINUX_AIO);
    KernelQueue.Factory queues =
        (path, user) -> {
          kernel.outcome =
              result ->
                  path == NativePath.LINUX_AIO && result == BLOCK ? -Errno.EOPNOTSUPP : result;
          return kernel.open(path, user);
        };
    Device device =
        new PathChoice(log, () -> new Crew(Kind.NAME), queues, Duration.ofSeconds(1)) {
          @Override
          String fileSystem() {
            return type;
          }
        }.open();
    assertThat(device.ioPath()).isEqualTo(ioPath);
    write(device, 0, BLOCK);
    assertHolds(device, 0, BLOCK);
    assertThat(readWaiting(device, 0, buffer(BLOCK)).thread).isNotSameAs(Thread.currentThread());
    device.close();
    kernel.close();
  }

  @Test
  void theCallersLockOutlivesRefusedDirectReads() throws IOException {
    LogFile log = logFile(directory, MIB);
    Kind.assumeNative(NativePath.LINUX_AIO);
    try (FileChannel owner = log.open(READ, WRITE)) {
      owner.lock();
      ChannelDevice.Opener opener =
          options -> options.length > 2 ? log.open(WRITE) : log.open(options);
      Device device = new ChannelDevice(log, new Crew(Kind.NAME), opener);
      assertThat(device.ioPath()).isEqualTo("jdk");
      write(device, 0, BLOCK);
      assertHolds(device, 0, BLOCK);
      assertThat(isLocked(log)).isTrue();
      device.close();
    }
  }

  private static boolean isLocked(LogFile log) throws IOException {
    String inode = ":" + Files.getAttribute(log.path(), "unix:ino") + " ";
    return Files.readString(Path.of("/proc/locks")).contains(inode);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aMissingFileIsNamedAndNotMade(boolean nativeAccess) {
    Path missing = directory.resolve("missing");
    assertThatIOException()
        .isThrownBy(() -> Devices.file(missing, BLOCK, MIB, nativeAccess, Kind.NAME))
        .withMessageContaining(missing.toString());
    assertThat(missing).doesNotExist();
    assertThat(threadsOf(Kind.NAME)).isEmpty();
  }

  @Test
  void preallocationLeavesADiskRoom() {
    long gib = 1L << 30;
    assertThat(DirectFile.hasRoom(8 * gib, 10 * gib, 20 * gib)).isTrue();
    assertThat(DirectFile.hasRoom(10 * gib, 10 * gib, 20 * gib)).isFalse();
    assertThat(DirectFile.hasRoom(995 * gib, 1000 * gib, 1000 * gib)).isTrue();
    assertThat(DirectFile.hasRoom(997 * gib, 1000 * gib, 1000 * gib)).isFalse();
  }

  @Test
  void theJdkPathNeedsNeitherJnaNorRocksDb() throws Exception {
    Path file = logFile(directory, MIB).path();
    List<String> wanted = new CopyOnWriteArrayList<>();
    URL[] ours = {Blocks.home(Devices.class), Blocks.home(Libc.class)};
    try (URLClassLoader alone =
        new URLClassLoader(ours, ClassLoader.getPlatformClassLoader()) {
          @Override
          protected Class<?> findClass(String name) throws ClassNotFoundException {
            wanted.add(name);
            return super.findClass(name);
          }
        }) {
      Class<?> devices = alone.loadClass(Devices.class.getName());
      Object device =
          devices
              .getMethod("file", Path.class, long.class, long.class, boolean.class, String.class)
              .invoke(null, file, BLOCK, MIB, false, Kind.NAME);
      alone.loadClass(Device.class.getName()).getMethod("close").invoke(device);
      assertThat(
              devices
                  .getMethod("rocksDbSpan", long.class, String.class)
                  .invoke(null, Kind.BYTES, "LZ4"))
          .isEqualTo(Devices.rocksDbSpan(Kind.BYTES, "LZ4"));
      assertThat(wanted)
          .isNotEmpty()
          .allMatch(name -> name.startsWith("io.spillcache.") && !name.endsWith("Libc"));

      String version =
          org.rocksdb.RocksDB.class
              .getProtectionDomain()
              .getCodeSource()
              .getLocation()
              .getPath()
              .replaceAll(".*rocksdbjni-|\\.jar", "");
      assertThatThrownBy(() -> devices.getMethod("requireRocksDb").invoke(null))
          .cause()
          .isInstanceOf(IllegalStateException.class)
          .hasMessageContaining("org.rocksdb:rocksdbjni:" + version);
    }
  }
}
