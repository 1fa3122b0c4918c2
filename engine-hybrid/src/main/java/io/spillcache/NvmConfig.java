package io.spillcache;

import java.nio.file.Path;
import java.time.Duration;
import java.util.Objects;
import java.util.OptionalLong;

/** The flash tier's settings. Immutable: each {@code with} method returns a changed copy. */
public final class NvmConfig {
  /** The stores that the flash tier can use. Later releases may add some. */
  public enum Backend {
    /** One file, with direct I/O. */
    FILE,
    /** An embedded RocksDB database. */
    ROCKSDB
  }

  private static final long MIN_FILE_BYTES = 1L << 20;
  private static final long MIN_ROCKSDB_BYTES = 16L << 20;
  private static final long MAX_BYTES = 4L << 40;

  private final Backend backend;
  private final Path path;
  private final long bytes;
  private final Admission admission;
  private final long writeBudget;
  private final Duration maxSpillWait;
  private final Compression compression;

  private NvmConfig(
      Backend backend,
      Path path,
      long bytes,
      Admission admission,
      long writeBudget,
      Duration maxSpillWait,
      Compression compression) {
    this.backend = backend;
    this.path = path;
    this.bytes = bytes;
    this.admission = admission;
    this.writeBudget = writeBudget;
    this.maxSpillWait = maxSpillWait;
    this.compression = compression;
  }

  /**
   * Flash in one file of {@code bytes}, from 1 MiB to 4 TiB. It must be new, empty or a cache's.
   */
  public static NvmConfig file(Path file, long bytes) {
    return of(Backend.FILE, file, bytes, MIN_FILE_BYTES);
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
        backend, path, bytes, Admission.all(), 0, Duration.ofSeconds(1), Compression.NONE);
  }

  /** Chooses which evictions are written. Default: {@link Admission#all()}. */
  public NvmConfig withAdmission(Admission admission) {
    Objects.requireNonNull(admission, "admission is null");
    return new NvmConfig(backend, path, bytes, admission, writeBudget, maxSpillWait, compression);
  }

  /** Holds flash writes to this rate by the cache's clock, spending it on reused items first. */
  public NvmConfig withWriteBudget(long bytesPerDay) {
    if (bytesPerDay <= 0) {
      throw new IllegalArgumentException(
          "writeBudget is " + bytesPerDay + " bytes a day, but must be positive");
    }
    return new NvmConfig(backend, path, bytes, admission, bytesPerDay, maxSpillWait, compression);
  }

  /** How long a writer waits for a lagging device before evictions are dropped. Default: 1 s. */
  public NvmConfig withMaxSpillWait(Duration wait) {
    Objects.requireNonNull(wait, "maxSpillWait is null");
    if (wait.isNegative()) {
      throw new IllegalArgumentException("maxSpillWait is " + wait + ", but must not be negative");
    }
    return new NvmConfig(backend, path, bytes, admission, writeBudget, wait, compression);
  }

  /** Compresses what RocksDB stores, so that it holds more. Default: none. */
  public NvmConfig withCompression(Compression compression) {
    Objects.requireNonNull(compression, "compression is null");
    if (compression != Compression.NONE && backend != Backend.ROCKSDB) {
      throw new IllegalArgumentException(
          "compression is " + compression + ", but only the RocksDB back end compresses");
    }
    return new NvmConfig(backend, path, bytes, admission, writeBudget, maxSpillWait, compression);
  }

  /** The store. */
  public Backend backend() {
    return backend;
  }

  /** The file or the directory. */
  public Path path() {
    return path;
  }

  /** The bound on disk space. */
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

  @Override
  public String toString() {
    return "NvmConfig[" + backend + " " + path + ", " + bytes + " bytes]";
  }
}
