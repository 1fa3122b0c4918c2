package io.spillcache.internal.nvm.device;

import io.spillcache.internal.core.Libc;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.nio.file.FileStore;
import java.nio.file.Files;

/** The log's file as libc has it open, for direct I/O. */
record DirectFile(LogFile log, int fd) implements AutoCloseable {
  static final int O_CLOEXEC = 0x80000;
  private static final int O_RDWR = 2;
  private static final int FALLOC_FL_KEEP_SIZE = 1;
  private static final long MAX_RESERVE = 4L << 30;

  static DirectFile open(LogFile log) throws IOException {
    int flags = O_RDWR | O_CLOEXEC | directFlag(System.getProperty("os.arch", ""));
    return new DirectFile(
        log, (int) Errno.check("open", Libc.open(Libc.pathOf(log.path()), flags, 0)));
  }

  /** O_DIRECT. On aarch64, the number that it has on x86-64 means O_DIRECTORY. */
  static int directFlag(String arch) {
    return arch.equals("aarch64") ? 0x10000 : 0x4000;
  }

  /** Whether a disk keeps a twentieth of itself, or 4 GiB, free after giving {@code bytes}. */
  static boolean hasRoom(long bytes, long usable, long total) {
    return usable - bytes >= Math.min(total / 20, MAX_RESERVE);
  }

  /** Reserves the log's blocks if the disk can spare them, so that writes need not allocate. */
  void preallocate() {
    try {
      FileStore disk = Files.getFileStore(log.path());
      // On tmpfs this would take all the memory now, and speed up nothing.
      if (!disk.type().equals("tmpfs")
          && hasRoom(log.span(), disk.getUsableSpace(), disk.getTotalSpace())) {
        Errno.check("fallocate", Libc.fallocate(fd, FALLOC_FL_KEEP_SIZE, log.offset(), log.span()));
      }
    } catch (IOException e) {
      System.getLogger("io.spillcache").log(Level.DEBUG, () -> log.path() + " stays sparse", e);
    }
  }

  /** Queues the transfer's next part. */
  void push(KernelQueue queue, Transfer transfer, int tag) {
    queue.push(
        transfer.write,
        fd,
        transfer.address + transfer.moved,
        Math.min(transfer.remaining(), Lanes.PART),
        log.offsetOf(transfer),
        tag);
  }

  void sync() throws IOException {
    while (Libc.fdatasync(fd) != 0) {
      if (Libc.errno() != Errno.EINTR) {
        throw Errno.failure("fdatasync", Libc.errno());
      }
    }
  }

  @Override
  public void close() {
    Libc.close(fd);
  }
}
