package io.spillcache.internal.ram;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.spillcache.internal.core.KeyHasher;
import io.spillcache.internal.core.Memory;
import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;
import java.util.stream.IntStream;

/**
 * A shard's hash index, grown by extendible hashing. A directory leads to pages of 64 buckets, with
 * linear probing inside a page. Pages are heap blocks that are never moved or freed, so a reader
 * with no lock can always trust that a bucket is a bucket.
 *
 * <p>The directory of depth {@code d} is the ints {@code 2^d} to {@code 2^(d+1)} of the shard. The
 * two ints before a page's buckets are its depth and its number of entries.
 */
final class RamIndex {
  static final int BUCKETS = 64;
  static final int PAGE_BYTES = BUCKETS * Bucket.BYTES;
  static final int PAGE_SLOTS = BUCKETS * Bucket.SLOTS;

  /** A page with its header, wherever its buckets must start to be aligned. */
  static final int BLOCK_BYTES = PAGE_BYTES + Bucket.BYTES + 8;

  private static final int SPLIT_AT = PAGE_SLOTS * 7 / 8;
  private static final int DEPTH = -8;
  private static final int COUNT = -4;
  private static final int SLOT_BITS = 28;

  private final Memory memory;
  private final RamGeometry geometry;
  private final KeyHasher hasher;
  private final ShardLock held;
  private final byte[] keyCopy = new byte[1 << 14];

  // For splits, which go on now and then in a full cache, so that writes allocate nothing.
  private final int[] splitEntries = new int[PAGE_SLOTS];
  private final long[] splitHashes = new long[PAGE_SLOTS];
  private final long[] splitVersions = new long[BUCKETS];

  private volatile int depth;
  private int pages;

  /** The split under way: a hash of its page, its depth, and the new page or 0. */
  private long splitHash;

  private int splitDepth;
  private int splitUpper;

  RamIndex(Memory memory, RamGeometry geometry, KeyHasher hasher, ShardLock held) {
    this.held = held;
    this.memory = memory;
    this.geometry = geometry;
    this.hasher = hasher;
  }

  void format(int block) {
    memory.putInt(Integer.BYTES, newPage(block, 0));
  }

  /**
   * A hash's place in the directory, as a 32-bit fraction. The curve fills one end twice as fast as
   * the other, so pages split one by one, not all at once, and the index keeps an even load.
   */
  private long placeOf(long hash) {
    long x = geometry.fractionOf(hash);
    return (((2 * x + ((x * x) >>> 32)) >>> 2) * 0x55555555L) >>> 30;
  }

  int pageOf(long hash) {
    return memory.getIntAcquire(
        (int) ((1L << 32 | placeOf(hash)) >>> (32 - depth)) * Integer.BYTES);
  }

  void preload(long hash) {
    int page = pageOf(hash);
    memory.preload(home(page, hash));
    memory.preload(page + COUNT);
  }

  int homeOf(long hash) {
    return home(pageOf(hash), hash);
  }

  private static int home(int page, long hash) {
    return page + ((int) hash & (BUCKETS - 1)) * Bucket.BYTES;
  }

  private static int after(int page, int bucket) {
    return page + ((bucket + Bucket.BYTES - page) & (PAGE_BYTES - 1));
  }

  /**
   * Finds a key with no lock. A miss is 0, and is certain. Anything else is a sighting of a slot,
   * and all that is read through it counts only if the sighting is {@link #stillValid} afterwards.
   */
  long locate(long hash, byte[] key) {
    while (true) {
      int page = pageOf(hash);
      int home = home(page, hash);
      long homeVersion = Bucket.awaitVersion(memory, home);
      int slot = slotIn(home, hash, key);
      if (slot != 0) {
        return sighting(slot, homeVersion);
      }
      long beyond = Bucket.passed(memory, home) == 0 ? 0 : locateBeyond(page, home, hash, key);
      // A split changes the home bucket's version, and may have moved the key to another page.
      if (beyond != -1
          && (beyond != 0
              || (Bucket.versionAfterReads(memory, home) == homeVersion && pageOf(hash) == page))) {
        return beyond;
      }
    }
  }

  /** Probes the buckets after the home one; -1 if one changed meanwhile. */
  private long locateBeyond(int page, int home, long hash, byte[] key) {
    for (int bucket = after(page, home); bucket != home; bucket = after(page, bucket)) {
      long version = Bucket.awaitVersion(memory, bucket);
      int slot = slotIn(bucket, hash, key);
      if (slot != 0) {
        return sighting(slot, version);
      }
      boolean last = Bucket.passed(memory, bucket) == 0;
      if (Bucket.versionAfterReads(memory, bucket) != version) {
        return -1;
      }
      if (last) {
        break;
      }
    }
    return 0;
  }

