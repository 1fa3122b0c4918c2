package io.spillcache.internal.nvm.device;

import io.spillcache.internal.nvm.device.KernelQueue.User;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** The kernel's interfaces for asynchronous I/O, best first. */
enum NativePath {
  IO_URING("io_uring"),
  LINUX_AIO("linux-aio"),
  /** Where the file system cannot say that a submission would block. No caller submits, then. */
  LINUX_AIO_WITHOUT_NOWAIT("linux-aio");

  final String ioPath;

  NativePath(String ioPath) {
    this.ioPath = ioPath;
  }

  /** Whether what would block needs a thread of ours. The kernel has its own for io_uring. */
  boolean needsBlockingLoop() {
    return this != IO_URING;
  }

  KernelQueue open(User user) throws IOException {
    if (this == IO_URING) {
      return Ring.preferring(
          user.entries, user == User.CALLERS ? Ring.ANY_THREAD : Ring.ONE_THREAD);
    }
    return new AioContext(user.entries, this == LINUX_AIO && user != User.BLOCKING_LOOP);
  }

  /** What to do about a queue that could not be made, if the cause is a limit. */
  @Nullable String remedyFor(Throwable refusal) {
    return switch (Errno.of(refusal)) {
      case Errno.ENOMEM ->
          this == IO_URING
              ? "raise RLIMIT_MEMLOCK (ulimit -l, or LimitMEMLOCK= in systemd), or free memory"
              : "free memory, or raise the container's limit on it";
      case Errno.EAGAIN -> this == IO_URING ? null : "raise the sysctl fs.aio-max-nr";
      case Errno.EMFILE -> "raise RLIMIT_NOFILE (ulimit -n, or LimitNOFILE= in systemd)";
      case Errno.ENFILE -> "raise the sysctl fs.file-max";
      default -> null;
    };
  }
}
