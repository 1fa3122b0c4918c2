package io.spillcache.internal.core;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.lang.System.Logger.Level;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.FileAttribute;
import java.nio.file.attribute.PosixFilePermissions;
import java.nio.file.attribute.UserPrincipal;
import java.util.Set;

/** Files and directories that their owner alone may read. */
public final class PrivateFiles {
  private PrivateFiles() {}

  /** Creates an empty file, and tells whether it did: false if the name is taken. */
  @CanIgnoreReturnValue
  public static boolean createFile(Path path) throws IOException {
    try {
      Files.createFile(path, attributes(path, "rw-------"));
      return true;
    } catch (FileAlreadyExistsException taken) {
      return false;
    }
  }

  /** Creates a directory and its parents, unless it exists. */
  public static void createDirectories(Path path) throws IOException {
    if (!Files.isDirectory(path)) {
      Files.createDirectories(path, attributes(path, "rwx------"));
    }
  }

  /** Closes a file or directory that the cache adopts to everyone but its owner. */
  public static void restrict(Path path) throws IOException {
    if (isPosix(path)) {
      Files.setPosixFilePermissions(
          path,
          PosixFilePermissions.fromString(Files.isDirectory(path) ? "rwx------" : "rw-------"));
    }
  }

  /** As {@link #restrict}, but leaves alone what another user has made for the cache. */
  public static void restrictIfOwn(Path path) throws IOException {
    if (Files.getOwner(path).equals(currentUser())) {
      restrict(path);
    }
  }

  /** Whether a file's pages are written to a disk. False if the system does not say. */
  static boolean isOnDisk(Path path) {
    try {
      return !Set.of("tmpfs", "ramfs", "devtmpfs").contains(Files.getFileStore(path).type());
    } catch (IOException unknown) {
      return false;
    }
  }

  /** The failure with its file's path, which the JDK leaves out of one like "File too large". */
  public static IOException naming(Path path, IOException failure) {
    String message = String.valueOf(failure.getMessage());
    if (failure.getClass() != IOException.class || message.contains(path.toString())) {
      return failure;
    }
    String remedy =
        message.contains("File too large")
            ? " for the file system or for the limit on file size (ulimit -f, LimitFSIZE=)"
            : "";
    return new IOException(path + ": " + message + remedy, failure);
  }

  /** What tells a file from any other, whatever path leads to it. */
  public static Object identity(Path path) throws IOException {
    Object key = Files.readAttributes(path, BasicFileAttributes.class).fileKey();
    return key != null ? key : path.toRealPath();
  }

  static boolean leadsTo(Path path, Object identity) {
    try {
      return identity(path).equals(identity);
    } catch (IOException gone) {
      return false;
    }
  }

  /** The path without links, as far as it exists. */
  public static Path canonical(Path path) throws IOException {
    Path absolute = path.toAbsolutePath();
    Path parent = absolute.getParent();
    if (parent == null || Files.exists(absolute)) {
      return absolute.toRealPath();
    }
    return canonical(parent).resolve(absolute.getFileName()).normalize();
  }

  public static boolean isPosix(Path path) {
    return path.getFileSystem().supportedFileAttributeViews().contains("posix");
  }

  /** By the owner of a file of this process's, since a container's user often has no name. */
  public static UserPrincipal currentUser() throws IOException {
    Path own = Path.of("/proc/self");
    return Files.exists(own)
        ? Files.getOwner(own)
        : own.getFileSystem()
            .getUserPrincipalLookupService()
            .lookupPrincipalByName(System.getProperty("user.name"));
  }

  /** Frees the pages of a file that may still be mapped, where the system lets it. */
  public static void hollow(RandomAccessFile file) {
    try {
      // Truncating frees the pages; the length goes back so that a late access does not fault.
      long length = file.length();
      file.setLength(0);
      file.setLength(length);
    } catch (IOException refused) {
      System.getLogger("io.spillcache")
          .log(Level.DEBUG, "Memory is left to the garbage collector", refused);
    }
  }

  /** Deletes a file if it exists, and frees its space at once even if it is still mapped. */
  public static void discard(Path path) throws IOException {
    if (Files.exists(path, LinkOption.NOFOLLOW_LINKS)) {
      try (RandomAccessFile file = new RandomAccessFile(path.toFile(), "rw")) {
        hollow(file);
      }
      Files.delete(path);
    }
  }

  static void writeZeros(RandomAccessFile file, long offset, long bytes) throws IOException {
    byte[] zeros = new byte[(int) Math.min(bytes, 64 << 10)];
    file.seek(offset);
    for (long left = bytes; left > 0; left -= zeros.length) {
      file.write(zeros, 0, (int) Math.min(left, zeros.length));
    }
  }

  private static FileAttribute<?>[] attributes(Path path, String permissions) {
    return isPosix(path)
        ? new FileAttribute<?>[] {
          PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString(permissions))
        }
        : new FileAttribute<?>[0];
  }
}
