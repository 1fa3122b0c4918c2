package io.spillcache.internal.nvm;

import io.spillcache.internal.core.FileClaim;
import io.spillcache.internal.core.InUseException;
import io.spillcache.internal.core.PrivateFiles;
import io.spillcache.internal.nvm.device.Device;
import io.spillcache.internal.nvm.device.Devices;
import java.io.Closeable;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The file or directory that a flash tier lives in, held against every other cache. */
public final class FlashHome implements Closeable {
  /**
   * What the user configured.
   *
   * @param compression for RocksDB: NONE, LZ4 or ZSTD
   */
  public record Spec(boolean rocksDb, Path path, long bytes, String compression) {
    public LogGeometry geometry() {
      return rocksDb
          ? new LogGeometry(bytes, Devices.rocksDbSpan(bytes, compression))
          : LogGeometry.ofFile(bytes);
    }

    /** The file that has the label and the lock. */
    public Path labelFile() {
      return rocksDb ? path.resolve("SPILLCACHE") : path;
    }

    private String subject() {
      return "flash path " + path;
    }
  }

  private final Spec spec;
  private final FileClaim claim;
  private final @Nullable FlashLabel label;

  private FlashHome(Spec spec, FileClaim claim, @Nullable FlashLabel label) {
    this.spec = spec;
    this.claim = claim;
    this.label = label;
  }

  /**
   * Takes hold of the path, creating it if it is missing and changing nothing if it is not.
   *
   * @param stored the flash tier that the cache's metadata names, if any
   * @throws IllegalArgumentException if it is somebody else's
   * @throws InUseException if a running cache has it
   */
  public static FlashHome claim(Spec spec, @Nullable Spec stored) throws IOException {
    Path file = spec.labelFile();
    if (spec.rocksDb) {
      Devices.requireRocksDb();
      if (Files.exists(spec.path) && !Files.exists(file) && !isEmptyDirectory(spec.path)) {
        throw foreign(spec, "directory");
      }
    }
    PrivateFiles.createDirectories(
        Objects.requireNonNullElse(file.toAbsolutePath().getParent(), file));
    if (!PrivateFiles.createFile(file) && !Files.isRegularFile(file)) {
      throw foreign(spec, "regular file");
    }
    return read(spec, FileClaim.take(file, spec.subject()), stored);
  }

  private static FlashHome read(Spec spec, FileClaim claim, @Nullable Spec stored)
      throws IOException {
    try {
      byte[] start = claim.start(Device.BLOCK);
      if (!FlashLabel.isOurs(start) && !isZeroed(spec, stored, start, claim.file().length())) {
        throw foreign(spec, spec.rocksDb ? "directory" : "file");
      }
      boolean whole = spec.rocksDb || claim.file().length() == spec.bytes;
      return new FlashHome(spec, claim, whole ? FlashLabel.decode(start) : null);
    } catch (IOException | RuntimeException failure) {
      claim.close();
      throw failure;
    }
  }

  /** Many files start with zeros, so the cache's own must also have the stored path and length. */
  private static boolean isZeroed(Spec spec, @Nullable Spec stored, byte[] start, long length) {
    return stored != null
        && stored.labelFile().equals(spec.labelFile())
        && length == (stored.rocksDb ? Device.BLOCK : stored.bytes)
        && Arrays.equals(start, new byte[start.length]);
  }

  /** A new volume counts, although it has the directory that {@code mkfs} makes. */
  private static boolean isEmptyDirectory(Path path) throws IOException {
    if (!Files.isDirectory(path)) {
      return false;
    }
    try (Stream<Path> entries = Files.list(path)) {
      return entries.allMatch(entry -> entry.endsWith("lost+found"));
    }
  }

  private static IllegalArgumentException foreign(Spec spec, String kind) {
    return new IllegalArgumentException(
        spec.subject()
            + " holds something that Spillcache did not make, but must be new, an empty "
            + kind
            + " or a cache's own; it was left untouched");
  }

  /** The label that was found, or null if it or the file was not whole. */
  public @Nullable FlashLabel label() {
    return label;
  }

  /** Whether the path still leads to the file that is held. */
  public boolean isInPlace() {
    return claim.isInPlace();
  }

  /** Writes a label for good. It must come before the first write to the log. */
  public void relabel(FlashLabel next) throws IOException {
    PrivateFiles.restrict(spec.labelFile());
    RandomAccessFile file = claim.file();
    file.seek(0);
    file.write(next.encode());
    if (!spec.rocksDb) {
      file.setLength(spec.bytes);
    }
    file.getFD().sync();
  }

  /** Labels the path for a new log, and opens its device. Closing a device may drop the lock. */
  public Device startEmpty(FlashLabel first, boolean nativeAccess, String name) throws IOException {
    if (!spec.rocksDb) {
      relabel(first);
      return open(false, nativeAccess, name);
    }
    // Emptied before it is labelled, so that no later start keeps the old blocks.
    claim.file().setLength(0);
    Device device = open(false, nativeAccess, name);
    try {
      relabel(first);
      return device;
    } catch (IOException failure) {
      device.close();
      throw failure;
    }
  }

  /** Opens the device with what it holds. */
  public Device resume(boolean nativeAccess, String name) throws IOException {
    return open(true, nativeAccess, name);
  }

  /** The label at a path, or null, also if a cache holds it. It creates and changes nothing. */
  public static @Nullable FlashLabel peek(@Nullable Spec spec) throws IOException {
    try (FlashHome home = spec == null ? null : lookAt(spec)) {
      return home == null ? null : home.label;
    }
  }

  /** Deletes a log if it is still the one of that id, and tells whether it was. */
  public static boolean delete(Spec spec, long logId) throws IOException {
    try (FlashHome home = lookAt(spec)) {
      if (home == null || home.label == null || home.label.logId() != logId) {
        return false;
      }
      if (spec.rocksDb) {
        Devices.deleteRocksDb(spec.path);
      }
      Files.delete(spec.labelFile());
    }
    try {
      if (Files.isDirectory(spec.path, LinkOption.NOFOLLOW_LINKS)) {
        Files.delete(spec.path);
      }
    } catch (FileSystemException ignored) {
      // It holds other files, or is a volume's root.
    }
    return true;
  }

  private static @Nullable FlashHome lookAt(Spec spec) throws IOException {
    try {
      return Files.isRegularFile(spec.labelFile())
          ? read(spec, FileClaim.look(spec.labelFile(), spec.subject()), null)
          : null;
    } catch (IllegalArgumentException | InUseException somebodyElses) {
      return null;
    }
  }

  private Device open(boolean keep, boolean nativeAccess, String name) throws IOException {
    return spec.rocksDb
        ? Devices.rocksDb(spec.path, spec.bytes, spec.compression, keep, nativeAccess, name)
        : Devices.file(spec.path, Device.BLOCK, spec.geometry().span(), nativeAccess, name);
  }

  @Override
  public void close() throws IOException {
    claim.close();
  }
}
