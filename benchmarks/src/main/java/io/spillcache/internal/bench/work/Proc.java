package io.spillcache.internal.bench.work;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;

/** What Linux tells about this process. Elsewhere every figure is NaN. */
public final class Proc {
  private static final int MAX_BUSY_SECONDS = 600;

  private Proc() {}

  /** The bytes that it has written, less those of files that were deleted before they got out. */
  public static double deviceBytesWritten() {
    return field("io", "write_bytes:") - field("io", "cancelled_write_bytes:");
  }

  /** The bytes that it has read from a device, and not from the page cache. */
  public static double deviceBytesRead() {
    return field("io", "read_bytes:");
  }

  /**
   * Runs {@code settle} until the process uses under a twentieth of a processor, so that it takes
   * no time from the next contender.
   */
  public static void awaitIdle(Runnable settle) {
    long start = System.nanoTime();
    long before;
    do {
      if (Threads.secondsSince(start) > MAX_BUSY_SECONDS) {
        throw new IllegalStateException("still busy " + MAX_BUSY_SECONDS + " s after its turn");
      }
      settle.run();
      before = processorMillis();
      LockSupport.parkNanos(200_000_000);
    } while (processorMillis() - before > 10);
  }

  public static long processorMillis() {
    return ProcessHandle.current().info().totalCpuDuration().map(Duration::toMillis).orElse(0L);
  }

  public static double residentBytes() {
    return field("status", "VmRSS:") * 1024;
  }

  private static double field(String file, String name) {
    try (Stream<String> lines = Files.lines(Path.of("/proc/self", file))) {
      return lines
          .filter(line -> line.startsWith(name))
          .mapToDouble(line -> Double.parseDouble(line.replaceAll("\\D", "")))
          .findFirst()
          .orElse(Double.NaN);
    } catch (IOException e) {
      return Double.NaN;
    }
  }
}
