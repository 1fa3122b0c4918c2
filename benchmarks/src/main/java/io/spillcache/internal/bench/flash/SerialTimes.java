package io.spillcache.internal.bench.flash;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadInfo;
import java.lang.management.ThreadMXBean;
import java.util.regex.Pattern;
import one.profiler.AsyncProfiler;

/** Time in the parts of the flash tier that do one thing at once, however many processors there are. */
final class SerialTimes {
  /** What {@code Spiller.spill} calls while it holds the log's lock. */
  private static final Pattern UNDER_LOG_LOCK =
      Pattern.compile("Spiller\\.append|Log\\.placeFor|AdmissionControl\\.judge");

  private static final String WRITER = "FlashDriver.underLogLock";

  private SerialTimes() {}

  /** The processor time of the cache's I/O threads so far. */
  static long ioThreadNanos() {
    ThreadMXBean threads = ManagementFactory.getThreadMXBean();
    long nanos = 0;
    for (ThreadInfo thread : threads.getThreadInfo(threads.getAllThreadIds())) {
      if (thread != null && thread.getThreadName().contains("-io")) {
        nanos += threads.getThreadCpuTime(thread.getThreadId());
      }
    }
    return nanos;
  }

  /** This thread's processor time for the writes, times the share of its samples under the lock. */
  static double nanosUnderLogLock(Runnable writes) {
    ThreadMXBean threads = ManagementFactory.getThreadMXBean();
    AsyncProfiler profiler = AsyncProfiler.getInstance();
    try {
      profiler.execute("start,event=cpu,interval=500us");
      long start = threads.getCurrentThreadCpuTime();
      writes.run();
      long nanos = threads.getCurrentThreadCpuTime() - start;
      profiler.stop();
      double all = 0;
      double locked = 0;
      for (String stack : profiler.execute("collapsed").lines().filter(line -> line.contains(WRITER)).toList()) {
        long samples = Long.parseLong(stack.substring(stack.lastIndexOf(' ') + 1));
        all += samples;
        locked += UNDER_LOG_LOCK.matcher(stack).find() ? samples : 0;
      }
      return locked == 0 ? Double.NaN : nanos * locked / all;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
