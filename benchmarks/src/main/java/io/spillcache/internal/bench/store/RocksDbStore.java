package io.spillcache.internal.bench.store;

import io.spillcache.internal.bench.work.Items;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;
import org.rocksdb.BlockBasedTableConfig;
import org.rocksdb.BloomFilter;
import org.rocksdb.CompressionType;
import org.rocksdb.FlushOptions;
import org.rocksdb.LRUCache;
import org.rocksdb.MutableColumnFamilyOptions;
import org.rocksdb.Options;
import org.rocksdb.ReadOptions;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksDBException;
import org.rocksdb.WriteOptions;

/**
 * RocksDB used as a cache, keyed by the user's key, with direct I/O and a block cache as large as
 * Spillcache's RAM. It writes no log, since a cache may lose writes, and does not compress, since
 * the values would not shrink. Blocks are aligned to 4 KiB and Bloom filters are on, so that a hit
 * costs one page. It is read after a full compaction, which a running cache would never enjoy, and
 * its indexes, filters and write buffers come on top of the block cache.
 */
public final class RocksDbStore implements Store {
  static {
    RocksDB.loadLibrary();
  }

  private final BloomFilter filter = new BloomFilter(10);
  private final WriteOptions writes = new WriteOptions().setDisableWAL(true);
  private final ReadOptions batches = new ReadOptions().setAsyncIo(true);
  private final LRUCache blockCache;
  private final Options options;
  private final RocksDB db;
  private final int valueSize;

  private interface Call<T> {
    T run() throws RocksDBException;
  }

  private interface Action {
    void run() throws RocksDBException;
  }

  RocksDbStore(Sizing sizing, Path dir) {
    valueSize = sizing.valueSize();
    blockCache = new LRUCache(sizing.ram());
    options =
        new Options()
            .setCreateIfMissing(true)
            .setUseDirectReads(true)
            .setUseDirectIoForFlushAndCompaction(true)
            .setCompressionType(CompressionType.NO_COMPRESSION)
            .setDisableAutoCompactions(true)
            .setMaxWriteBufferNumber(4)
            .setMaxBackgroundJobs(4)
            .setTableFormatConfig(
                new BlockBasedTableConfig()
                    .setBlockCache(blockCache)
                    .setBlockSize(4096)
                    .setBlockAlign(true)
                    .setFilterPolicy(filter));
    db = call(() -> RocksDB.open(options, dir.resolve("rocksdb").toString()));
  }

  @Override
  public byte @Nullable [] get(byte[] key, byte[] into) {
    return call(() -> db.get(key, into)) == into.length ? into : null;
  }

  /** The keys' values, null for a miss, by one {@code MultiGet}. */
  public List<byte @Nullable []> getAll(List<byte[]> keys) {
    return call(() -> db.multiGetAsList(batches, keys));
  }

  @Override
  public long sum(byte[] key) {
    byte[] value = get(key, new byte[valueSize]);
    return value == null ? 0 : Items.sum(value);
  }

  @Override
  public void put(byte[] key, byte[] value) {
    run(() -> db.put(writes, key, value));
  }

  /** Loads in bulk and compacts once; later writes are compacted as usual. */
  @Override
  public void fill(long first, long end, int size) {
    Store.super.fill(first, end, size);
    run(db::compactRange);
    run(
        () ->
            db.setOptions(
                MutableColumnFamilyOptions.builder().setDisableAutoCompactions(false).build()));
  }

  @Override
  public long items() {
    return property("estimate-num-keys");
  }

  @Override
  public long usedBytes() {
    return blockCache.getUsage() + property("estimate-table-readers-mem");
  }

  /** Flushes, and waits for the compactions that follow. */
  @Override
  public void settle() {
    try (FlushOptions flush = new FlushOptions().setWaitForFlush(true)) {
      run(() -> db.flush(flush));
    }
    // Two idle looks in a row, since one compaction may be about to start another.
    for (int idle = 0; idle < 2; ) {
      LockSupport.parkNanos(5_000_000);
      idle = property("num-running-compactions") == 0 ? idle + 1 : 0;
    }
  }

  private long property(String name) {
    return call(() -> db.getLongProperty("rocksdb." + name));
  }

  private static void run(Action action) {
    call(
        () -> {
          action.run();
          return action;
        });
  }

  private static <T> T call(Call<T> call) {
    try {
      return call.run();
    } catch (RocksDBException e) {
      throw new IllegalStateException(e);
    }
  }

  @Override
  public void close() {
    db.close();
    options.close();
    batches.close();
    writes.close();
    filter.close();
    blockCache.close();
  }
}
