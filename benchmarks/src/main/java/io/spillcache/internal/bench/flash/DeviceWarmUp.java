package io.spillcache.internal.bench.flash;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.stream.Stream;

/**
 * Reads every contender's files from the device once. A virtual disk may have a cache, which would
 * otherwise favour whoever wrote last.
 */
final class DeviceWarmUp {
  private static final int PIECE = 1 << 20;

  private DeviceWarmUp() {}

  static void readAll(Path tree) throws IOException {
    ByteBuffer buffer = ByteBuffer.allocateDirect(2 * PIECE - 1).alignedSlice(PIECE);
    try (Stream<Path> files = Files.walk(tree)) {
      for (Path file : files.filter(Files::isRegularFile).toList()) {
        try (FileChannel channel = FileChannel.open(file, StandardOpenOption.READ, direct())) {
          while (channel.read(buffer.clear()) == PIECE) {}
        }
      }
    }
  }

  /** By name, since the compiler warns of the class. */
  private static OpenOption direct() throws IOException {
    try {
      return (OpenOption)
          Class.forName("com.sun.nio.file.ExtendedOpenOption").getField("DIRECT").get(null);
    } catch (ReflectiveOperationException missing) {
      throw new IOException("this JDK has no direct I/O", missing);
    }
  }
}
