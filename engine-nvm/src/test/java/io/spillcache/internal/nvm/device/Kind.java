package io.spillcache.internal.nvm.device;

import static org.junit.jupiter.api.Assumptions.abort;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.spillcache.internal.core.Libc;
import io.spillcache.internal.nvm.device.KernelQueue.User;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;

/** Every way to have a device. A kind that this machine refuses skips its tests. */
enum Kind {
  IO_URING("io_uring"),
  IO_URING_OF_LINUX_5_6("io_uring"),
  LINUX_AIO("linux-aio"),
  JDK_DIRECT("jdk-direct"),
  JDK_BUFFERED("jdk"),
  ROCKSDB_NONE("rocksdb"),
  ROCKSDB_LZ4("rocksdb"),
  ROCKSDB_ZSTD("rocksdb");

  static final String NAME = "tested";
  static final long BYTES = 16 << 20;

  /** Remembered, since closing a context of Linux AIO takes tens of milliseconds. */
  private static final Set<NativePath> ALLOWED = ConcurrentHashMap.newKeySet();

  final String ioPath;

  Kind(String ioPath) {
    this.ioPath = ioPath;
  }

  Device open(Path directory) throws IOException {
    return open(directory, () -> new Crew(NAME));
  }

  /** Opens what the directory holds, or else a new device. */
  Device open(Path directory, Supplier<Crew> crews) throws IOException {
    if (ioPath.equals("rocksdb")) {
      boolean keep = Files.exists(directory.resolve("CURRENT"));
      return RocksDevice.open(
          directory,
          BYTES,
          name().replace("ROCKSDB_", ""),
          keep,
          this != ROCKSDB_ZSTD,
          crews.get());
    }
    LogFile log = Blocks.logFile(directory, BYTES);
    if (this != JDK_BUFFERED) {
      assumeDirectIo(log);
    }
    return switch (this) {
      case JDK_DIRECT -> new ChannelDevice(log, crews.get(), log::open);
      case JDK_BUFFERED ->
          new ChannelDevice(
              log,
              crews.get(),
              options -> {
                if (options.length > 2) {
                  throw new IOException("Invalid argument");
                }
                return log.open(options);
              });
      default -> {
        assumeNative(this == LINUX_AIO ? NativePath.LINUX_AIO : NativePath.IO_URING);
        yield Blocks.open(
            log, crews, this::queue, Duration.ofSeconds(1), this == IO_URING ? 12 : 2);
      }
    };
  }

  private KernelQueue queue(NativePath path, User user) throws IOException {
    if (this == LINUX_AIO && path == NativePath.IO_URING) {
      throw Errno.failure("io_uring_setup", FaultyKernel.EPERM);
    }
    if (this != IO_URING_OF_LINUX_5_6) {
      return path.open(user);
    }
    return new ForwardingQueue(new Ring(user.entries, 0)) {
      @Override
      public boolean canTimeOut() {
        return false;
      }
    };
  }

  static void assumeNative(NativePath path) {
    assumeTrue(Libc.available(), "no native access");
    if (!ALLOWED.contains(path)) {
      try (KernelQueue queue = path.open(User.CALLERS)) {
        assumeTrue(queue.canTimeOut(), "Linux before 5.11");
        ALLOWED.add(path);
      } catch (IOException refused) {
        abort(refused.getMessage());
      }
    }
  }

  static void assumeDirectIo(LogFile log) {
    try {
      assumeTrue(Files.getFileStore(log.path()).getBlockSize() <= Device.BLOCK, "large blocks");
      Class<?> options = Class.forName("com.sun.nio.file.ExtendedOpenOption");
      log.open((OpenOption) options.getField("DIRECT").get(null)).close();
    } catch (IOException | ReflectiveOperationException | UnsupportedOperationException refused) {
      abort(refused.toString());
    }
  }
}
