package io.spillcache.internal.nvm;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.spillcache.internal.core.Memory;
import io.spillcache.internal.core.Recovery;
import io.spillcache.internal.core.SpinningLock;
import java.util.Arrays;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * One locked partition of the flash index: a table with Robin Hood probing, rebuilt a little larger
 * or smaller to stay about nine tenths full. One instance serves, in turn, all the partitions that
 * share its lock.
 *
 * <p>An entry is a long: tag, location in the span, and a {@link Ref}'s details. Each change is a
 * series of single stores, between which an entry may be there twice but a removed one never is. A
 * change that is cut short by a throw empties its partition.
 */
final class Partition implements AutoCloseable {

  private static final int[] NO_PAGES = {};
  private static final int FULL_PERCENT = 94;
  private static final int REBUILT_PERCENT = 86;

  /** The entries under this lock, and those of them whose item is in RAM too. */
  long entries;

  long entriesInRam;

  /** Whether a repair has left those two counts wrong. */
  boolean miscounted;

  @Nullable Recovery recovery;

  private final SpinningLock lock = new SpinningLock(this::forget);
  private final IndexHeader header;
  private final IndexPages pool;
  private final int[][] tables;
  private final long span;
  private final int alignmentBits;
  private final int partitionBits;
  private final int tagBits;
  private final long locationMask;
  private int number;
  private int[] pages = NO_PAGES;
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

  private void forget() {
    int lost = header.count(number);
    miscounted = true;
    tables[number] = NO_PAGES;
    use(NO_PAGES);
    pool.freeAllOf(number);
    header.setCount(number, 0);
    if (recovery != null) {
      recovery.repaired(lost);
    }
  }

  /** Counts the entries under this lock afresh. Partitions share a lock at such a distance. */
  void recount(int stride) {
    int held = number;
    entries = 0;
    entriesInRam = 0;
    for (int other = held % stride; other < tables.length; other += stride) {
      use(tables[other]);
      for (int slot = 0; slot < capacity; slot++) {
        entries += entryAt(slot) != 0 ? 1 : 0;
        entriesInRam += Ref.isInRam(entryAt(slot)) ? 1 : 0;
      }
    }
    use(tables[held]);
    miscounted = false;
  }

  /** Whether a partition under this lock certainly has no entry for a hash. Takes no lock. */
  boolean lacks(int partition, long hash) {
    int stamp = lock.stamp();
    int[] table = tables[partition];
    return lock.wasFreeSince(stamp) && search(table, tagOf(hash)) < 0 && lock.wasFreeSince(stamp);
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
      try {
        rebuild(allEntries(), Math.max(pages.length + 1, pagesFor(wanted)));
      } catch (OutOfMemoryError full) {
        // It came before any change, and the table can take a few more as it is.
        Objects.requireNonNull(recovery).survived(full);
      }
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
    lock.beginChange();
    if (slot >= 0) {
      tally(entryAt(slot), -1);
      setEntry(slot, entry);
    } else {
      insertAt(~slot, entry);
    }
    tally(entry, 1);
    lock.endChange();
  }

  /** Removes an entry that is there. */
  void remove(long hash) {
    int slot = search(tagOf(hash));
    lock.beginChange();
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
    lock.endChange();
  }

  /** Shows the entries that are on flash alone between two hashes. The action changes none. */
  void forEachBetween(long first, long last, Entries action) {
    long tail = header.tail();
    int slot = homeOf(tagOf(first));
    for (int left = slotsBetween(first, last); left > 0; left--, slot = after(slot)) {
      long entry = entryAt(slot);
      if (isBetween(entry, first, last) && !Ref.isInRam(entry)) {
        action.accept(hashIn(entry), refOf(entry, tail));
      }
    }
  }

  /** Takes the mark off each spare copy between two hashes, and returns how many there were. */
  int releaseCopies(long first, long last) {
    int released = 0;
    int slot = homeOf(tagOf(first));
    for (int left = slotsBetween(first, last); left > 0; left--, slot = after(slot)) {
      long entry = entryAt(slot);
      if (isBetween(entry, first, last) && Ref.isInRam(entry)) {
        setEntry(slot, entry & ~Ref.IN_RAM);
        entriesInRam--;
        released++;
      }
    }
    return released;
  }

  /** Entries lie in the order of their homes, so those of a range end where a later one begins. */
  private int slotsBetween(long first, long last) {
    int start = homeOf(tagOf(first));
    int homes = homeOf(tagOf(last)) - start + 1;
    int slots = homes;
    for (; slots < capacity; slots++) {
      int slot = (start + slots) % capacity;
      if (entryAt(slot) == 0 || slots - distance(entryAt(slot), slot) >= homes) {
        break;
      }
    }
    return Math.min(slots, capacity);
  }

  private boolean isBetween(long entry, long first, long last) {
    return entry != 0 && tagIn(entry) >= tagOf(first) && tagIn(entry) <= tagOf(last);
  }

  private long hashIn(long entry) {
    return ((long) number << (Long.SIZE - partitionBits))
        | ((tagIn(entry) << (Long.SIZE - tagBits)) >>> partitionBits);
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
      action.accept(hashIn(found[i]), refOf(found[i], tail));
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
    int[] table = new int[pageCount];
    lock.beginChange();
    if (!pool.allocate(number, table)) {
      lock.endChange();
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
    lock.endChange();
    return true;
  }

  private static int pagesFor(int entries) {
    int perPage = IndexPages.SLOTS * REBUILT_PERCENT / 100;
    return (entries + perPage - 1) / perPage;
  }

  /** The slot of a tag, or the complement of the slot where it belongs. */
  private int search(long tag) {
    return search(pages, tag);
  }

  private int search(int[] table, long tag) {
    int slots = table.length * IndexPages.SLOTS;
    int slot = homeOf(tag, slots);
    for (int distance = 0; distance < slots; distance++) {
      long entry = entryAt(table, slot);
      if (entry == 0 || distance(entry, slot, slots) < distance) {
        break;
      }
      if (tagIn(entry) == tag) {
        return slot;
      }
      slot = slot + 1 == slots ? 0 : slot + 1;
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
    return homeOf(tag, capacity);
  }

  private int homeOf(long tag, int slots) {
    return (int) ((tag * slots) >>> tagBits);
  }

  private int distance(long entry, int slot) {
    return distance(entry, slot, capacity);
  }

  private int distance(long entry, int slot, int slots) {
    int distance = slot - homeOf(tagIn(entry), slots);
    return distance < 0 ? distance + slots : distance;
  }

  private int after(int slot) {
    return slot + 1 == capacity ? 0 : slot + 1;
  }

  private long entryAt(int slot) {
    return entryAt(pages, slot);
  }

  private long entryAt(int[] table, int slot) {
    int page = table[slot >>> 6];
    return pool.chunkOf(page).getLong(IndexPages.offsetOf(page) + (slot & 63) * Long.BYTES);
  }

  private void setEntry(int slot, long entry) {
    int page = pages[slot >>> 6];
    pool.chunkOf(page).putLongRelease(IndexPages.offsetOf(page) + (slot & 63) * Long.BYTES, entry);
  }
}
