package io.spillcache.internal.core;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.lang.ref.Reference;
import java.nio.ByteBuffer;

/** The system calls on ranges of memory. Only for callers that have native access. */
final class Pages {
  static final int HUGE = 2 << 20;

  private static final int READ_WRITE = 3;
  private static final int PRIVATE_ANONYMOUS = 0x22;
  private static final int FIXED = 0x10;
  private static final int NO_RESERVE = 0x4000;
  private static final int ADVISE_HUGE = 14;

  private Pages() {}

  static long map(long bytes) throws IOException {
    long address = Libc.mmap(0, bytes, READ_WRITE, PRIVATE_ANONYMOUS, -1, 0);
    if (address == -1) {
      throw new IOException("cannot map " + bytes + " bytes: " + Libc.strerror(Libc.errno()));
    }
    return address;
  }

  /**
   * Puts untouched private pages in the range's place, which frees it and cuts it from any file.
   */
  static void discard(ByteBuffer range) {
    try {
      Libc.mmap(
          Libc.addressOf(range),
          range.capacity(),
          READ_WRITE,
          PRIVATE_ANONYMOUS | FIXED | NO_RESERVE,
          -1,
          0);
    } finally {
      Reference.reachabilityFence(range);
    }
  }

  /** Asks for huge pages, and tells whether the kernel's {@code setting} grants them. */
  static boolean adviseHuge(ByteBuffer range, String setting) {
    if (range.capacity() < HUGE
        || Libc.madvise(Libc.addressOf(range), range.capacity(), ADVISE_HUGE) != 0) {
      return false;
    }
    try (RandomAccessFile file =
        new RandomAccessFile("/sys/kernel/mm/transparent_hugepage/" + setting, "r")) {
      String choices = String.valueOf(file.readLine());
      return !choices.contains("[never]") && !choices.contains("[deny]");
    } catch (IOException unknown) {
      return false;
    }
  }
}
