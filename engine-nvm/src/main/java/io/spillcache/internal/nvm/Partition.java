package io.spillcache.internal.nvm;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.spillcache.internal.core.Memory;
import io.spillcache.internal.core.SpinningLock;
import java.util.Arrays;

/**
 * One locked partition of the flash index: a table with Robin Hood probing, rebuilt a little larger
 * or smaller to stay about nine tenths full. One instance serves, in turn, all the partitions that
 * share its lock.
 *
 * <p>An entry is a long: tag, location in the span, and a {@link Ref}'s details. Each change is a
 * series of single stores, between which an entry may be there twice but a removed one never is.
 */
final class Partition implements AutoCloseable {
  /** Hears of an entry: the hash as far as the index knows it, and its {@link Ref}. */
  @FunctionalInterface
  interface Entries {
    void accept(long hash, long ref);
  }

  private static final int FULL_PERCENT = 94;
  private static final int REBUILT_PERCENT = 86;

  /** The entries under this lock, and those of them whose item is in RAM too. */
  long entries;

  long entriesInRam;

  private final SpinningLock lock = new SpinningLock();
  private final IndexHeader header;
  private final IndexPages pool;
  private final int[][] tables;
  private final long span;
  private final int alignmentBits;
  private final int partitionBits;
  private final int tagBits;
  private final long locationMask;
  private int number;
  private int[] pages = new int[0];
  private int capacity;

  Partition(LogGeometry geometry, IndexHeader header, IndexPages pool, int[][] tables) {
    this.header = header;
    this.pool = pool;
    this.tables = tables;
    span = geometry.span();
    alignmentBits = Integer.numberOfTrailingZeros(geometry.alignment());
    partitionBits = geometry.partitionBits();
    tagBits = geometry.tagBits();
    locationMask = (1L << geometry.locationBits()) - 1;
  }

  Partition lock(int partition) {
    lock.lock();
    number = partition;
    use(tables[partition]);
    return this;
  }

  @Override
  public void close() {
    lock.unlock();
  }

  private void use(int[] table) {
    pages = table;
    capacity = table.length * IndexPages.SLOTS;
  }

  /** The hash's entry, or 0. */
  long get(long hash) {
    int slot = search(tagOf(hash));
    return slot < 0 ? 0 : refOf(entryAt(slot), header.tail());
  }

  /** Makes sure that one more entry fits, and tells whether it does. */
  boolean makeRoom() {
    int wanted = header.count(number) + 1;
    if (100L * wanted > (long) FULL_PERCENT * capacity) {
      rebuild(allEntries(), Math.max(pages.length + 1, pagesFor(wanted)));
    }
    return wanted < capacity;
  }

  /** Sets the hash's entry. A new one needs {@link #makeRoom} first. */
  void put(long hash, long ref) {
    long location = (Ref.position(ref) % span) >>> alignmentBits;
    long entry =
        (tagOf(hash) << (Long.SIZE - tagBits))
            | (location << Ref.DETAIL_BITS)
            | (ref & Ref.DETAIL_MASK);
    int slot = search(tagOf(hash));
    if (slot >= 0) {
      tally(entryAt(slot), -1);
      setEntry(slot, entry);
    } else {
      insertAt(~slot, entry);
    }
    tally(entry, 1);
  }

  /** Removes an entry that is there. */
  void remove(long hash) {
    int slot = search(tagOf(hash));
    if (slot < 0) {
      throw new IllegalStateException("cache memory is damaged: a flash entry is out of place");
    }
    tally(entryAt(slot), -1);
    for (int moved = 0; moved < capacity; moved++) {
      long following = entryAt(after(slot));
      if (following == 0 || distance(following, after(slot)) == 0) {
        break;
      }
      setEntry(slot, following);
      slot = after(slot);
    }
    setEntry(slot, 0);
  }

  /** Shows the entries below a position to {@code action}, which may change them. */
  void forEachBelow(long position, Entries action) {
    long tail = header.tail();
    long tailLocation = (tail % span) >>> alignmentBits;
    long locations = span >>> alignmentBits;
    long limit = (position - tail) >>> alignmentBits;
    long[] found = new long[16];
    int count = 0;
    preloadPages();
    for (int page : pages) {
      Memory chunk = pool.chunkOf(page);
      for (int slot = 0; slot < IndexPages.SLOTS; slot++) {
        long entry = chunk.getLong(IndexPages.offsetOf(page) + slot * Long.BYTES);
        long ahead = ((entry >>> Ref.DETAIL_BITS) & locationMask) - tailLocation;
        if (ahead + ((ahead >> 63) & locations) < limit && entry != 0) {
          found = count < found.length ? found : Arrays.copyOf(found, 2 * count);
          found[count++] = entry;
        }
      }
    }
    for (int i = 0; i < count; i++) {
      long hash =
          ((long) number << (Long.SIZE - partitionBits))
              | ((tagIn(found[i]) << (Long.SIZE - tagBits)) >>> partitionBits);
      action.accept(hash, refOf(found[i], tail));
    }
  }

