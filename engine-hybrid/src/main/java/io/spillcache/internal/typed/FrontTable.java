package io.spillcache.internal.typed;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.util.Arrays;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A front's entries by hash, in buckets of 8 slots. A word holds a bucket's tags, a byte for each
 * slot and 0 for a free one, so a miss reads that word alone. One thread at a time may change it.
 * Any may read it meanwhile, and at worst misses an entry or finds one that has just gone.
 */
final class FrontTable<V> {
  private static final int WAYS = Long.BYTES;
  private static final int LEAST_BUCKETS = 64;
  private static final long ONES = 0x0101010101010101L;
  private static final long LOW_BITS = 0x7F * ONES;

  /** A value, and the header of the write that it was decoded from. The flags are only hints. */
  static final class Entry<V> {
    final int hash;
    final byte[] header;
    final V value;
    boolean used;
    boolean outdated;

    Entry(int hash, byte[] header, V value) {
      this.hash = hash;
      this.header = header;
      this.value = value;
    }
  }

  private final long[] tags;
  private final @Nullable Entry<V>[] entries;

  @SuppressWarnings("unchecked")
  FrontTable(int slots) {
    tags = new long[Math.max(LEAST_BUCKETS, (slots + WAYS - 1) / WAYS)];
    entries = (Entry<V>[]) new Entry<?>[tags.length * WAYS];
  }

  int slots() {
    return entries.length;
  }

  int count() {
    return (int) Arrays.stream(entries).filter(Objects::nonNull).count();
  }

  @Nullable Entry<V> at(int slot) {
    return entries[slot];
  }

  @Nullable Entry<V> get(int hash) {
    int slot = slotOf(hash);
    return slot < 0 ? null : entries[slot];
  }

  /** The slot of the entry with this hash, or -1. */
  int slotOf(int hash) {
    int bucket = bucketOf(hash);
    for (long ways = waysTagged(bucket, tagOf(hash)); ways != 0; ways &= ways - 1) {
      int slot = firstSlot(bucket, ways);
      Entry<V> entry = entries[slot];
      if (entry != null && entry.hash == hash) {
        return slot;
      }
    }
    return -1;
  }

  /** Tells whether it took a free slot, and not that of its own hash or, if need be, another's. */
  @CanIgnoreReturnValue
  boolean put(Entry<V> entry) {
    int slot = slotOf(entry.hash);
    int bucket = bucketOf(entry.hash);
    long free = slot < 0 ? waysTagged(bucket, 0) : 0;
    if (slot < 0) {
      slot = free != 0 ? firstSlot(bucket, free) : bucket * WAYS + (entry.hash & (WAYS - 1));
    }
    entries[slot] = entry;
    setTag(slot, tagOf(entry.hash));
    return free != 0;
  }

  void remove(int slot) {
    setTag(slot, 0);
    entries[slot] = null;
  }

  FrontTable<V> copy(int slots) {
    FrontTable<V> copy = new FrontTable<>(slots);
    for (Entry<V> entry : entries) {
      if (entry != null) {
        copy.put(entry);
      }
    }
    return copy;
  }

  private void setTag(int slot, long tag) {
    int shift = slot % WAYS * Byte.SIZE;
    tags[slot / WAYS] = (tags[slot / WAYS] & ~(0xFFL << shift)) | tag << shift;
  }

  /** The top bit of each byte that equals the tag. */
  private long waysTagged(int bucket, long tag) {
    long differences = tags[bucket] ^ (tag * ONES);
    return ~(((differences & LOW_BITS) + LOW_BITS) | differences | LOW_BITS);
  }

  private static int firstSlot(int bucket, long ways) {
    return bucket * WAYS + Long.numberOfTrailingZeros(ways) / Byte.SIZE;
  }

  private int bucketOf(int hash) {
    return (int) ((Integer.toUnsignedLong(hash) * tags.length) >>> Integer.SIZE);
  }

  private static long tagOf(int hash) {
    return Math.max(1, hash & 0xFF);
  }
}
