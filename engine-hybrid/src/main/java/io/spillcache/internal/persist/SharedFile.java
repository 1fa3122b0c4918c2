package io.spillcache.internal.persist;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.spillcache.internal.core.FileClaim;
import io.spillcache.internal.core.PrivateFiles;
import io.spillcache.internal.core.SharedFileMemory;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFileAttributes;
import java.nio.file.attribute.PosixFilePermissions;
import java.nio.file.attribute.UserPrincipal;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.List;
import java.util.Objects;

/**
 * One of a persistent cache's two files in shared memory. Its name comes from the persistence
 * directory's path, so that a start finds it even after the directory was deleted. The contents
 * follow a header of one page, big-endian:
 *
 * <pre>
 *  0 long  magic number, "SPILLSHM"
 *  8 long  the holder's process id
 * 16 int   version, as the metadata's
 * 20 long  the run whose contents these are
 * 28 long  the run that is starting from them, or the same again
 * </pre>
 */
final class SharedFile {
  static final int HEADER_BYTES = 4096;

  private static final long MAGIC = 0x5350494c4c53484dL;
  private static final int USED_BYTES = 36;

  final Path path;

  private SharedFile(Path sharedMemory, Path directory, String suffix) {
    try {
      byte[] digest =
          MessageDigest.getInstance("SHA-256")
              .digest(directory.toString().getBytes(StandardCharsets.UTF_8));
      path = sharedMemory.resolve("spillcache-" + HexFormat.of().formatHex(digest, 0, 12) + suffix);
    } catch (NoSuchAlgorithmException impossible) {
      throw new IllegalStateException(impossible);
    }
  }

  static SharedFile ram(Path sharedMemory, Path directory) {
    return new SharedFile(sharedMemory, directory, ".ram");
  }

  static SharedFile index(Path sharedMemory, Path directory) {
    return new SharedFile(sharedMemory, directory, ".index");
  }

  boolean exists() {
    return Files.exists(path, LinkOption.NOFOLLOW_LINKS);
  }

  /**
   * Checks that the file, if there is one, is a stopped cache's, and of this user alone.
   *
   * @return the runs that it names; none if it is missing or damaged
   * @throws IllegalArgumentException if it is somebody else's
   * @throws InUseException if a cache is running on it
   */
  @CanIgnoreReturnValue
  List<Long> examine() throws IOException {
    if (!exists()) {
      return List.of();
    }
    if (!Files.isRegularFile(path, LinkOption.NOFOLLOW_LINKS)) {
      throw foreign("is a link or a special file");
    }
    if (PrivateFiles.isPosix(path)) {
      checkPrivate();
    }
    try (FileClaim claim = claim()) {
      byte[] start = new byte[USED_BYTES];
      claim.file().readFully(start, 0, (int) Math.min(USED_BYTES, claim.file().length()));
      ByteBuffer header = ByteBuffer.wrap(start);
      if (header.getLong(0) != MAGIC && header.getLong(0) != 0) {
        throw foreign("lacks Spillcache's magic number");
      }
      return header.getLong(0) == MAGIC && header.getInt(16) == Metadata.VERSION
          ? List.of(header.getLong(20), header.getLong(28))
          : List.of();
    }
  }

  private void checkPrivate() throws IOException {
    PosixFileAttributes attributes =
        Files.readAttributes(path, PosixFileAttributes.class, LinkOption.NOFOLLOW_LINKS);
    if (!attributes.owner().equals(currentUser())) {
      throw foreign("belongs to " + attributes.owner());
    } else if (!PosixFilePermissions.fromString("rwx------")
        .containsAll(attributes.permissions())) {
      throw foreign("is open to other users");
    } else if (Files.getAttribute(path, "unix:nlink", LinkOption.NOFOLLOW_LINKS)
            instanceof Integer links
        && links > 1) {
      throw foreign("is a hard link");
    }
  }

  /** By the owner of a file of this process's, since a container's user often has no name. */
  private static UserPrincipal currentUser() throws IOException {
    Path own = Path.of("/proc/self");
    return Files.exists(own)
        ? Files.getOwner(own)
        : own.getFileSystem()
            .getUserPrincipalLookupService()
            .lookupPrincipalByName(System.getProperty("user.name"));
  }

  private IllegalArgumentException foreign(String why) {
    return new IllegalArgumentException(
        "shared-memory file "
            + path
            + " "
            + why
            + ", so this cache did not make it; it was left untouched: remove it, or set another sharedMemoryDirectory");
  }

  FileClaim claim() throws IOException {
    return FileClaim.take(path, "shared-memory file " + path);
  }

  /** Makes a file with a header that names no run. A new one, since old mappings may linger. */
  void recreate() throws IOException {
    Files.deleteIfExists(path);
    PrivateFiles.createDirectories(Objects.requireNonNull(path.getParent()));
    if (!PrivateFiles.createFile(path)) {
      throw foreign("appeared while the cache was starting");
    }
    stamp(0, 0);
  }

  /** Names the runs. Not while the file is claimed. */
  void stamp(long run, long startingRun) throws IOException {
    try (RandomAccessFile file = new RandomAccessFile(path.toFile(), "rw")) {
      file.write(
          ByteBuffer.allocate(HEADER_BYTES)
              .putLong(MAGIC)
              .putLong(ProcessHandle.current().pid())
              .putInt(Metadata.VERSION)
              .putLong(run)
              .putLong(startingRun)
              .array());
    }
  }

  /** The length after the header. */
  long contentBytes() throws IOException {
    return Files.size(path) - HEADER_BYTES;
  }

  SharedFileMemory map(boolean nativeAccess) throws IOException {
    return new SharedFileMemory(path, HEADER_BYTES, nativeAccess);
  }
}
