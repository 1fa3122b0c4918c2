package io.spillcache.internal.nvm.device;

import static org.junit.jupiter.api.Assumptions.abort;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.spillcache.internal.core.Libc;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.time.Duration;

/** Every way to have a device. A kind that this machine refuses skips its tests. */
enum Kind {
  IO_URING("io_uring"),
  IO_URING_OF_LINUX_5_6("io_uring"),
  JDK_DIRECT("jdk-direct"),
  JDK_BUFFERED("jdk"),
  ROCKSDB_NONE("rocksdb"),
  ROCKSDB_LZ4("rocksdb"),
  ROCKSDB_ZSTD("rocksdb");

  static final String NAME = "tested";
  static final long BYTES = 16 << 20;

  final String ioPath;

  Kind(String ioPath) {
    this.ioPath = ioPath;
  }

  /** Opens what the directory holds, or else a new device. */
  Device open(Path directory) throws IOException {
    if (ioPath.equals("rocksdb")) {
      boolean keep = Files.exists(directory.resolve("CURRENT"));
      return Devices.rocksDb(directory, BYTES, name().replace("ROCKSDB_", ""), keep, NAME);
    }
    LogFile log = Blocks.logFile(directory, BYTES);
    if (this != JDK_BUFFERED) {
      assumeDirectIo(log);
    }
    if (ioPath.equals("io_uring")) {
      assumeIoUring();
    }
    return switch (this) {
      case IO_URING_OF_LINUX_5_6 ->
          UringDevice.openOrFallBack(log, NAME, Kind::oldRing, Duration.ofSeconds(1));
      case JDK_BUFFERED ->
          new ChannelDevice(
              log,
              NAME,
              options -> {
                if (options.length > 2) {
                  throw new IOException("Invalid argument");
                }
                return log.open(options);
              },
              () -> {});
      default -> Devices.file(log.path(), log.offset(), log.span(), this == IO_URING, NAME);
    };
  }

  private static Ring oldRing(int entries, int flags) throws IOException {
    if (flags != 0) {
      throw Errno.failure("io_uring_setup", 22);
    }
    return new Ring(entries, flags) {
      @Override
      boolean canTimeOut() {
        return false;
      }
    };
  }

  static void assumeIoUring() {
    assumeTrue(Libc.available(), "no native access");
    try (Ring ring = new Ring(1, 0)) {
      assumeTrue(ring.canTimeOut(), "Linux before 5.11");
    } catch (IOException refused) {
      abort(refused.getMessage());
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
