package io.spillcache.internal.nvm.device;

import io.spillcache.internal.core.Libc;
import java.io.IOException;

/** Linux's error numbers, which are the same on x86-64 and aarch64. */
final class Errno {
  static final int EINTR = 4;
  static final int EAGAIN = 11;
  static final int ETIME = 62;
  static final int ECANCELED = 125;

  private Errno() {}

  static IOException failure(Object what, int errno) {
    return new IOException(what + " failed: " + Libc.strerror(errno) + " (errno " + errno + ")");
  }

  /** Passes on the result of a libc call, unless it says that the call failed. */
  static long check(String call, long result) throws IOException {
    if (result == -1) {
      throw failure(call, Libc.errno());
    }
    return result;
  }
}
