package io.spillcache.internal.bench.flash;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadInfo;
import java.lang.management.ThreadMXBean;
import java.util.regex.Pattern;
import one.profiler.AsyncProfiler;

/**
 * Time in the parts of the flash tier that do one thing at once, however many processors there are.
 */
final class SerialTimes {
  /** What {@code Spiller.spill} calls while it holds the log's lock. */
  static final Pattern LOG_LOCK =
      Pattern.compile("Spiller\\.append|Log\\.placeFor|AdmissionControl\\.judge");

  /** The methods that take the read queue's lock, without what they call after it. */
  static final Pattern READ_QUEUE_LOCK =
      Pattern.compile(
          "ReadQueue\\.(enter|ended|release)\\b(?!.*ReadQueue\\.(report|endSharers|start))");

  private static final String MEASURED = "SerialTimes.nanosIn";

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

  /** This thread's processor time for the work, times the share of its samples under the lock. */
  static double nanosIn(Pattern lock, Runnable work) {
    ThreadMXBean threads = ManagementFactory.getThreadMXBean();
    AsyncProfiler profiler = AsyncProfiler.getInstance();
    try {
      profiler.execute("start,event=cpu,interval=500us");
      long start = threads.getCurrentThreadCpuTime();
      work.run();
      long nanos = threads.getCurrentThreadCpuTime() - start;
      profiler.stop();
      double all = 0;
      double locked = 0;
      for (String stack :
          profiler.execute("collapsed").lines().filter(line -> line.contains(MEASURED)).toList()) {
        long samples = Long.parseLong(stack.substring(stack.lastIndexOf(' ') + 1));
        all += samples;
        locked += lock.matcher(stack).find() ? samples : 0;
      }
      return locked == 0 ? Double.NaN : nanos * locked / all;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
