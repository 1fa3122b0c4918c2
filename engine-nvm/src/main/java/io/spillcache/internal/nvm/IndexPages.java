package io.spillcache.internal.nvm;

import io.spillcache.internal.core.Memory;
import io.spillcache.internal.core.MemorySource;
import io.spillcache.internal.core.SpinningLock;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.util.Arrays;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * The pages of 64 entries that the flash index is made of, in chunks that are mapped as it grows.
 *
 * <p>A chunk starts with a long for each 512 bytes of it: that page's owner, which is its partition
 * plus 1 (high half) and its place in the partition (low half), or 0. A page is zeroed before it is
 * owned and disowned before it is reused, so after a kill the owned pages hold just the entries.
 */
final class IndexPages {
  static final int SLOTS = 64;
  static final int PAGE_BYTES = SLOTS * Long.BYTES;

  private static final int CHUNK_SHIFT = 15;
  private static final int MAX_CHUNKS = 1 << 16;
  private static final int REFUSALS_BETWEEN_TRIES = 10_000;

  /** Hears of a page and its owner. */
  @FunctionalInterface
  interface Owners {
    void owned(int page, int partition, int place) throws IOException;
  }

  private final SpinningLock lock = new SpinningLock();
  private final MemorySource source;
  private final int chunkBytes;
  private volatile Memory[] chunks = new Memory[0];
  private int[] free = new int[0];
  private int freeCount;
  private volatile long mostOwned;
  private long owned;
  private int refusals;
  private final AtomicReference<@Nullable IOException> unlogged = new AtomicReference<>();

  IndexPages(MemorySource source, int chunkBytes) {
    this.source = source;
    this.chunkBytes = chunkBytes;
  }

  /** Maps the chunks of an existing index, and reports the pages that are owned. */
  void resume(long chunkCount, Owners owners) throws IOException {
    for (long i = 0; i < chunkCount; i++) {
      addChunk(owners);
    }
  }

  private void addChunk(Owners owners) throws IOException {
    if (chunks.length == MAX_CHUNKS) {
      throw new IOException("the flash index has reached its largest size");
    }
    int units = chunkBytes / PAGE_BYTES;
    int first = chunks.length << CHUNK_SHIFT;
    Memory[] more = Arrays.copyOf(chunks, chunks.length + 1);
    // With room for every page, so that giving pages back allocates nothing.
    if (free.length < more.length * units) {
      free = Arrays.copyOf(free, (more.length + more.length / 8) * units);
    }
    Memory chunk = source.allocate(chunkBytes);
    more[chunks.length] = chunk;
    chunks = more;
    for (int unit = units - 1; unit >= units / SLOTS; unit--) {
      long owner = chunk.getLong(unit * Long.BYTES);
      if (owner == 0) {
        free[freeCount++] = first + unit;
      } else {
        mostOwned = Math.max(mostOwned, ++owned);
        owners.owned(first + unit, (int) (owner >>> 32) - 1, (int) owner);
      }
    }
  }

  /**
   * Fills a table with zeroed pages for a partition, and tells whether there was memory for them.
   */
  boolean allocate(int partition, int[] table) {
    lock.lock();
    try {
      while (freeCount < table.length) {
        if (!grow()) {
          return false;
        }
      }
      for (int place = 0; place < table.length; place++) {
        int page = free[freeCount - 1];
        chunkOf(page).zero(offsetOf(page), PAGE_BYTES);
        setOwner(page, ((partition + 1L) << 32) | place);
        freeCount--;
        owned++;
        table[place] = page;
      }
      mostOwned = Math.max(mostOwned, owned);
      return true;
    } finally {
      lock.unlock();
    }
  }

  private boolean grow() {
    if (refusals > 0 && refusals++ % REFUSALS_BETWEEN_TRIES != 0) {
      return false;
    }
    try {
      addChunk(
          (page, partition, place) -> {
            throw new IOException("new memory for the flash index is not empty");
          });
      refusals = 0;
      return true;
    } catch (IOException full) {
      if (refusals == 0) {
        unlogged.set(full);
        refusals = 1;
      }
      return false;
    } catch (OutOfMemoryError passing) {
      return false;
    }
  }

  /** Logs, once, why the index has stopped growing. Call with no lock held. */
  void logShortage() {
    IOException cause = unlogged.getAndSet(null);
    if (cause != null) {
      System.getLogger("io.spillcache")
          .log(Level.WARNING, "The flash index cannot grow, so evictions are dropped: " + cause);
    }
  }

  void free(int[] pages) {
    lock.lock();
    try {
      for (int page : pages) {
        disown(page);
      }
    } finally {
      lock.unlock();
    }
  }

  /** Frees the pages of a partition whose tables cannot be trusted. */
  void freeAllOf(int partition) {
    int units = chunkBytes / PAGE_BYTES;
    lock.lock();
    try {
      for (int chunk = 0; chunk < chunks.length; chunk++) {
        for (int unit = units / SLOTS; unit < units; unit++) {
          if (chunks[chunk].getLong(unit * Long.BYTES) >>> 32 == partition + 1) {
            disown((chunk << CHUNK_SHIFT) + unit);
          }
        }
      }
    } finally {
      lock.unlock();
    }
  }

  private void disown(int page) {
    setOwner(page, 0);
    free[freeCount++] = page;
    owned--;
  }

  private void setOwner(int page, long owner) {
    chunkOf(page).putLongRelease(offsetOf(page) / SLOTS, owner);
  }

  Memory chunkOf(int page) {
    return chunks[page >>> CHUNK_SHIFT];
  }

  static int offsetOf(int page) {
    return (page & ((1 << CHUNK_SHIFT) - 1)) * PAGE_BYTES;
  }

  /** The memory that has been touched: pages, their owners, and their numbers on the Java heap. */
  long bytes() {
    return mostOwned * (PAGE_BYTES + Long.BYTES + Integer.BYTES);
  }
}
