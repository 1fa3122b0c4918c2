package io.spillcache.internal.nvm.device;

import io.spillcache.internal.core.Libc;
import java.io.IOException;

/** Linux's error numbers, which are the same on x86-64 and aarch64. */
final class Errno {
  static final int EINTR = 4;
  static final int EAGAIN = 11;
  static final int ENOMEM = 12;
  static final int ENFILE = 23;
  static final int EMFILE = 24;
  static final int ETIME = 62;
  static final int EOPNOTSUPP = 95;
  static final int ECANCELED = 125;

  private static final class Failure extends IOException {
    final int errno;

    Failure(Object what, int errno) {
      super(what + " failed: " + Libc.strerror(errno) + " (errno " + errno + ")");
      this.errno = errno;
    }
  }

  private Errno() {}

  static IOException failure(Object what, int errno) {
    return new Failure(what, errno);
  }

  /** The number behind a {@link #failure}, and 0 for anything else. */
  static int of(Throwable thrown) {
    return thrown instanceof Failure failure ? failure.errno : 0;
  }

  /** Whether the same request may well succeed if it is made again. */
  static boolean passes(int errno) {
    return errno == EINTR || errno == EAGAIN || errno == ENOMEM || errno == ECANCELED;
  }

  /** Passes on the result of a libc call, unless it says that the call failed. */
  static long check(String call, long result) throws IOException {
    if (result == -1) {
      throw failure(call, Libc.errno());
    }
    return result;
  }
}