  /** They lie scattered, and a scan would wait for one after the other. */
  private void preloadPages() {
    for (int page : pages) {
      Memory chunk = pool.chunkOf(page);
      for (int line = 0; line < IndexPages.PAGE_BYTES; line += Memory.LINE_BYTES) {
        chunk.preload(IndexPages.offsetOf(page) + line);
      }
    }
  }

  /** Gives pages back if the table has become a good deal too large. */
  void shrink() {
    int needed = pagesFor(header.count(number));
    if (needed < pages.length - pages.length / 10 - (needed == 0 ? 0 : 1)) {
      long[] all = allEntries();
      rebuild(all, pagesFor(all.length));
    }
  }

  /**
   * Rebuilds the table from pages in any order and state, keeping once each entry whose record has
   * reached the device. No item is in RAM.
   */
  void recover() {
    long tail = header.tail();
    long[] kept =
        Arrays.stream(allEntries())
            .filter(entry -> ((entry >>> Ref.DETAIL_BITS) & locationMask) << alignmentBits < span)
            .filter(
                entry ->
                    Ref.readBytes(entry) > 0 && Ref.position(refOf(entry, tail)) < header.durable())
            .map(entry -> entry & ~Ref.IN_RAM)
            .toArray();
    if (!rebuild(kept, pagesFor(kept.length))) {
      // With no memory to spare it is rebuilt in its own pages, and a kill meanwhile loses it.
      int own = pages.length;
      rebuild(new long[0], 0);
      rebuild(kept, Math.min(own, pagesFor(kept.length)));
    }
    header.setCount(number, allEntries().length);
  }

  private long[] allEntries() {
    long[] all = new long[capacity];
    int count = 0;
    for (int slot = 0; slot < capacity; slot++) {
      all[count] = entryAt(slot);
      count += all[count] != 0 ? 1 : 0;
    }
    return Arrays.copyOf(all, count);
  }

  @CanIgnoreReturnValue
  private boolean rebuild(long[] all, int pageCount) {
    int[] old = pages;
    int[] table = pool.allocate(number, pageCount);
    if (table == null) {
      return false;
    }
    use(table);
    for (long entry : all) {
      int slot = search(tagIn(entry));
      if (slot < 0) {
        insertAt(~slot, entry);
      }
    }
    tables[number] = table;
    pool.free(old);
    return true;
  }

  private static int pagesFor(int entries) {
    int perPage = IndexPages.SLOTS * REBUILT_PERCENT / 100;
    return (entries + perPage - 1) / perPage;
  }

  /** The slot of a tag, or the complement of the slot where it belongs. */
  private int search(long tag) {
    int slot = homeOf(tag);
    for (int distance = 0; distance < capacity; distance++) {
      long entry = entryAt(slot);
      if (entry == 0 || distance(entry, slot) < distance) {
        break;
      }
      if (tagIn(entry) == tag) {
        return slot;
      }
      slot = after(slot);
    }
    return ~slot;
  }

  private void insertAt(int slot, long entry) {
    int empty = slot;
    while (entryAt(empty) != 0) {
      empty = after(empty);
      if (empty == slot) {
        throw new IllegalStateException("cache memory is damaged: the flash index is overfull");
      }
    }
    while (empty != slot) {
      int before = (empty == 0 ? capacity : empty) - 1;
      setEntry(empty, entryAt(before));
      empty = before;
    }
    setEntry(slot, entry);
  }

  private void tally(long entry, int delta) {
    header.setCount(number, header.count(number) + delta);
    entries += delta;
    entriesInRam += Ref.isInRam(entry) ? delta : 0;
  }

  /** Every entry lies less than a span ahead of the tail, so its location tells its position. */
  private long refOf(long entry, long tail) {
    long position =
        tail - tail % span + (((entry >>> Ref.DETAIL_BITS) & locationMask) << alignmentBits);
    return Ref.at(position < tail ? position + span : position, entry & Ref.DETAIL_MASK);
  }

  private long tagOf(long hash) {
    return tagIn(hash << partitionBits);
  }

  private long tagIn(long entry) {
    return entry >>> (Long.SIZE - tagBits);
  }

  private int homeOf(long tag) {
    return (int) ((tag * capacity) >>> tagBits);
  }

  private int distance(long entry, int slot) {
    int distance = slot - homeOf(tagIn(entry));
    return distance < 0 ? distance + capacity : distance;
  }

  private int after(int slot) {
    return slot + 1 == capacity ? 0 : slot + 1;
  }

  private long entryAt(int slot) {
    int page = pages[slot >>> 6];
    return pool.chunkOf(page).getLong(IndexPages.offsetOf(page) + (slot & 63) * Long.BYTES);
  }

  private void setEntry(int slot, long entry) {
    int page = pages[slot >>> 6];
    pool.chunkOf(page).putLongRelease(IndexPages.offsetOf(page) + (slot & 63) * Long.BYTES, entry);
  }
}
