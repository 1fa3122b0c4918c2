package io.spillcache.internal.bench.work;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;

/** What Linux tells about this process. Elsewhere every figure is NaN. */
public final class Proc {
  private Proc() {}

  /** The bytes that it has written, less those of files that were deleted before they got out. */
  public static double deviceBytesWritten() {
    return field("io", "write_bytes:") - field("io", "cancelled_write_bytes:");
  }

  /** Whether it uses over a twentieth of a processor in the next fifth of a second. */
  public static boolean isBusy() {
    long before = processorMillis();
    LockSupport.parkNanos(200_000_000);
    return processorMillis() - before > 10;
  }

  private static long processorMillis() {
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
