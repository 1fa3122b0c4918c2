package io.spillcache.internal.nvm;

import io.spillcache.internal.core.FileClaim;
import io.spillcache.internal.core.InUseException;
import io.spillcache.internal.core.Libc;
import java.io.Closeable;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;

/** What a raw block device needs beyond a file: the kernel's exclusive hold, and a wider look. */
final class BlockDevice {
  private static final int TYPE_MASK = 0xf000;
  private static final int TYPE_BLOCK = 0x6000;
  private static final int READ_EXCLUSIVE_CLOSE_ON_EXEC = 0x80080;
  private static final int EBUSY = 16;

  private static final int PIECE_BYTES = 64 << 10;
  private static final long END_BYTES = 256 << 20;
  private static final int SAMPLES = 1024;

  private BlockDevice() {}

  static boolean isAt(Path path) throws IOException {
    return Files.exists(path)
        && path.getFileSystem().supportedFileAttributeViews().contains("unix")
        && Files.getAttribute(path, "unix:mode") instanceof Integer mode
        && (mode & TYPE_MASK) == TYPE_BLOCK;
  }

  /** Keeps the device from being mounted or taken by others, and fails if it is. */
  static Closeable holdExclusively(Path path, String subject, boolean nativeAccess)
      throws IOException {
    if (!nativeAccess || !Libc.available()) {
      System.getLogger("io.spillcache")
          .log(
              Level.WARNING,
              "The "
                  + subject
                  + " is locked against other caches, but not against a mount: that takes native"
                  + " access");
      return () -> {};
    }
    int fd = Libc.open(Libc.pathOf(path), READ_EXCLUSIVE_CLOSE_ON_EXEC, 0);
    if (fd >= 0) {
      return () -> Libc.close(fd);
    }
    int errno = Libc.errno();
    if (errno == EBUSY) {
      throw new InUseException(
          subject
              + " is in use: the device is mounted, or held by another program; it was left untouched");
    }
    throw new IOException("cannot open " + path + ": " + Libc.strerror(errno));
  }

  /** Whether both ends and samples between them are zeros. Reading it all could take an hour. */
  static boolean isBlank(FileClaim claim) throws IOException {
    long length = claim.length();
    long stride = Math.max(PIECE_BYTES, (length / SAMPLES) & -PIECE_BYTES);
    byte[] zeros = new byte[PIECE_BYTES];
    byte[] piece = new byte[PIECE_BYTES];
    for (long at = 0; at < length; ) {
      int bytes = (int) Math.min(PIECE_BYTES, length - at);
      claim.file().seek(at);
      claim.file().readFully(piece, 0, bytes);
      if (!Arrays.equals(piece, 0, bytes, zeros, 0, bytes)) {
        return false;
      }
      boolean between = at >= END_BYTES && at < length - END_BYTES;
      at = between ? Math.min(at + stride, length - END_BYTES) : at + bytes;
    }
    return true;
  }
}
