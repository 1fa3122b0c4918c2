package io.spillcache.internal.nvm.device;

import org.rocksdb.BlockBasedTableConfig;
import org.rocksdb.CompressionOptions;
import org.rocksdb.CompressionType;
import org.rocksdb.InfoLogLevel;
import org.rocksdb.Options;

/**
 * RocksDB set up for keys that only grow and leave oldest first. docs/io-paths.md has the reasons.
 */
final class RocksSettings {
  private static final int KIB = 1 << 10;

  private RocksSettings() {}

  /** {@code canUncache} says that new tables can be dropped from the page cache. */
  static Options of(RocksSizes sizes, String compression, boolean keep, boolean canUncache) {
    Options options = new Options().setCreateIfMissing(!keep);
    memtables(options, sizes);
    tables(options, sizes, compression);
    noRewriting(options, sizes);
    // RocksDB aligns direct writes to sectors and not pages, which costs some disks most of their
    // rate.
    options.setUseDirectIoForFlushAndCompaction(!canUncache).setBytesPerSync(1024 * KIB);
    smallBookkeeping(options);
    return options;
  }

  /** The device says when to flush, so these limits are never reached. */
  @SuppressWarnings("deprecation") // The newer setting would start six threads for compactions.
  private static void memtables(Options options, RocksSizes sizes) {
    options
        .setWriteBufferSize(2 * sizes.table() + 1024 * KIB)
        .setArenaBlockSize(256 * KIB)
        .setMaxWriteBufferNumber(RocksSizes.FLUSHES + 2)
        .setMaxBackgroundFlushes(RocksSizes.FLUSHES)
        .setMaxBackgroundCompactions(1)
        .setAvoidFlushDuringShutdown(true)
        .setAllowConcurrentMemtableWrite(false);
  }

  private static void tables(Options options, RocksSizes sizes, String compression) {
    options
        .setTableFormatConfig(
            new BlockBasedTableConfig()
                .setNoBlockCache(true)
                .setBlockSize(sizes.compressed() ? 16 * KIB : Device.BLOCK)
                .setIndexBlockRestartInterval(16))
        .setMaxOpenFiles(-1)
        .setMaxFileOpeningThreads(4)
        .setUseDirectReads(true)
        .setCompressionType(
            switch (compression) {
              case "LZ4" -> CompressionType.LZ4_COMPRESSION;
              case "ZSTD" -> CompressionType.ZSTD_COMPRESSION;
              default -> CompressionType.NO_COMPRESSION;
            });
    if (compression.equals("ZSTD")) {
      try (CompressionOptions fast = new CompressionOptions().setLevel(1)) {
        options.setCompressionOptions(fast);
      }
    }
  }

  /** Each new table moves from level 0 to level 1 as it is, and stays there until it is dropped. */
  private static void noRewriting(Options options, RocksSizes sizes) {
    options
        .setNumLevels(2)
        .setLevel0FileNumCompactionTrigger(1)
        .setLevelCompactionDynamicLevelBytes(false)
        .setMaxBytesForLevelBase(2 * sizes.bytes())
        // Or RocksDB merges level-0 tables with each other for being small beside level 1.
        .setMaxBytesForLevelMultiplier(1e6)
        .setTargetFileSizeBase(sizes.table())
        .setSoftPendingCompactionBytesLimit(0)
        .setHardPendingCompactionBytesLimit(0)
        .setTtl(0)
        .setPeriodicCompactionSeconds(0);
  }

  private static void smallBookkeeping(Options options) {
    options
        .setAllowFAllocate(false)
        .setMaxManifestFileSize(32 * KIB)
        .setInfoLogLevel(InfoLogLevel.ERROR_LEVEL)
        .setMaxLogFileSize(48 * KIB)
        .setKeepLogFileNum(1)
        .setStatsDumpPeriodSec(0)
        .setStatsPersistPeriodSec(0);
  }
}
