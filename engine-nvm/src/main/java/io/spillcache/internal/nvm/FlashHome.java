package io.spillcache.internal.nvm;

import io.spillcache.internal.core.InUseException;
import io.spillcache.internal.core.PrivateFiles;
import io.spillcache.internal.core.SharedFileMemory;
import io.spillcache.internal.nvm.device.Device;
import io.spillcache.internal.nvm.device.Devices;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The files, devices or directory that a flash tier lives in, held against every other cache. */
public final class FlashHome implements Closeable {
  /** What {@link #delete} did with a path. */
  public enum Deletion {
    DELETED,
    /** A device stays, with a label that names no cache. */
    DISOWNED,
    /** It is in use, damaged or another cache's. */
    LEFT
  }

  final FlashSpec spec;
  final List<FlashFile> files = new ArrayList<>();

  FlashHome(FlashSpec spec) {
    this.spec = spec;
  }

  /**
   * Takes hold of the paths, creating those that are missing and changing nothing in the others.
   *
   * @param stored the flash tier that the cache's metadata names, if any
   * @throws IllegalArgumentException if one is somebody else's
   * @throws InUseException if a running cache has one
   */
  public static FlashHome claim(FlashSpec spec, @Nullable FlashSpec stored, boolean nativeAccess)
      throws IOException {
    if (spec.rocksDb()) {
      Devices.requireRocksDb();
    }
    if (Set.copyOf(spec.paths()).size() < spec.paths().size()) {
      throw new IllegalArgumentException("two flash paths lead to the same file: " + spec.place());
    }
    FlashHome home = new FlashHome(spec);
    try {
      for (int place = 0; place < spec.paths().size(); place++) {
        home.create(place);
        home.files.add(
            FlashFile.take(spec.labelFiles().get(place), spec.subject(place), nativeAccess));
        home.check(place, stored);
      }
      return home;
    } catch (IOException | RuntimeException failure) {
      home.close();
      throw failure;
    }
  }

  private void create(int place) throws IOException {
    Path path = spec.paths().get(place);
    Path file = spec.labelFiles().get(place);
    if (spec.rocksDb() && Files.exists(path) && !Files.exists(file) && !isEmptyDirectory(path)) {
      throw foreign(place, "directory");
    }
    // A file made there would fill memory, and hide that the device is gone.
    if (Files.notExists(path)
        && path.startsWith("/dev")
        && !path.startsWith(SharedFileMemory.SYSTEM_DIRECTORY)) {
      throw new IllegalArgumentException(spec.subject(place) + " names a device that is not there");
    }
    if (!BlockDevice.isAt(file)) {
      PrivateFiles.createDirectories(Objects.requireNonNullElse(file.getParent(), file));
      if (!PrivateFiles.createFile(file) && !Files.isRegularFile(file)) {
        throw foreign(place, "regular file");
      }
    }
  }

  private void check(int place, @Nullable FlashSpec stored) throws IOException {
    FlashFile file = files.get(place);
    if (file.isDevice && file.foundBytes < spec.bytesEach()) {
      throw new IllegalArgumentException(
          spec.subject(place)
              + " is a device of "
              + file.foundBytes
              + " bytes, but the nvm size asks for "
              + spec.bytesEach());
    }
    if (!file.mayBeWritten() && !isZeroed(file, stored)) {
      throw foreign(
          place,
          spec.rocksDb()
              ? "directory"
              : file.isDevice ? "device (blkdiscard -z erases one)" : "file");
    }
  }

