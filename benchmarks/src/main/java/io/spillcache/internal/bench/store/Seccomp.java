package io.spillcache.internal.bench.store;

import com.sun.jna.Function;
import com.sun.jna.Memory;
import com.sun.jna.Native;
import com.sun.jna.Platform;

/** Makes the kernel refuse io_uring, as Docker's default profile does. */
final class Seccomp {
  private static final long SET_SECCOMP = 22;
  private static final long SET_NO_NEW_PRIVILEGES = 38;
  private static final long MODE_FILTER = 2;

  // Classic BPF, as in linux/filter.h and linux/seccomp.h.
  private static final long LOAD_CALL_NUMBER = 0x20;
  private static final long SKIP_NEXT_UNLESS_EQUAL = 0x15 | 1 << 24;
  private static final long RETURN = 0x06;
  private static final long IO_URING_SETUP = 425;
  private static final long EPERM = 0x50001;
  private static final long ALLOW = 0x7FFF0000;

  private Seccomp() {}

  /** For this thread and those that it starts. Other systems have no io_uring to refuse. */
  static void refuseIoUring() {
    if (!Platform.isLinux()) {
      return;
    }
    long[] steps = {
      LOAD_CALL_NUMBER,
      SKIP_NEXT_UNLESS_EQUAL | IO_URING_SETUP << 32,
      RETURN | EPERM << 32,
      RETURN | ALLOW << 32
    };
    try (Memory filter = new Memory(steps.length * (long) Long.BYTES);
        Memory program = new Memory(2L * Long.BYTES)) {
      filter.write(0, steps, 0, steps.length);
      program.setLong(0, steps.length);
      program.setPointer(Long.BYTES, filter);
      prctl(SET_NO_NEW_PRIVILEGES, 1L, 0L, 0L, 0L);
      prctl(SET_SECCOMP, MODE_FILTER, program, 0L, 0L);
    }
  }

  private static void prctl(Object... arguments) {
    if (Function.getFunction(Platform.C_LIBRARY_NAME, "prctl").invokeInt(arguments) != 0) {
      throw new IllegalStateException("prctl failed with errno " + Native.getLastError());
    }
  }
}
