package io.spillcache.internal.nvm.device;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import io.spillcache.internal.core.Libc;
import io.spillcache.internal.core.PrivateFiles;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;

/**
 * The log in RocksDB. One thread writes, in the order asked, so tables never overlap and nothing is
 * rewritten. It ends a memtable at a fixed size, and only when few enough are still becoming tables
 * and the disk has room for the next: that bounds both the directory and the memory.
 */
final class RocksDevice implements Device {
  private static final int READERS = 16;
  private static final int BATCH_BYTES = 256 << 10;
  private static final long POLL_NANOS = 1_000_000;
  private static final long WATCH_NANOS = 5_000_000;
  private static final long GRACE_NANOS = 500_000_000;

  private final RocksSizes sizes;
  private final RocksDirectory directory;
  private final RocksStore store;
  private final RocksLedger ledger;
  private final Crew crew;
  private final IoThreads readers;
  private final IoThreads writer;
  private final IoThreads flushWatcher;
  private final AtomicLong tail = new AtomicLong();
  private final AtomicBoolean dropQueued = new AtomicBoolean();
  private final IoThreads.Job drop =
      new IoThreads.Job(this::dropDiscarded, failure -> dropQueued.set(false));
  private final AtomicBoolean watchQueued = new AtomicBoolean();
  private final IoThreads.Job watch = new IoThreads.Job(this::watchFlushes, failure -> {});
  private final Object listing = new Object();
  private final AtomicLong flushesBegun = new AtomicLong();

  @GuardedBy("listing")
  private long flushesListed;

  /** The tables up to here have been dropped from the page cache. */
  @GuardedBy("listing")
  private long uncachedTo;

  // These belong to the writer's thread.
  private long inMemtable;
  private long overruledTail = -1;

  /** Takes over the store. */
  RocksDevice(RocksSizes sizes, RocksDirectory directory, RocksStore store, Crew crew) {
    this.sizes = sizes;
    this.directory = directory;
    this.store = store;
    this.crew = crew;
    crew.own(this::release);
    try {
      ledger = new RocksLedger(sizes);
      readers = new IoThreads(crew, "-read", READERS);
      writer = new IoThreads(crew, "-write", 1);
      flushWatcher = new IoThreads(crew, "-flush", 1);
      listTables();
      directory.makePrivate();
    } catch (Throwable e) {
      crew.close();
      throw e;
    }
  }

  static Device open(
      Path path, long bytes, String compression, boolean keep, boolean nativeAccess, Crew crew)
      throws IOException {
    RocksSizes sizes = RocksSizes.of(bytes, compression);
    // RocksDB's binding garbles these, and would make a directory of another name.
    if (path.toAbsolutePath()
        .toString()
        .codePoints()
        .anyMatch(Character::isSupplementaryCodePoint)) {
      throw new IOException(
          "RocksDB cannot open " + path + ": its path has a character above U+FFFF");
    }
    RocksLibrary.load();
    RocksDirectory directory = RocksDirectory.privateIn(path, PrivateFiles::restrict);
    if (!keep) {
      directory.wipe();
    }
    RocksStore store =
        new RocksStore(
            directory.path(),
            RocksSettings.of(sizes, compression, keep, nativeAccess && Libc.available()));
    return new RocksDevice(sizes, directory, store, crew);
  }

  @Override
  public void read(long position, ByteBuffer into, Completion completion) {
    readers.offer(reading(position, into, completion));
  }

  @Override
  public void readAllWaiting(
      long[] positions, ByteBuffer[] into, Completion[] completions, int count) {
    Chain<IoThreads.Job> batch = new Chain<>();
    for (int i = 0; i < count; i++) {
      batch.add(reading(positions[i], into[i], completions[i]));
    }
    readers.offerAll(batch);
  }

  private IoThreads.Job reading(long position, ByteBuffer into, Completion completion) {
    Transfer transfer = new Transfer(false, position, into, completion);
    return new IoThreads.Job(() -> store.read(position, transfer.rest()), completion);
  }