  private int slotIn(int bucket, long hash, byte[] key) {
    for (int tagged = Bucket.slotsTagged(memory, bucket, Bucket.tagOf(hash));
        tagged != 0;
        tagged &= tagged - 1) {
      int slot = Bucket.slot(bucket, Integer.numberOfTrailingZeros(tagged));
      int entry = memory.getIntAcquire(slot);
      int item = Bucket.item(entry);
      if (Bucket.mayMatch(entry, hash)
          && Item.keyLength(memory, item) == key.length
          && item + Item.HEADER_BYTES + key.length <= memory.size()
          && memory.matches(item + Item.HEADER_BYTES, key)) {
        return slot;
      }
    }
    return 0;
  }

  private static long sighting(int slot, long version) {
    return version << SLOT_BITS | slot >>> 2;
  }

  static int slotOf(long sighting) {
    return ((int) sighting & ((1 << SLOT_BITS) - 1)) << 2;
  }

  static boolean sawVersion(long sighting, long version) {
    return sighting(slotOf(sighting), version) == sighting;
  }

  boolean stillValid(long sighting) {
    return sawVersion(sighting, Bucket.versionAfterReads(memory, Bucket.of(slotOf(sighting))));
  }

  // The rest is for the holder of the shard's lock.

  /** Keeps pins out of a slot's bucket. After a throw {@link #empty} unlocks it. */
  void lockBucket(int slot) {
    held.bucketVersion = Bucket.lock(memory, Bucket.of(slot), true);
    held.bucket = Bucket.of(slot);
  }

  /** Fails the copies under way from the locked bucket's items. */
  void beginWrite() {
    held.bucketVersion = Bucket.beginWrite(memory, held.bucket, held.bucketVersion);
  }

  void unlockBucket() {
    Bucket.unlock(memory, held.bucket, held.bucketVersion);
    held.bucket = 0;
  }

  /** Removes every entry, and unlocks what a change that was cut short has left locked. */
  void empty() {
    if (held.bucket != 0) {
      beginWrite();
      held.bucket = 0;
    }
    if (splitUpper != 0) {
      publishSplit();
    }
    int done = 0;
    for (int i = 1 << depth; i < 2 << depth; i++) {
      int page = memory.getInt(i * Integer.BYTES);
      if (page != done) {
        clearAndHold(page);
        unlockPage(page);
        done = page;
      }
    }
  }

  /** Leaves each bucket empty and marked as being written, which only this thread ever does. */
  private void clearAndHold(int page) {
    for (int i = 0; i < BUCKETS; i++) {
      int bucket = page + i * Bucket.BYTES;
      long control = memory.getLongAcquire(bucket);
      if ((control & Bucket.WRITING) == 0) {
        lockBucket(bucket);
        control = held.bucketVersion;
        beginWrite();
        held.bucket = 0;
      }
      splitVersions[i] = Bucket.versionAfterWrite(control);
      Bucket.clear(memory, bucket);
    }
    memory.putInt(page + COUNT, 0);
  }

  private void unlockPage(int page) {
    for (int i = 0; i < BUCKETS; i++) {
      Bucket.unlock(memory, page + i * Bucket.BYTES, splitVersions[i]);
    }
  }

  /** The last hash, taken as unsigned, that shares a page with this one. */
  long lastHashAround(long hash) {
    long inside = hash >>> 32;
    for (long step = 1L << 31; step > 0; step >>>= 1) {
      long probe = (inside + step) << 32;
      if (inside + step < 1L << 32
          && geometry.shardOf(probe) == geometry.shardOf(hash)
          && pageOf(probe) == pageOf(hash)) {
        inside += step;
      }
    }
    return inside << 32 | 0xffffffffL;
  }

  long hashOf(int item) {
    int length = Item.keyLength(memory, item);
    memory.getLongs(item + Item.HEADER_BYTES, keyCopy, length);
    return hasher.hash(keyCopy, length);
  }

  /** The slot of an item that is in the index. */
  int slotOf(int item, long hash) {
    int page = pageOf(hash);
    int bucket = home(page, hash);
    for (int probes = 0; probes < BUCKETS; probes++) {
      for (int tagged = Bucket.slotsTagged(memory, bucket, Bucket.tagOf(hash));
          tagged != 0;
          tagged &= tagged - 1) {
        int slot = Bucket.slot(bucket, Integer.numberOfTrailingZeros(tagged));
        if (Bucket.item(memory.getInt(slot)) == item) {
          return slot;
        }
      }
      bucket = after(page, bucket);
    }
    throw new IllegalStateException("cache memory is damaged: the index lacks item " + item);
  }

