package io.spillcache.internal.it.restart;

import io.spillcache.NvmConfig;
import java.nio.file.Path;

/** The back ends, each with and without native access. */
enum Setup {
  FILE(false, true),
  FILE_BY_JDK(false, false),
  ROCKSDB(true, true),
  ROCKSDB_BY_JDK(true, false);

  final boolean rocksDb;
  final boolean nativeAccess;

  Setup(boolean rocksDb, boolean nativeAccess) {
    this.rocksDb = rocksDb;
    this.nativeAccess = nativeAccess;
  }

  NvmConfig nvm(Path path, long bytes) {
    return rocksDb ? NvmConfig.rocksDb(path, bytes) : NvmConfig.file(path, bytes);
  }

  long flashBytes() {
    return rocksDb ? 16 << 20 : 8 << 20;
  }
}