  /** Many files start with zeros, so the cache's own must also have the stored path and length. */
  private static boolean isZeroed(FlashFile file, @Nullable FlashSpec stored) {
    return stored != null
        && !file.isDevice
        && stored.labelFiles().contains(file.path)
        && file.foundBytes == (stored.rocksDb() ? Device.BLOCK : stored.bytesEach())
        && file.isZeroFrom(0);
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

  private IllegalArgumentException foreign(int place, String kind) {
    return new IllegalArgumentException(
        spec.subject(place)
            + " holds something that Spillcache did not make, but must be new, an empty "
            + kind
            + " or a cache's own; it was left untouched");
  }

  /** The log's label as each path had it, up to the first whose label or file was not whole. */
  public List<FlashLabel> labels() {
    List<FlashLabel> labels = new ArrayList<>();
    for (FlashFile file : files) {
      FlashLabel label = file.label(spec.labelFileBytes());
      if (label == null) {
        break;
      }
      labels.add(label.shifted(-labels.size()));
    }
    return labels;
  }

  /** Whether the paths still lead to the files that are held. */
  public boolean isInPlace() {
    return files.stream().allMatch(FlashFile::isInPlace);
  }

  /** Writes a label for good. It must come before the first write to the log. */
  public void relabel(FlashLabel next) throws IOException {
    for (int place = 0; place < files.size(); place++) {
      files.get(place).label(next.shifted(place).encode(), spec.labelFileBytes());
    }
  }

  /** Frees what a {@link FormerLog} has left: the files' excess length, or its database. */
  public void trim() throws IOException {
    if (spec.rocksDb()) {
      Devices.deleteRocksDbAside(spec.paths().get(0));
    }
    for (FlashFile file : files) {
      file.cutTo(spec.rocksDb() ? Device.BLOCK : spec.bytesEach());
    }
  }

  /** Labels the paths for a new log, and opens its device. Closing a device may drop the locks. */
  public Device startEmpty(FlashLabel first, boolean nativeAccess, String name) throws IOException {
    if (!spec.rocksDb()) {
      relabel(first);
      return open(false, nativeAccess, name);
    }
    // Emptied before it is labelled, so that no later start keeps the old blocks.
    files.get(0).cutTo(0);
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

  private Device open(boolean keep, boolean nativeAccess, String name) throws IOException {
    return spec.rocksDb()
        ? Devices.rocksDb(
            spec.paths().get(0), spec.bytes(), spec.compression(), keep, nativeAccess, name)
        : Devices.files(spec.paths(), Device.BLOCK, spec.stripes(), nativeAccess, name);
  }

  /** As {@link #labels}, where a file that a cache holds is not whole. It changes nothing. */
  public static List<FlashLabel> peek(@Nullable FlashSpec spec) throws IOException {
    if (spec == null) {
      return List.of();
    }
    try (FlashHome home = new FlashHome(spec)) {
      for (int place = 0; place < spec.paths().size(); place++) {
        FlashFile file = lookAt(spec, place);
        if (file == null) {
          break;
        }
        home.files.add(file);
      }
      return home.labels();
    }
  }

  /** Deletes what one of the paths has of a log, if that is still the one of this id. */
  public static Deletion delete(FlashSpec spec, int place, long logId) throws IOException {
    Path path = spec.paths().get(place);
    try (FlashFile file = lookAt(spec, place)) {
      FlashLabel label = file == null ? null : file.label(spec.labelFileBytes());
      if (file == null || label == null || label.shifted(-place).logId() != logId) {
        return Deletion.LEFT;
      }
      if (!file.isDevice) {
        if (spec.rocksDb()) {
          Devices.deleteRocksDb(path);
        }
        Files.delete(file.path);
        deleteIfEmpty(path);
        return Deletion.DELETED;
      }
    }
    try (FlashFile device = FlashFile.take(path, spec.subject(place), true)) {
      if (!device.mayBeWritten()) {
        return Deletion.LEFT;
      }
      device.label(FlashLabel.disowned(), 0);
      return Deletion.DISOWNED;
    } catch (InUseException held) {
      return Deletion.LEFT;
    }
  }

  private static void deleteIfEmpty(Path directory) throws IOException {
    try {
      if (Files.isDirectory(directory, LinkOption.NOFOLLOW_LINKS)) {
        Files.delete(directory);
      }
    } catch (FileSystemException ignored) {
      // It holds other files, or is a volume's root.
    }
  }

  static @Nullable FlashFile lookAt(FlashSpec spec, int place) throws IOException {
    Path file = spec.labelFiles().get(place);
    try {
      return Files.isRegularFile(file) || BlockDevice.isAt(file)
          ? FlashFile.look(file, spec.subject(place))
          : null;
    } catch (InUseException somebodyElses) {
      return null;
    }
  }

  @Override
  public void close() throws IOException {
    IOException failure = null;
    for (FlashFile file : files) {
      try {
        file.close();
      } catch (IOException refused) {
        failure = refused;
      }
    }
    if (failure != null) {
      throw failure;
    }
  }
}
