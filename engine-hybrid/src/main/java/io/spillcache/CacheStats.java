package io.spillcache;

import java.time.Duration;
import java.util.Arrays;

/**
 * A cache's figures at one moment. Counts begin at zero with each start. Not for users to
 * implement: it will grow.
 */
public interface CacheStats {
  /** Finished lookups: RAM hits, flash hits and misses together. */
  default long lookups() {
    return ramHits() + nvmHits() + misses();
  }

  /** Lookups served from RAM. */
  long ramHits();

  /** Lookups served from flash. */
  long nvmHits();

  /** Lookups that gave no item, those given up while pending included. */
  long misses();

  /** Items inserted, by {@code put}, {@code insert} or {@code insertOrReplace}. */
  long puts();

  /** Allocations and puts that found no room. */
  long allocationFailures();

  /** Distinct items in the cache, counting expired ones that it has not noticed yet. */
  long items();

  /** Items in RAM. */
  long ramItems();

  /** Items on flash, whether or not they are in RAM too. */
  long nvmItems();

  /** The RAM that items take, with their keys and headers. */
  long ramItemBytes();

  /** The RAM that the index and the eviction policy take. It is part of the RAM size. */
  long ramIndexBytes();

  /** The Java heap that values take for which RAM had room but no hole, beside the RAM size. */
  long overflowBytes();

  /** The memory that the flash index takes, beside the RAM size. */
  long nvmIndexBytes();

  /** The most memory that flash buffers and admission can take, beside the RAM size. */
  long nvmBufferBytes();

  /** Handles that pin an item or wait for one. */
  long openHandles();

  /** Handles that leak detection saw dropped without being closed. */
  long leakedHandles();

  /** Items that left the whole cache to make room. */
  long evictions();

  /** Items that were removed because they had expired. */
  long expirations();

  /** Items evicted from RAM. With flash, each is a spill, a clean eviction or a drop. */
  long ramEvictions();

  /** RAM evictions that were written to flash. */
  long spills();

  /** RAM evictions that needed no write, since flash still had the item. */
  long cleanEvictions();

  /** RAM evictions that did not reach flash, for one reason. */
  long drops(DropReason reason);

  /** RAM evictions that did not reach flash, for any reason. */
  default long drops() {
    return Arrays.stream(DropReason.values()).mapToLong(this::drops).sum();
  }

  /** Items whose only copy left flash by reclaim, a hash collision or a fault of the device. */
  long nvmEvictions();

  /** Items that reclaim wrote again, because they had been hit or much of the log was dead. */
  long nvmRewrites();

  /** The log bytes of those items. They are part of {@link #nvmBytesWritten()}. */
  long nvmRewrittenBytes();

  /** Log bytes written, with headers, padding and rewrites, before any compression. */
  long nvmBytesWritten();

  /** Log bytes read from the device. */
  long nvmBytesRead();

  /** Reads that the device has answered. */
  long nvmReads();

  /** The time that those reads took together. */
  Duration nvmReadTime();

  /** Reads and writes that the device failed. */
  long nvmErrors();

  /** Items lost because their record could not be read. They get no remove callback. */
  long nvmUnreadable();

  /** Remove callbacks and admission policies that threw. */
  long callbackErrors();

  /** Times that a throw, such as an {@link OutOfMemoryError}, cut the cache's own work short. */
  long recoveries();

  /** Roughly how many items those throws cost. They get no remove callback. */
  long forgottenItems();

  /** The health of the flash tier. */
  NvmState nvmState();

  /**
   * How flash is reached: {@code io_uring}, {@code linux-aio}, {@code jdk-direct} (direct I/O from
   * threads), {@code jdk} (through the page cache), {@code rocksdb}, or {@code none}. Later
   * releases may add paths.
   */
  String ioPath();

  /**
   * Whether the process got huge pages for most of the RAM tier. A persistent cache moves onto them
   * after its start, and says so once it has.
   */
  boolean hugePages();
}
