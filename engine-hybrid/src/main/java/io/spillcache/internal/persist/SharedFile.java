package io.spillcache.internal.persist;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.spillcache.internal.core.FileClaim;
import io.spillcache.internal.core.InUseException;
import io.spillcache.internal.core.PrivateFiles;
import io.spillcache.internal.core.Runs;
import io.spillcache.internal.core.SharedFileMemory;
import io.spillcache.internal.ram.RamGeometry;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.PosixFileAttributes;
import java.nio.file.attribute.UserPrincipal;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;

/**
 * One of the files of {@link SharedMemory}. The contents follow a header of one page, big-endian:
 *
 * <pre>
 *  0 long  magic number, "SPILLSHM"
 *  8 long  the holder's process id
 * 16 int   version, as the metadata's
 * 20 long  the two {@link Runs}
 * 36 int   in the RAM file after a clean shutdown, {@link Metadata#seal}
 * </pre>
 */
final class SharedFile {
  static final int HEADER_BYTES = 4096;

  private static final long MAGIC = 0x5350494c4c53484dL;
  private static final int VERSION = 16;
  private static final int RUN = 20;
  private static final int STARTING_RUN = 28;
  private static final int SEAL = 36;

  /** What a header says. */
  record Header(List<Long> runs, int seal) {
    static final Header NONE = new Header(List.of(), 0);

    boolean names(long run) {
      return runs.contains(run);
    }
  }

  final Path path;

  private final UserPrincipal owner;

  SharedFile(Path path, UserPrincipal owner) {
    this.path = path;
    this.owner = owner;
  }

  boolean exists() {
    return Files.exists(path, LinkOption.NOFOLLOW_LINKS);
  }

  /**
   * Checks that the file, if there is one, is a stopped cache's, and its owner's.
   *
   * @return a header that names no run if the file is missing or damaged
   * @throws IllegalArgumentException if it is somebody else's
   * @throws InUseException if a cache is running on it
   */
  @CanIgnoreReturnValue
  Header examine() throws IOException {
    if (Files.isRegularFile(Objects.requireNonNull(path.getParent()))) {
      return Header.NONE;
    }
    BasicFileAttributes attributes;
    try {
      attributes = Files.readAttributes(path, BasicFileAttributes.class, LinkOption.NOFOLLOW_LINKS);
    } catch (NoSuchFileException missing) {
      return Header.NONE;
    }
    if (!attributes.isRegularFile()) {
      throw foreign("is a link or a special file");
    }
    if (PrivateFiles.isPosix(path)) {
      checkOwn();
    }
    try (FileClaim claim = FileClaim.look(path, subject())) {
      ByteBuffer header = ByteBuffer.wrap(Arrays.copyOf(claim.start(HEADER_BYTES), HEADER_BYTES));
      if (header.getLong(0) != MAGIC && header.getLong(0) != 0) {
        throw foreign("lacks Spillcache's magic number");
      }
      int version = header.getInt(VERSION);
      return header.getLong(0) == MAGIC && version >= 1 && version <= Metadata.VERSION
          ? new Header(
              List.of(header.getLong(RUN), header.getLong(STARTING_RUN)), header.getInt(SEAL))
          : Header.NONE;
    }
  }

  /** Whether this is the RAM tier as the clean shutdown of a stored cache left it. */
  boolean isRamLeftBy(Metadata stored, String bootId) throws IOException {
    Header header = examine();
    RamGeometry geometry = RamGeometry.of(stored.shape().ramSize());
    return stored.saved() != null
        && bootId.equals(stored.bootId())
        && header.names(stored.runId())
        && header.seal() == stored.seal()
        && contentBytes() == (long) geometry.shards() * geometry.shardBytes();
  }

  private void checkOwn() throws IOException {
    PosixFileAttributes attributes =
        Files.readAttributes(path, PosixFileAttributes.class, LinkOption.NOFOLLOW_LINKS);
    if (!attributes.owner().equals(owner)) {
      throw foreign("belongs to " + attributes.owner());
    } else if (Files.getAttribute(path, "unix:nlink", LinkOption.NOFOLLOW_LINKS)
            instanceof Integer links
        && links > 1) {
      throw foreign("is a hard link");
    }
  }

  private IllegalArgumentException foreign(String why) {
    return new IllegalArgumentException(
        subject()
            + " "
            + why
            + ", so this cache did not make it; it was left untouched: remove it, or set another"
            + " sharedMemoryDirectory");
  }

  private String subject() {
    return "shared-memory file " + path;
  }

  FileClaim claim() throws IOException {
    return FileClaim.take(path, subject());
  }

  /** Makes a file with a header that names no run. A new one, since old mappings may linger. */
  void recreate() throws IOException {
    Files.deleteIfExists(path);
    if (!PrivateFiles.createFile(path)) {
      throw foreign("appeared while the cache was starting");
    }
    stamp(Runs.NONE);
  }

  /**
   * Deletes a file that no handle can lead into, and frees its pages at once: without native access
   * a mapping would keep them until a garbage collection.
   */
  void discard() throws IOException {
    PrivateFiles.discard(path);
  }

  /**
   * Names the runs, and mends the mode, to which a volume's mount may have added the group. Not
   * while the file is claimed.
   */
  void stamp(Runs runs) throws IOException {
    PrivateFiles.restrict(path);
    try (RandomAccessFile file = new RandomAccessFile(path.toFile(), "rw")) {
      file.write(
          ByteBuffer.allocate(HEADER_BYTES)
              .putLong(MAGIC)
              .putLong(ProcessHandle.current().pid())
              .putInt(Metadata.VERSION)
              .putLong(runs.kept())
              .putLong(runs.starting())
              .array());
    } catch (IOException failure) {
      throw PrivateFiles.naming(path, failure);
    }
  }

  static void seal(FileClaim claim, int seal) throws IOException {
    claim.file().seek(SEAL);
    claim.file().writeInt(seal);
  }

  /** The length after the header. */
  long contentBytes() throws IOException {
    return Files.size(path) - HEADER_BYTES;
  }

  SharedFileMemory map(boolean nativeAccess) throws IOException {
    return new SharedFileMemory(path, HEADER_BYTES, nativeAccess);
  }
}