  @Override
  public void write(long position, ByteBuffer from, Completion completion) {
    Transfer transfer = new Transfer(true, position, from, completion);
    IoThreads.Job job =
        new IoThreads.Job(
            () -> append(transfer),
            failure -> {
              ledger.settled(transfer.remaining());
              transfer.complete(failure);
            });
    ledger.accepted(position, transfer.remaining());
    writer.offer(job);
  }

  private void append(Transfer transfer) throws IOException {
    while (transfer.remaining() > 0) {
      makeRoom();
      if (inMemtable == sizes.table()) {
        while (flushesUnderWay() >= RocksSizes.FLUSHES) {
          pause(POLL_NANOS);
        }
        makeRoom();
        store.startFlush();
        inMemtable = 0;
        flushesBegun.incrementAndGet();
        if (!watchQueued.getAndSet(true)) {
          flushWatcher.offer(watch);
        }
      }
      int bytes =
          (int) Math.min(Math.min(transfer.remaining(), BATCH_BYTES), sizes.table() - inMemtable);
      store.write(transfer.position + transfer.moved, transfer.rest().slice(transfer.moved, bytes));
      transfer.moved += bytes;
      inMemtable += bytes;
    }
  }

  /**
   * Waits until the disk has room. The log may be behind with its discards, as after one huge
   * record, and gets time to catch up. If it does not, the disk's bound comes before the oldest
   * data.
   */
  private void makeRoom() throws IOException {
    dropBefore(tail.get());
    long limit = sizes.dataLimit() - inMemtable;
    long since = System.nanoTime();
    while (store.tableBytesOnDisk() > limit) {
      while (flushesUnderWay() > 0) {
        pause(POLL_NANOS);
      }
      long discarded = tail.get();
      dropBefore(discarded);
      if (ledger.tableBytes() > limit
          && (discarded == overruledTail || System.nanoTime() - since > GRACE_NANOS)) {
        overruledTail = discarded;
        dropBefore(ledger.oldestEnd());
      }
      pause(POLL_NANOS);
    }
  }

  private void dropBefore(long position) throws IOException {
    if (position >= ledger.oldestEnd()) {
      store.dropBefore(position);
      listTables();
      directory.makePrivate();
    }
  }

  private void listTables() {
    synchronized (listing) { // so that an older list never replaces a newer one
      List<RocksLedger.Table> tables = store.tables();
      ledger.tablesAre(tables);
      long before = uncachedTo;
      for (RocksLedger.Table table : tables) {
        if (table.end() > before && store.cachesInVain()) {
          directory.uncache(table.file());
          uncachedTo = Math.max(uncachedTo, table.end());
        }
      }
    }
  }

  /** Tells the ledger of the flushes that have ended, and counts the others. */
  private long flushesUnderWay() throws IOException {
    synchronized (listing) {
      // In this order, so that one that begins meanwhile is not taken for ended.
      long begun = flushesBegun.get();
      long underWay = store.unsettledTables();
      if (begun - underWay > flushesListed) {
        listTables();
        directory.makePrivate();
        ledger.settled((begun - underWay - flushesListed) * sizes.table());
        flushesListed = begun - underWay;
      }
      return underWay;
    }
  }

  /** For when no write follows. If it fails, so does the next write. */
  private void watchFlushes() throws IOException {
    watchQueued.set(false);
    while (flushesUnderWay() > 0) {
      pause(WATCH_NANOS);
    }
  }

  private void pause(long nanos) throws IOException {
    if (crew.isClosing()) {
      throw Transfer.CLOSED;
    }
    crew.park(nanos);
  }

  @Override
  public long span() {
    return sizes.span();
  }

  @Override
  public long capacity() {
    return ledger.capacity();
  }

  @Override
  public void discardBefore(long position) {
    if (tail.accumulateAndGet(position, Math::max) >= ledger.oldestEnd()
        && !dropQueued.getAndSet(true)) {
      writer.offer(drop);
    }
  }

  /** If it fails, the next write tries again, and reports it. */
  private void dropDiscarded() throws IOException {
    dropBefore(tail.get());
  }

  @Override
  public void sync() throws IOException {
    writer.call(store::sync);
  }

  @Override
  public String ioPath() {
    return "rocksdb";
  }

  @Override
  public void close() {
    crew.close();
  }

  private void release() {
    store.close();
    directory.makePrivate();
  }
}