  boolean isFull(int page) {
    return memory.getInt(page + COUNT) == PAGE_SLOTS;
  }

  boolean wantsSplit(int page) {
    return memory.getInt(page + COUNT) >= SPLIT_AT
        && memory.getInt(page + DEPTH) < geometry.maxDirectoryDepth();
  }

  /** Publishes an entry in a page that is not full. It moves nothing, so no version changes. */
  void add(int page, long hash, int entry) {
    int bucket = home(page, hash);
    int empty;
    while ((empty = Bucket.slotsTagged(memory, bucket, 0)) == 0) {
      Bucket.addPassed(memory, bucket, 1);
      bucket = after(page, bucket);
    }
    int slot = Bucket.slot(bucket, Integer.numberOfTrailingZeros(empty));
    Bucket.setTag(memory, slot, Bucket.tagOf(hash));
    memory.putIntRelease(slot, entry);
    memory.putInt(page + COUNT, memory.getInt(page + COUNT) + 1);
  }

  /** Empties a slot whose bucket the caller is writing. */
  void remove(int slot, long hash) {
    int page = pageOf(hash);
    memory.putInt(slot, 0);
    Bucket.setTag(memory, slot, 0);
    for (int bucket = home(page, hash); bucket != Bucket.of(slot); bucket = after(page, bucket)) {
      Bucket.addPassed(memory, bucket, -1);
    }
    memory.putInt(page + COUNT, memory.getInt(page + COUNT) - 1);
  }

  /** Lists the entries of a page, and returns how many there are. */
  @CanIgnoreReturnValue
  int copyEntries(int page, int[] entries) {
    int count = 0;
    for (int bucket = page; bucket < page + PAGE_BYTES; bucket += Bucket.BYTES) {
      for (int i = 0; i < Bucket.SLOTS; i++) {
        int entry = memory.getInt(Bucket.slot(bucket, i));
        if (entry != 0) {
          entries[count++] = entry;
        }
      }
    }
    return count;
  }

  /** Gives the upper half of the range of a hash's page to a new page in {@code block}. */
  void split(long hash, int block) {
    int page = pageOf(hash);
    int pageDepth = memory.getInt(page + DEPTH) + 1;
    if (pageDepth > depth) {
      deepenDirectory();
    }
    int count = memory.getInt(page + COUNT);
    copyEntries(page, splitEntries);
    for (int i = 0; i < count; i++) {
      splitHashes[i] = hashOf(Bucket.item(splitEntries[i]));
    }
    int upper = newPage(block, pageDepth);
    splitHash = hash;
    splitDepth = pageDepth;
    splitUpper = upper;
    clearAndHold(page);
    for (int i = 0; i < count; i++) {
      boolean stays = (placeOf(splitHashes[i]) >>> (32 - pageDepth) & 1) == 0;
      add(stays ? page : upper, splitHashes[i], splitEntries[i]);
    }
    publishSplit();
    unlockPage(page);
  }

  /** May be run again. */
  private void publishSplit() {
    int finer = depth - splitDepth;
    int upperHalf = (int) ((1L << 32 | placeOf(splitHash)) >>> (32 - splitDepth) | 1) << finer;
    memory.putInt(memory.getInt((upperHalf - 1) * Integer.BYTES) + DEPTH, splitDepth);
    for (int i = 0; i < 1 << finer; i++) {
      memory.putIntRelease((upperHalf + i) * Integer.BYTES, splitUpper);
    }
    splitUpper = 0;
  }

  private void deepenDirectory() {
    int deeper = depth + 1;
    for (int i = 1 << deeper; i < 2 << deeper; i++) {
      memory.putInt(i * Integer.BYTES, memory.getInt(i / 2 * Integer.BYTES));
    }
    depth = deeper;
  }

  private int newPage(int block, int pageDepth) {
    int page = (block + 12 + Bucket.BYTES - 1) & -Bucket.BYTES;
    memory.zero(page + COUNT, PAGE_BYTES - COUNT);
    memory.putInt(page + DEPTH, pageDepth);
    pages++;
    return page;
  }

  /** Counts the slots in use, by walking every page. */
  long countEntries() {
    return IntStream.range(1 << depth, 2 << depth)
        .map(i -> memory.getInt(i * Integer.BYTES))
        .distinct()
        .mapToLong(page -> copyEntries(page, new int[PAGE_SLOTS]))
        .sum();
  }

  int pages() {
    return pages;
  }

  void save(DataOutput out) throws IOException {
    out.writeInt(depth);
    out.writeInt(pages);
  }

  void restore(DataInput in) throws IOException {
    depth = in.readInt();
    pages = in.readInt();
  }
}
