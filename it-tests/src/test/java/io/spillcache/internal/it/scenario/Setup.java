package io.spillcache.internal.it.scenario;

import io.spillcache.NvmConfig;
import java.nio.file.Path;

/** The back ends, each with and without native access. */
enum Setup {
  RAM,
  RAM_JDK,
  FILE,
  FILE_JDK,
  ROCKSDB,
  ROCKSDB_JDK;

  boolean nativeAccess() {
    return !name().endsWith("JDK");
  }

  boolean hasFlash() {
    return !name().startsWith("RAM");
  }

  boolean isRocksDb() {
    return name().startsWith("ROCKSDB");
  }

  /** A size that turns over quickly. */
  long smallFlash() {
    return isRocksDb() ? 16 << 20 : 2 << 20;
  }

  NvmConfig flash(Path path, long bytes) {
    return isRocksDb() ? NvmConfig.rocksDb(path, bytes) : NvmConfig.file(path, bytes);
  }
}
