package io.spillcache;

import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;

/** The flash tier's settings. Immutable: each {@code with} method returns a changed copy. */
public final class NvmConfig {
  /** The stores that the flash tier can use. Later releases may add some. */
  public enum Backend {
    /** Files or raw block devices, with direct I/O. */
    FILE,
    /** An embedded RocksDB database. */
    ROCKSDB
  }

  private static final long MIN_FILE_BYTES = 1L << 20;
  private static final long MIN_ROCKSDB_BYTES = 16L << 20;
  private static final long MAX_BYTES = 4L << 40;
  private static final int MAX_FILES = 32;

  private final Backend backend;
  private final List<Path> paths;
  private final long bytes;
  private final Admission admission;
  private final long writeBudget;
  private final Duration maxSpillWait;
  private final Compression compression;
  private final Duration saveLimit;

  private NvmConfig(
      Backend backend,
      List<Path> paths,
      long bytes,
      Admission admission,
      long writeBudget,
      Duration maxSpillWait,
      Compression compression,
      Duration saveLimit) {
    this.backend = backend;
    this.paths = paths;
    this.bytes = bytes;
    this.admission = admission;
    this.writeBudget = writeBudget;
    this.maxSpillWait = maxSpillWait;
    this.compression = compression;
    this.saveLimit = saveLimit;
  }

  /**
   * Flash in one file of {@code bytes}, from 1 MiB to 4 TiB, or in that much of a raw block device.
   * It must be new, empty or a cache's.
   */
  public static NvmConfig file(Path file, long bytes) {
    return of(Backend.FILE, file, bytes, MIN_FILE_BYTES);
  }

  /**
   * One flash tier over up to 32 files or raw block devices, each as for {@link #file}, and of 4
   * TiB at most together. They must be given in the same order at each start.
   */
  public static NvmConfig files(List<Path> files, long bytesEach) {
    Objects.requireNonNull(files, "the flash paths are null");
    files.forEach(file -> Objects.requireNonNull(file, "a flash path is null"));
    List<Path> paths = List.copyOf(files);
    if (paths.isEmpty() || paths.size() > MAX_FILES) {
      throw new IllegalArgumentException(
          "there are " + paths.size() + " flash paths, but there must be from 1 to " + MAX_FILES);
    }
    if (Set.copyOf(paths).size() < paths.size()) {
      throw new IllegalArgumentException("a flash path is given twice: " + paths);
    }
    NvmConfig one = file(paths.get(0), bytesEach);
    long bytes = paths.size() * bytesEach;
    if (bytes > MAX_BYTES) {
      throw new IllegalArgumentException(
          "nvm size is " + bytes + " bytes over all files, but must be at most 4 TiB");
    }
    return new NvmConfig(
        one.backend,
        paths,
        bytes,
        one.admission,
        one.writeBudget,
        one.maxSpillWait,
        one.compression,
        one.saveLimit);
  }

  /**
   * Flash in a RocksDB database of about {@code bytes}, from 16 MiB to 4 TiB. The directory must be
   * new, empty or a cache's. Needs {@code org.rocksdb:rocksdbjni} on the class path.
   */
  public static NvmConfig rocksDb(Path directory, long bytes) {
    return of(Backend.ROCKSDB, directory, bytes, MIN_ROCKSDB_BYTES);
  }

  private static NvmConfig of(Backend backend, Path path, long bytes, long minimum) {
    Objects.requireNonNull(path, "the flash path is null");
    if (bytes < minimum || bytes > MAX_BYTES) {
      throw new IllegalArgumentException(
          "nvm size is "
              + bytes
              + " bytes, but must be from "
              + (minimum >> 20)
              + " MiB ("
              + minimum
              + " bytes) to 4 TiB");
    }
    return new NvmConfig(
        backend,
        List.of(path),
        bytes,
        Admission.all(),
        0,
        Duration.ofSeconds(1),
        Compression.NONE,
        Duration.ZERO);
  }

  /** Chooses which evictions are written. Default: {@link Admission#all()}. */
  public NvmConfig withAdmission(Admission admission) {
    Objects.requireNonNull(admission, "admission is null");
    return new NvmConfig(
        backend, paths, bytes, admission, writeBudget, maxSpillWait, compression, saveLimit);
  }

  /** Holds flash writes to this rate by the cache's clock, spending it on reused items first. */
  public NvmConfig withWriteBudget(long bytesPerDay) {
    if (bytesPerDay <= 0) {
      throw new IllegalArgumentException(
          "writeBudget is " + bytesPerDay + " bytes a day, but must be positive");
    }
    return new NvmConfig(
        backend, paths, bytes, admission, bytesPerDay, maxSpillWait, compression, saveLimit);
  }

  /** How long a writer waits for a lagging device before evictions are dropped. Default: 1 s. */
  public NvmConfig withMaxSpillWait(Duration wait) {
    Objects.requireNonNull(wait, "maxSpillWait is null");
    if (wait.isNegative()) {
      throw new IllegalArgumentException("maxSpillWait is " + wait + ", but must not be negative");
    }
    return new NvmConfig(
        backend, paths, bytes, admission, writeBudget, wait, compression, saveLimit);
  }

  /** Compresses what RocksDB stores, so that it holds more. Default: none. */
  public NvmConfig withCompression(Compression compression) {
    Objects.requireNonNull(compression, "compression is null");
    if (compression != Compression.NONE && backend != Backend.ROCKSDB) {
      throw new IllegalArgumentException(
          "compression is " + compression + ", but only the RocksDB back end compresses");
    }
    return new NvmConfig(
        backend, paths, bytes, admission, writeBudget, maxSpillWait, compression, saveLimit);
  }

  /**
   * Has the clean shutdown of a persistent cache also write RAM's items to flash, hottest first,
   * for at most this long. They then outlast the loss of shared memory, as in a new container.
   * Default: off, as with a limit of zero.
   */
  public NvmConfig withSaveOnShutdown(Duration limit) {
    Objects.requireNonNull(limit, "saveOnShutdown is null");
    if (limit.isNegative()) {
      throw new IllegalArgumentException(
          "saveOnShutdown is " + limit + ", but must not be negative");
    }
    return new NvmConfig(
        backend, paths, bytes, admission, writeBudget, maxSpillWait, compression, limit);
  }

  /** The store. */
  public Backend backend() {
    return backend;
  }

  /** The file, device or directory, or the first of several. */
  public Path path() {
    return paths.get(0);
  }

  /** Every file or device, or the one directory. */
  public List<Path> paths() {
    return paths;
  }

  /** The bound on disk space, of all paths together. */
  public long bytes() {
    return bytes;
  }

  /** The admission policy. */
  public Admission admission() {
    return admission;
  }

  /** The write budget in bytes a day, if there is one. */
  public OptionalLong writeBudget() {
    return writeBudget == 0 ? OptionalLong.empty() : OptionalLong.of(writeBudget);
  }

  /** How long a writer waits for a lagging device. */
  public Duration maxSpillWait() {
    return maxSpillWait;
  }

  /** The compression. */
  public Compression compression() {
    return compression;
  }

  /** How long a shutdown may write RAM's items to flash, if it is to. */
  public Optional<Duration> saveOnShutdown() {
    return saveLimit.isZero() ? Optional.empty() : Optional.of(saveLimit);
  }

  @Override
  public String toString() {
    return "NvmConfig["
        + backend
        + " "
        + (paths.size() == 1 ? path() : paths)
        + ", "
        + bytes
        + " bytes]";
  }
}
