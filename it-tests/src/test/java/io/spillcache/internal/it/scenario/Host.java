package io.spillcache.internal.it.scenario;

import com.sun.jna.Function;
import com.sun.jna.Memory;
import com.sun.jna.Platform;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.util.List;

/** What this machine allows. It uses none of the cache's code, so a fault there is no excuse. */
final class Host {
  private static final int BLOCK = 4096;
  private static final long IO_URING_SETUP = 425;
  private static final long IO_URING_ENTER = 426;
  private static final int PARAMS_BYTES = 120;
  private static final int PARAMS_FEATURES = 20;

  /** It came with the read and write operations, in Linux 5.6. */
  private static final int FEAT_RW_CUR_POS = 1 << 3;

  private Host() {}

  /** The I/O path that a flash file in this directory should get by default. */
  static String bestIoPath(Path directory) {
    if (!allowsNativeCalls() || !allowsDirectIo(directory)) {
      return jdkIoPath(directory);
    }
    return allowsIoUring() ? "io_uring" : allowsLinuxAio() ? "linux-aio" : jdkIoPath(directory);
  }

  /** The I/O path that it should get without native access. */
  static String jdkIoPath(Path directory) {
    return BLOCK % blockSize(directory) == 0 && allowsDirectIo(directory) ? "jdk-direct" : "jdk";
  }

  static boolean allowsHugePages() throws IOException {
    Path setting = Path.of("/sys/kernel/mm/transparent_hugepage/enabled");
    return allowsNativeCalls()
        && Files.isReadable(setting)
        && !Files.readString(setting).contains("[never]");
  }

  private static boolean allowsNativeCalls() {
    try {
      return Platform.isLinux()
          && List.of("amd64", "aarch64").contains(System.getProperty("os.arch"))
          && call("getpid") > 0;
    } catch (LinkageError refused) {
      return false;
    }
  }

  private static boolean allowsIoUring() {
    try (Memory params = new Memory(PARAMS_BYTES)) {
      params.clear();
      int ring = call("syscall", IO_URING_SETUP, 1L, params);
      if (ring < 0) {
        return false;
      }
      boolean entered = call("syscall", IO_URING_ENTER, (long) ring, 0L, 0L, 0L, 0L, 0L) == 0;
      call("close", ring);
      return entered && (params.getInt(PARAMS_FEATURES) & FEAT_RW_CUR_POS) != 0;
    }
  }

  private static boolean allowsLinuxAio() {
    long ioSetup = Platform.isARM() ? 0 : 206;
    long ioDestroy = ioSetup + 1;
    try (Memory context = new Memory(Long.BYTES)) {
      context.clear();
      return call("syscall", ioSetup, 1L, context) == 0
          && call("syscall", ioDestroy, context.getLong(0)) == 0;
    }
  }

  private static int call(String function, Object... arguments) {
    return Function.getFunction(Platform.C_LIBRARY_NAME, function).invokeInt(arguments);
  }

  private static boolean allowsDirectIo(Path directory) {
    int block = Math.max(BLOCK, blockSize(directory));
    try {
      Path probe = Files.write(directory.resolve("direct-io-probe"), new byte[block]);
      try (FileChannel channel = FileChannel.open(probe, direct())) {
        ByteBuffer into = ByteBuffer.allocateDirect(2 * block).alignedSlice(block).limit(block);
        return channel.read(into) == block;
      } catch (IOException | UnsupportedOperationException refused) {
        return false;
      } finally {
        Files.delete(probe);
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** By name, because the compiler warns of the class. */
  private static OpenOption direct() {
    try {
      return (OpenOption)
          Class.forName("com.sun.nio.file.ExtendedOpenOption").getField("DIRECT").get(null);
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("this JDK has no direct I/O", e);
    }
  }

  private static int blockSize(Path directory) {
    try {
      return (int) Files.getFileStore(directory).getBlockSize();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
