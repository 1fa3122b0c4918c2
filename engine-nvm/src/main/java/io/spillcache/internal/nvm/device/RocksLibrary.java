package io.spillcache.internal.nvm.device;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.WRITE;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.DirectoryIteratorException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.UserPrincipal;
import java.util.Objects;
import org.rocksdb.NativeLibraryLoader;
import org.rocksdb.RocksDB;

/**
 * Loads RocksDB's native library. Left to itself, RocksDB deletes its 17 MB copy at exit, which a
 * killed process never reaches. Here the copy goes to a private directory that is deleted once it
 * is loaded. A lock marks the directory as in use, so that the next start can remove a leftover.
 */
final class RocksLibrary {
  static final String PREFIX = "spillcache-rocksdb-library-";
  private static final System.Logger LOG = System.getLogger("io.spillcache");
  private static final String LOCK = "lock";

  /** Another process may sweep our directory away in the instant before it is locked. */
  private static final int ATTEMPTS = 3;

  @GuardedBy("RocksLibrary.class")
  private static boolean loaded;

  private RocksLibrary() {}

  static synchronized void load() throws IOException {
    String chosen = System.getenv("ROCKSDB_SHAREDLIB_DIR");
    Path parent = Path.of(Objects.requireNonNullElse(chosen, System.getProperty("java.io.tmpdir")));
    for (int attempt = 1; !loaded; attempt++) {
      try {
        loadThrough(Files.createTempDirectory(parent, PREFIX));
        loaded = true;
      } catch (IOException | RuntimeException | LinkageError e) {
        if (attempt == ATTEMPTS) {
          throw new IOException(
              "Cannot load RocksDB's native library through "
                  + parent
                  + "; ROCKSDB_SHAREDLIB_DIR can name another directory that allows execution: "
                  + e,
              e);
        }
      }
    }
  }

  private static void loadThrough(Path directory) throws IOException {
    // First, so that processes that are killed while they load leave one copy between them.
    sweepAround(directory);
    try (FileChannel lock = openLock(directory)) {
      if (lock.tryLock() == null) {
        throw new IOException(directory + " is being removed");
      }
      NativeLibraryLoader.getInstance().loadLibrary(directory.toString());
      RocksDB.loadLibrary();
    } finally {
      remove(directory);
    }
  }

  private static FileChannel openLock(Path directory) throws IOException {
    return FileChannel.open(directory.resolve(LOCK), CREATE, WRITE, NOFOLLOW_LINKS);
  }

  /** Removes the other library directories that have the same owner as ours. */
  private static void sweepAround(Path ours) throws IOException {
    UserPrincipal owner = Files.getOwner(ours);
    Path parent = Objects.requireNonNull(ours.getParent());
    try (DirectoryStream<Path> directories = Files.newDirectoryStream(parent, PREFIX + "*")) {
      for (Path directory : directories) {
        if (!directory.equals(ours) && isDirectoryOf(owner, directory)) {
          remove(directory);
        }
      }
    } catch (IOException | DirectoryIteratorException unlistable) {
      LOG.log(Level.DEBUG, () -> "Cannot look for leftovers in " + parent, unlistable);
    }
  }

  private static boolean isDirectoryOf(UserPrincipal owner, Path path) {
    try {
      return Files.isDirectory(path, NOFOLLOW_LINKS)
          && Files.getOwner(path, NOFOLLOW_LINKS).equals(owner);
    } catch (IOException goneMeanwhile) {
      return false;
    }
  }

  /** Removes a library directory, unless somebody is loading from it. */
  private static void remove(Path directory) {
    try {
      try (FileChannel lock = openLock(directory);
          DirectoryStream<Path> copies = Files.newDirectoryStream(directory, "librocksdbjni*")) {
        if (lock.tryLock() == null) {
          return;
        }
        for (Path copy : copies) {
          Files.delete(copy);
        }
        Files.delete(directory.resolve(LOCK));
      }
      Files.delete(directory);
    } catch (IOException | OverlappingFileLockException inUse) {
      // Windows keeps a loaded library, and another class loader may hold the lock.
      LOG.log(Level.DEBUG, () -> directory + " stays", inUse);
    }
  }
}
