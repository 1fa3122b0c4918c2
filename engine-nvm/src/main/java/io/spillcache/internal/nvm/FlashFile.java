package io.spillcache.internal.nvm;

import io.spillcache.internal.core.FileClaim;
import io.spillcache.internal.core.PrivateFiles;
import io.spillcache.internal.nvm.device.Device;
import java.io.Closeable;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Path;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** A file or block device that starts with a {@link FlashLabel}, or is to, and that is held. */
final class FlashFile implements Closeable {
  final Path path;
  final boolean isDevice;

  /** The length when it was claimed. */
  final long foundBytes;

  private final FileClaim claim;
  private final byte[] start;
  private @Nullable Closeable exclusive;

  private FlashFile(Path path, FileClaim claim) throws IOException {
    this.path = path;
    this.claim = claim;
    try {
      isDevice = BlockDevice.isAt(path);
      foundBytes = claim.length();
      start = claim.start(Device.BLOCK);
    } catch (IOException | RuntimeException failure) {
      claim.close();
      throw failure;
    }
  }

  /** Takes hold of one that exists, and changes nothing. */
  static FlashFile take(Path path, String subject, boolean nativeAccess) throws IOException {
    FlashFile file = new FlashFile(path, FileClaim.take(path, subject));
    try {
      if (file.isDevice) {
        file.exclusive = BlockDevice.holdExclusively(path, subject, nativeAccess);
      }
      return file;
    } catch (IOException | RuntimeException failure) {
      file.close();
      throw failure;
    }
  }

  /** As {@link #take}, but only to read it. */
  static FlashFile look(Path path, String subject) throws IOException {
    return new FlashFile(path, FileClaim.look(path, subject));
  }

  /** Whether it is a cache's, or empty. */
  boolean mayBeWritten() throws IOException {
    if (!isDevice) {
      return FlashLabel.isOurs(start);
    }
    // A partition table leaves the first 440 bytes as they were, and so the label too.
    return (FlashLabel.isOurs(start) && isZeroFrom(FlashLabel.MAX_BYTES))
        || BlockDevice.isBlank(claim);
  }

  /** Whether the first block has only zeros from an offset on. */
  boolean isZeroFrom(int offset) {
    byte[] rest = Arrays.copyOfRange(start, Math.min(offset, start.length), start.length);
    return Arrays.equals(rest, new byte[rest.length]);
  }

  /** The label that was found, or null unless it is whole and the file has {@code bytes}. */
  @Nullable FlashLabel label(long bytes) {
    return foundBytes < bytes ? null : FlashLabel.decode(start);
  }

  boolean isInPlace() {
    return claim.isInPlace();
  }

  /** Writes a first block for good, and lengthens a file to {@code bytes}. */
  void label(byte[] block, long bytes) throws IOException {
    RandomAccessFile file = claim.file();
    try {
      if (!isDevice) {
        PrivateFiles.restrictIfOwn(path);
      }
      file.seek(0);
      file.write(block);
      if (!isDevice && file.length() < bytes) {
        file.setLength(bytes);
      }
      file.getFD().sync();
    } catch (IOException failure) {
      throw PrivateFiles.naming(path, failure);
    }
  }

  /** Shortens a file to {@code bytes}. */
  void cutTo(long bytes) throws IOException {
    if (!isDevice && claim.file().length() > bytes) {
      claim.file().setLength(bytes);
    }
  }

  /** Reads through the page cache. For one thread at a time. */
  void read(long offset, byte[] into, int bytes) throws IOException {
    claim.file().seek(offset);
    claim.file().readFully(into, 0, bytes);
  }

  @Override
  public void close() throws IOException {
    Closeable hold = exclusive;
    exclusive = null;
    try (claim) {
      if (hold != null) {
        hold.close();
      }
    }
  }
}
