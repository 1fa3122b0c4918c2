package io.spillcache.internal.persist;

import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.spillcache.internal.core.FileClaim;
import io.spillcache.internal.core.PrivateFiles;
import io.spillcache.internal.core.Uninterrupted;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.UserPrincipal;
import java.util.List;
import java.util.zip.CRC32C;
import java.util.zip.CheckedInputStream;
import org.jspecify.annotations.Nullable;

/**
 * The files of a persistence directory: the lock, the metadata, the saved flash index, the ended
 * groups and what admission has learned.
 */
final class MetadataStore {
  static final String INDEX_DAMAGED = "its saved flash index is damaged";

  private static final int MAX_BYTES = 256 << 20;
  private static final long LOCK_MAGIC = 0x5350494c4c4c434bL;

  final Path directory;
  final Path lockFile;
  final Path metadataFile;
  final Path savedIndex;
  final Path groupsFile;
  final Path admissionFile;
  final Path draft;

  MetadataStore(Path directory) throws IOException {
    this.directory = PrivateFiles.canonical(directory);
    lockFile = this.directory.resolve("spillcache.lock");
    metadataFile = this.directory.resolve("spillcache.meta");
    savedIndex = this.directory.resolve("spillcache.index");
    groupsFile = this.directory.resolve("spillcache.groups");
    admissionFile = this.directory.resolve("spillcache.admission");
    draft = this.directory.resolve("spillcache.draft");
  }

  /** Takes the lock, whose file exists. {@link #sign} it once the directory may be changed. */
  FileClaim claim() throws IOException {
    return FileClaim.take(ownLockFile(), "persistence directory " + directory);
  }

  /** Keeps a cache from starting while its files are read. */
  FileClaim look() throws IOException {
    return FileClaim.look(ownLockFile(), "persistence directory " + directory);
  }

  private Path ownLockFile() {
    if (!Files.isRegularFile(lockFile, LinkOption.NOFOLLOW_LINKS)) {
      throw new IllegalArgumentException(
          lockFile + " is a link or a special file, so no cache made it; it was left untouched");
    }
    return lockFile;
  }

  static void sign(FileClaim claim) throws IOException {
    claim.sign(LOCK_MAGIC);
  }

  /** The metadata, or null if there is none. */
  @Nullable Metadata read() throws IOException {
    return isFile(metadataFile) ? Metadata.decode(readWhole(metadataFile)) : null;
  }

  /** A small file's bytes, or none if it is missing or impossibly long. */
  byte[] readWhole(Path file) throws IOException {
    return !isFile(file) || Files.size(file) > MAX_BYTES
        ? new byte[0]
        : Uninterrupted.call(() -> Files.readAllBytes(file));
  }

  /** Unlike {@link Files#isRegularFile}, does not take an I/O error for a missing file. */
  private boolean isFile(Path file) throws IOException {
    try {
      return !Files.isRegularFile(directory)
          && Files.readAttributes(file, BasicFileAttributes.class).isRegularFile();
    } catch (NoSuchFileException missing) {
      return false;
    }
  }

  /** Replaces the metadata in one step, for good. */
  void write(Metadata metadata) throws IOException {
    replace(metadataFile, List.of(ByteBuffer.wrap(metadata.encode())));
  }

  /** Saves the flash index, and returns its checksum. */
  int saveIndex(List<ByteBuffer> ranges) throws IOException {
    replace(savedIndex, ranges);
    CRC32C crc = new CRC32C();
    ranges.forEach(range -> crc.update(range.duplicate()));
    return (int) crc.getValue();
  }

  /** Passes the saved flash index on, and tells whether it was whole. */
  boolean readIndex(Metadata.Saved saved, OutputStream to) throws IOException {
    if (!isFile(savedIndex) || Files.size(savedIndex) != saved.indexBytes()) {
      return false;
    }
    try (var in = new CheckedInputStream(new FileInputStream(savedIndex.toFile()), new CRC32C())) {
      byte[] buffer = new byte[256 << 10];
      for (int read = in.read(buffer); read > 0; read = in.read(buffer)) {
        to.write(buffer, 0, read);
      }
      return (int) in.getChecksum().getValue() == saved.indexChecksum();
    }
  }

  /** Replaces a file in one step, for good. */
  void replace(Path file, List<ByteBuffer> contents) throws IOException {
    replace(file, contents, true);
  }

  /** Replaces a file in one step, which a crash of the machine may undo or spoil. */
  void replaceUnsynced(Path file, List<ByteBuffer> contents) throws IOException {
    replace(file, contents, false);
  }

  private void replace(Path file, List<ByteBuffer> contents, boolean sync) throws IOException {
    Uninterrupted.call(
        () -> {
          Files.deleteIfExists(draft);
          PrivateFiles.createFile(draft);
          try (FileChannel channel = FileChannel.open(draft, WRITE, LinkOption.NOFOLLOW_LINKS)) {
            for (ByteBuffer content : contents) {
              for (ByteBuffer rest = content.duplicate(); rest.hasRemaining(); ) {
                channel.write(rest);
              }
            }
            if (sync) {
              channel.force(true);
            }
          } catch (IOException failure) {
            Files.deleteIfExists(draft);
            throw PrivateFiles.naming(file, failure);
          }
          Files.move(draft, file, StandardCopyOption.ATOMIC_MOVE);
          if (sync && PrivateFiles.isPosix(directory)) {
            try (FileChannel channel = FileChannel.open(directory, READ)) {
              channel.force(true);
            }
          }
          return file;
        });
  }

  /** Whether this metadata was written in another directory, which still holds a cache. */
  boolean isCopy(Metadata stored) {
    Path origin = stored.shape().directory();
    return !origin.equals(directory) && Files.exists(origin.resolve(metadataFile.getFileName()));
  }

  /** The shared memory where the stored run had it, or null if an original still needs it. */
  @Nullable SharedMemory formerMemory(Metadata stored, UserPrincipal owner) {
    Path place = stored.shape().movedTo(directory).sharedMemory();
    return isCopy(stored) && !place.startsWith(directory)
        ? null
        : SharedMemory.of(place, stored.shape().directory(), owner);
  }

  /** Deletes the {@link #formerMemory}. */
  @CanIgnoreReturnValue
  List<Path> deleteFormerMemory(Metadata stored, UserPrincipal owner) throws IOException {
    SharedMemory former = formerMemory(stored, owner);
    return former == null ? List.of() : former.deleteIfLeftBy(stored.runId());
  }

  /** Every file that a cache makes here, the lock last. */
  List<Path> files() {
    return List.of(metadataFile, savedIndex, groupsFile, admissionFile, draft, lockFile);
  }
}
