package io.spillcache.internal.persist;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.spillcache.internal.core.InUseException;
import io.spillcache.internal.core.PrivateFiles;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.UserPrincipal;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.Stream;

/**
 * A persistent cache's two files in shared memory. Their names come from the persistence
 * directory's path, so that a start finds them even after the directory was deleted, and a copy of
 * the directory never does.
 */
record SharedMemory(Path place, SharedFile ram, SharedFile index) {
  static final String REMEDY =
      "enlarge it (Docker: --shm-size; Kubernetes: an emptyDir with medium Memory), lower ramSize,"
          + " or set another sharedMemoryDirectory";

  /** The files in {@code place} of the cache in {@code directory}, which must be the owner's. */
  static SharedMemory of(Path place, Path directory, UserPrincipal owner) {
    String name = "spillcache-" + digestOf(directory);
    return new SharedMemory(
        place,
        new SharedFile(place.resolve(name + ".ram"), owner),
        new SharedFile(place.resolve(name + ".index"), owner));
  }

  private static String digestOf(Path directory) {
    try {
      byte[] path = directory.toString().getBytes(StandardCharsets.UTF_8);
      return HexFormat.of().formatHex(MessageDigest.getInstance("SHA-256").digest(path), 0, 12);
    } catch (NoSuchAlgorithmException impossible) {
      throw new IllegalStateException(impossible);
    }
  }

  /** The files that exist. */
  List<Path> files() {
    return Stream.of(ram, index).filter(SharedFile::exists).map(file -> file.path).toList();
  }

  /** As {@link SharedFile#examine}. The RAM file's lock shows a cache whose directory is gone. */
  void examine() throws IOException {
    ram.examine();
    index.examine();
  }

  /** Deletes the files of a stopped cache, and returns them. */
  @CanIgnoreReturnValue
  List<Path> delete() throws IOException {
    examine();
    List<Path> files = files();
    for (Path file : files) {
      Files.delete(file);
    }
    return files;
  }

  /** Deletes the files if they are still what this run left, and returns them. */
  @CanIgnoreReturnValue
  List<Path> deleteIfLeftBy(long run) throws IOException {
    try {
      return ram.examine().names(run) || index.examine().names(run) ? delete() : List.of();
    } catch (IllegalArgumentException | InUseException somebodyElses) {
      return List.of();
    }
  }

  /** The bytes that more files could take. */
  long free() {
    // A file system without a limit, such as ramfs, says that it has no space at all.
    return place.toFile().getTotalSpace() > 0
        ? place.toFile().getUsableSpace()
        : Long.MAX_VALUE / 2;
  }

  /** Throws unless there is room for {@code bytes}, counting what the files take now. */
  void requireRoom(long bytes) throws IOException {
    PrivateFiles.createDirectories(place);
    long room = free();
    for (Path file : files()) {
      room += Files.size(file);
    }
    if (room < bytes) {
      throw tooSmall("has room for " + room + " bytes", bytes);
    }
  }

  IOException tooSmall(String problem, long bytes) {
    return new IOException(
        "shared memory in "
            + place
            + " "
            + problem
            + ", but the cache needs "
            + bytes
            + ", and more as its flash index grows: "
            + REMEDY);
  }
}
