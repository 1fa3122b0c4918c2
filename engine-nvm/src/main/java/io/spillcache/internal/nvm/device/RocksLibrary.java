package io.spillcache.internal.nvm.device;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.WRITE;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.nio.channels.FileChannel;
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
    UserPrincipal us = Files.getOwner(directory);
    try (FileChannel lock = openLock(directory)) {
      if (lock.tryLock() == null) {
        throw new IOException(directory + " is being removed");
      }
      NativeLibraryLoader.getInstance().loadLibrary(directory.toString());
      RocksDB.loadLibrary();
    } finally {
      sweep(Objects.requireNonNull(directory.getParent()), us);
    }
  }

  private static FileChannel openLock(Path directory) throws IOException {
    return FileChannel.open(directory.resolve(LOCK), CREATE, WRITE, NOFOLLOW_LINKS);
  }

  /** Removes each of the owner's library directories that nobody is loading from. */
  static void sweep(Path parent, UserPrincipal owner) throws IOException {
    try (DirectoryStream<Path> directories = Files.newDirectoryStream(parent, PREFIX + "*")) {
      for (Path directory : directories) {
        try {
          if (Files.isDirectory(directory, NOFOLLOW_LINKS)
              && Files.getOwner(directory, NOFOLLOW_LINKS).equals(owner)) {
            removeIfIdle(directory);
          }
        } catch (IOException | IllegalStateException inUse) {
          // Windows keeps a loaded library, and another class loader may hold the lock.
          System.getLogger("io.spillcache").log(Level.DEBUG, () -> directory + " stays", inUse);
        }
      }
    }
  }

  private static void removeIfIdle(Path directory) throws IOException {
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
  }
}
