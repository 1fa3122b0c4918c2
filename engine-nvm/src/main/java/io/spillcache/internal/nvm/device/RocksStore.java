package io.spillcache.internal.nvm.device;

import static io.spillcache.internal.nvm.device.Device.BLOCK;

import java.io.IOException;
import java.lang.System.Logger.Level;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.rocksdb.ByteBufferGetStatus;
import org.rocksdb.FlushOptions;
import org.rocksdb.LiveFileMetaData;
import org.rocksdb.Options;
import org.rocksdb.ReadOptions;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksDBException;
import org.rocksdb.Status;
import org.rocksdb.WriteBatch;
import org.rocksdb.WriteOptions;

/**
 * The calls into RocksDB. Each block is a value, under its position as eight big-endian bytes. Any
 * call during or after {@link #close} would crash the JVM: the device ends its threads first.
 */
final class RocksStore {
  /** The blocks that RocksDB fetches together, in one device read where they are neighbours. */
  private static final int READ_BATCH = 32;

  private static final ThreadLocal<ByteBuffer> KEYS =
      ThreadLocal.withInitial(() -> ByteBuffer.allocateDirect(READ_BATCH * Long.BYTES));

  private interface Call<T> {
    T make() throws RocksDBException;
  }

  private interface Action {
    void take() throws RocksDBException;
  }

  private final Path directory;
  private final Options options;
  private final RocksDB db;
  private final ReadOptions reading;
  private final WriteOptions writing;

  /** Takes over {@code options}. */
  RocksStore(Path directory, Options options) throws IOException {
    this.directory = directory;
    this.options = options;
    try {
      db = call(this::open);
    } catch (IOException e) {
      options.close();
      throw e;
    }
    reading = new ReadOptions();
    writing = new WriteOptions();
  }

  private RocksDB open() throws RocksDBException {
    String path = directory.toAbsolutePath().toString();
    try {
      return RocksDB.open(options, path);
    } catch (RocksDBException e) {
      if (!String.valueOf(e.getMessage()).contains("Direct I/O")) {
        throw e;
      }
      return RocksDB.open(
          options.setUseDirectReads(false).setUseDirectIoForFlushAndCompaction(false), path);
    }
  }

  private <T> T call(Call<T> call) throws IOException {
    try {
      return call.make();
    } catch (RocksDBException e) {
      throw new IOException("RocksDB failed in " + directory + ": " + e.getMessage(), e);
    }
  }

  private void run(Action action) throws IOException {
    call(
        () -> {
          action.take();
          return action;
        });
  }

  private static ByteBuffer key(int index, long position) {
    return KEYS.get().slice(index * Long.BYTES, Long.BYTES).putLong(0, position);
  }

  private static byte[] key(long position) {
    return ByteBuffer.allocate(Long.BYTES).putLong(position).array();
  }

  /** Fills the blocks that exist, and leaves the others as they are. */
  void read(long position, ByteBuffer into) throws IOException {
    if (into.capacity() == BLOCK) {
      call(() -> db.get(reading, key(0, position), into));
      return;
    }
    for (int at = 0; at < into.capacity(); ) {
      List<ByteBuffer> keys = new ArrayList<>();
      List<ByteBuffer> values = new ArrayList<>();
      for (; at < into.capacity() && keys.size() < READ_BATCH; at += BLOCK) {
        keys.add(key(keys.size(), position + at));
        values.add(into.slice(at, BLOCK));
      }
      run(() -> check(db.multiGetByteBuffers(reading, keys, values)));
    }
  }

  private static void check(List<ByteBufferGetStatus> results) throws RocksDBException {
    for (ByteBufferGetStatus result : results) {
      Status.Code code = result.status.getCode();
      if (code != Status.Code.Ok && code != Status.Code.NotFound) {
        throw new RocksDBException(result.status);
      }
    }
  }

  /** On return the blocks are in the write-ahead log, where they outlive the process. */
  void write(long position, ByteBuffer from) throws IOException {
    run(
        () -> {
          try (WriteBatch batch = new WriteBatch(from.capacity() + from.capacity() / 64)) {
            for (int at = 0; at < from.capacity(); at += BLOCK) {
              batch.put(key(0, position + at), from.slice(at, BLOCK));
            }
            db.write(writing, batch);
          }
        });
  }

  /** Begins a new memtable, and has the old one flushed in the background. */
  void startFlush() throws IOException {
    try (FlushOptions atOnce = new FlushOptions().setWaitForFlush(false).setAllowWriteStall(true)) {
      run(() -> db.flush(atOnce));
    }
  }

  /** The ended memtables that have not reached level 1. Throws if a fault has stopped RocksDB. */
  long unsettledTables() throws IOException {
    // No property tells of every such fault, or of its end. A write does.
    try (WriteOptions unlogged = new WriteOptions().setDisableWAL(true);
        WriteBatch nothing = new WriteBatch()) {
      run(() -> db.write(unlogged, nothing));
    }
    return property("num-immutable-mem-table")
        + Long.parseLong(call(() -> db.getProperty("rocksdb.num-files-at-level0")));
  }

  private long property(String name) throws IOException {
    return call(() -> db.getLongProperty("rocksdb." + name));
  }

  /** The size of all tables, with those that are dropped but still being read. */
  long tableBytesOnDisk() throws IOException {
    return property("total-sst-files-size");
  }

  List<RocksLedger.Table> tables() {
    List<RocksLedger.Table> tables = new ArrayList<>();
    for (LiveFileMetaData file : db.getLiveFilesMetaData()) {
      long first = ByteBuffer.wrap(file.smallestKey()).getLong();
      long last = ByteBuffer.wrap(file.largestKey()).getLong();
      tables.add(new RocksLedger.Table(file.fileName(), first, last + BLOCK, file.size()));
    }
    return tables;
  }

  /** Deletes the level-1 tables that lie wholly below the position. */
  void dropBefore(long position) throws IOException {
    List<byte[]> range = List.of(key(0), key(position));
    run(() -> db.deleteFilesInRanges(db.getDefaultColumnFamily(), range, false));
  }

  void sync() throws IOException {
    run(db::syncWal);
  }

  /** Whether new tables lie in the page cache, where no read will look for them. */
  boolean cachesInVain() {
    return options.useDirectReads() && !options.useDirectIoForFlushAndCompaction();
  }

  /** For tests, to hold back flushes and to read statistics. */
  RocksDB database() {
    return db;
  }

  void close() {
    try (options;
        reading;
        writing) {
      db.closeE();
    } catch (RocksDBException e) {
      System.getLogger("io.spillcache").log(Level.DEBUG, "RocksDB closed with an error", e);
    }
  }
}
