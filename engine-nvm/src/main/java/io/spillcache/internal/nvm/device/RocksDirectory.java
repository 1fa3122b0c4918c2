package io.spillcache.internal.nvm.device;

import io.spillcache.internal.core.Libc;
import io.spillcache.internal.core.PrivateFiles;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.nio.file.DirectoryIteratorException;
import java.nio.file.DirectoryNotEmptyException;
import java.nio.file.DirectoryStream;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFileAttributeView;
import java.nio.file.attribute.PosixFileAttributes;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * The files that RocksDB makes in its directory. No other is touched, and only tables are opened.
 */
record RocksDirectory(Path path) {
  private static final int FADV_DONTNEED = 4;
  private static final Set<PosixFilePermission> OWNER_ONLY =
      PosixFilePermissions.fromString("rw-------");
  private static final Pattern ROCKSDB_FILE =
      Pattern.compile(
          "\\d{6,}\\.(sst|log|dbtmp)(\\.trash)?|(MANIFEST|OPTIONS)-\\d{6,}(\\.dbtmp)?"
              + "|CURRENT|IDENTITY|LOCK|LOG(\\.old\\.\\d+)?");

  /** Where the database is if the configured directory cannot be closed to other users. */
  private static final String INNER = "private";

  /** Closes a directory to all but its owner. */
  @FunctionalInterface
  interface Closer {
    void restrict(Path directory) throws IOException;
  }

  /** The database that a configured directory has or had. */
  static RocksDirectory in(Path configured) {
    Path inner = configured.resolve(INNER);
    boolean nested =
        Files.isDirectory(inner, LinkOption.NOFOLLOW_LINKS)
            && !Files.exists(configured.resolve("CURRENT"));
    return new RocksDirectory(nested ? inner : configured);
  }

  /** As {@link #in}, closed to other users. A volume's root is often not ours to close. */
  static RocksDirectory privateIn(Path configured, Closer closer) throws IOException {
    RocksDirectory found = in(configured);
    try {
      closer.restrict(found.path);
      return found;
    } catch (FileSystemException notOurs) {
      if (Files.exists(configured.resolve("CURRENT"))) {
        return found;
      }
      Path inner = configured.resolve(INNER);
      PrivateFiles.createDirectories(inner);
      closer.restrict(inner);
      return new RocksDirectory(inner);
    }
  }

  static void delete(Path configured) throws IOException {
    RocksDirectory found = in(configured);
    found.wipe();
    try {
      if (!found.path.equals(configured)) {
        Files.delete(found.path);
      }
    } catch (DirectoryNotEmptyException ignored) {
      // What is left is not ours.
    }
  }

  private List<Path> files() throws IOException {
    List<Path> files = new ArrayList<>();
    try (DirectoryStream<Path> listing =
        Files.newDirectoryStream(
            path, file -> ROCKSDB_FILE.matcher(String.valueOf(file.getFileName())).matches())) {
      listing.forEach(files::add);
    } catch (DirectoryIteratorException e) {
      throw new IOException("Cannot list " + path, e);
    }
    return files;
  }

  void moveTo(Path other) throws IOException {
    PrivateFiles.createDirectories(other);
    for (Path file : files()) {
      Files.move(file, other.resolve(String.valueOf(file.getFileName())));
    }
  }

  void wipe() throws IOException {
    // First, so that a wipe that is cut short leaves no database.
    Files.deleteIfExists(path.resolve("CURRENT"));
    for (Path file : files()) {
      Files.deleteIfExists(file);
    }
  }

  /**
   * RocksDB's Java API has no say in file modes. The directory's own covers the time until this.
   */
  void makePrivate() {
    if (Files.getFileAttributeView(path, PosixFileAttributeView.class) == null) {
      return;
    }
    try {
      for (Path file : files()) {
        makePrivate(file);
      }
    } catch (IOException e) {
      System.getLogger("io.spillcache")
          .log(Level.DEBUG, () -> "Cannot set file modes in " + path, e);
    }
  }

  /** Drops a table that has been synced from the page cache, if it is still there. */
  void uncache(String table) {
    int fd = Libc.open(Libc.pathOf(Path.of(path.toString(), table)), DirectFile.O_CLOEXEC, 0);
    if (fd >= 0) {
      Libc.posix_fadvise(fd, 0, 0, FADV_DONTNEED);
      Libc.close(fd);
    }
  }

  private static void makePrivate(Path file) throws IOException {
    try {
      PosixFileAttributes now =
          Files.readAttributes(file, PosixFileAttributes.class, LinkOption.NOFOLLOW_LINKS);
      if (now.isRegularFile() && !now.permissions().equals(OWNER_ONLY)) {
        Files.setPosixFilePermissions(file, OWNER_ONLY);
      }
    } catch (NoSuchFileException ignored) {
      // RocksDB has deleted it since the listing.
    }
  }
}
