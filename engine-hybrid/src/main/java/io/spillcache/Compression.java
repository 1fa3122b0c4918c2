package io.spillcache;

/** How the RocksDB back end stores its blocks. Later releases may add ways. */
public enum Compression {
  /** As they are. */
  NONE,
  /** Fast compression. */
  LZ4,
  /** Tighter compression, for more processor time. */
  ZSTD
}
