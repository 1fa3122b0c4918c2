package io.spillcache.internal.bench.infinispan;

import com.sun.jna.NativeLibrary;
import io.spillcache.internal.bench.work.Proc;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;

/**
 * Stands in for a memory limit, on Linux: it drops some files from the page cache whenever the
 * process has read a given amount from the device.
 */
final class PageCacheLimit implements AutoCloseable {
  private static final int POSIX_FADV_DONTNEED = 4;

  private final NativeLibrary libc = NativeLibrary.getInstance("c");
  private final List<Integer> descriptors = new ArrayList<>();
  private final CompletableFuture<Void> watching;
  private volatile boolean closed;

  PageCacheLimit(Path directory, long bytes) throws IOException {
    try (Stream<Path> tree = Files.walk(directory)) {
      for (Path file : tree.filter(Files::isRegularFile).toList()) {
        try (FileChannel channel = FileChannel.open(file)) {
          channel.force(false); // Dirty pages cannot be dropped.
        }
        descriptors.add(call("open", file.toString(), 0));
      }
    }
    drop();
    watching = CompletableFuture.runAsync(() -> watch(bytes), task -> new Thread(task).start());
  }

  private void watch(long bytes) {
    double atLastDrop = Proc.deviceBytesRead();
    while (!closed) {
      LockSupport.parkNanos(20_000_000);
      if (Proc.deviceBytesRead() - atLastDrop > bytes) {
        drop();
        atLastDrop = Proc.deviceBytesRead();
      }
    }
  }

  private void drop() {
    descriptors.forEach(file -> call("posix_fadvise", file, 0L, 0L, POSIX_FADV_DONTNEED));
  }

  private int call(String function, Object... arguments) {
    int result = libc.getFunction(function).invokeInt(arguments);
    if (function.equals("open") ? result < 0 : result != 0) {
      throw new IllegalStateException(function + " gave " + result);
    }
    return result;
  }

  @Override
  public void close() {
    closed = true;
    watching.join();
    descriptors.forEach(file -> call("close", file));
  }
}
