package io.spillcache.internal.nvm;

import io.spillcache.internal.core.Invariant;
import io.spillcache.internal.core.MemorySource;
import io.spillcache.internal.core.Recovery;
import java.io.IOException;
import java.util.Arrays;
import java.util.function.LongPredicate;
import java.util.function.ToLongFunction;

/**
 * Maps the top bits of a hash to a record, at about nine bytes an item. It holds no keys, so it
 * cannot tell two that agree in those bits apart: a newer entry displaces the other's.
 */
public final class FlashIndex {
  private static final int MAX_LOCKS = 64;
  private static final long MAX_POSITION = 1L << 58;

  public final IndexHeader header;

  private final LogGeometry geometry;
  private final IndexPages pages;
  private final int[][] tables;
  private final Partition[] stripes;
  private final int partitionBits;

  private FlashIndex(LogGeometry geometry, MemorySource source) throws IOException {
    this.geometry = geometry;
    partitionBits = geometry.partitionBits();
    tables = new int[1 << partitionBits][];
    Arrays.fill(tables, new int[0]);
    header = new IndexHeader(source.allocate(IndexHeader.bytes(tables.length)));
    pages = new IndexPages(source, geometry.indexChunkBytes());
    stripes = new Partition[Math.min(MAX_LOCKS, tables.length)];
    Arrays.setAll(stripes, i -> new Partition(geometry, header, pages, tables));
  }

  /** An empty index in zeroed memory. */
  public static FlashIndex create(LogGeometry geometry, MemorySource source) throws IOException {
    return new FlashIndex(geometry, source);
  }

  /**
   * The index that a clean shutdown left in {@code bytes} of memory, as it lies.
   *
   * @throws IOException if it is damaged
   */
  public static FlashIndex attach(LogGeometry geometry, MemorySource source, long bytes)
      throws IOException {
    FlashIndex index = map(geometry, source, bytes, true);
    for (int partition = 0; partition < index.partitions(); partition++) {
      int count = index.header.count(partition);
      require(
          count == 0 || (count > 0 && count < index.tables[partition].length * IndexPages.SLOTS));
    }
    index.countEntries();
    index.stripes[0].entriesInRam = index.header.inRam();
    return index;
  }

  /**
   * The index in {@code bytes} of memory that its process left at any moment, for an empty RAM
   * tier.
   *
   * @throws IOException if it is damaged
   */
  public static FlashIndex recover(LogGeometry geometry, MemorySource source, long bytes)
      throws IOException {
    FlashIndex index = map(geometry, source, bytes, false);
    for (int number = 0; number < index.partitions(); number++) {
      try (Partition partition = index.lockNumber(number)) {
        partition.recover();
      }
    }
    index.countEntries();
    return index;
  }

  private static FlashIndex map(
      LogGeometry geometry, MemorySource source, long bytes, boolean ordered) throws IOException {
    long chunkArea = bytes - IndexHeader.bytes(1 << geometry.partitionBits());
    require(chunkArea >= 0);
    FlashIndex index = new FlashIndex(geometry, source);
    IndexHeader header = index.header;
    require(0 <= header.tail() && header.tail() % geometry.regionBytes() == 0);
    require(header.tail() <= header.durable() && header.durable() <= header.head());
    require(header.head() < MAX_POSITION && header.head() - header.tail() <= geometry.span());

    // Each partition's pages as (place, page), to be sorted.
    long[][] found = new long[index.partitions()][];
    int[] counts = new int[index.partitions()];
    Arrays.fill(found, new long[0]);
    index.pages.resume(
        chunkArea / geometry.indexChunkBytes(),
        (page, partition, place) -> {
          require(partition >= 0 && partition < counts.length);
          if (counts[partition] == found[partition].length) {
            found[partition] = Arrays.copyOf(found[partition], 2 * counts[partition] + 2);
          }
          found[partition][counts[partition]++] = ((long) place << 32) | page;
        });
    for (int partition = 0; partition < counts.length; partition++) {
      Arrays.sort(found[partition], 0, counts[partition]);
      int[] table = new int[counts[partition]];
      for (int place = 0; place < table.length; place++) {
        require(!ordered || found[partition][place] >> 32 == place);
        table[place] = (int) found[partition][place];
      }
      index.tables[partition] = table;
    }
    return index;
  }

  private static void require(boolean sound) throws IOException {
    if (!sound) {
      throw new IOException("the flash index is damaged");
    }
  }

  private void countEntries() {
    for (int partition = 0; partition < partitions(); partition++) {
      stripes[partition % stripes.length].entries += header.count(partition);
    }
  }

  /** Completes the header for {@link #attach}. */
  void save() {
    header.setInRam(entriesInRam());
  }

  /** Removes those spare copies of a stopped tier whose {@link Ref} passes a test. */
  public void dropCopies(LongPredicate doomed) {
    for (int number = 0; number < partitions(); number++) {
      try (Partition partition = lockNumber(number)) {
        partition.forEachBelow(
            Long.MAX_VALUE,
            (hash, ref) -> {
              if (Ref.isInRam(ref) && doomed.test(ref)) {
                partition.remove(hash);
              }
            });
      }
    }
    save();
  }

  /** Logs, once, why the index is full. Call with no lock held. */
  void logShortage() {
    pages.logShortage();
  }

  public LogGeometry geometry() {
    return geometry;
  }

  int partitions() {
    return tables.length;
  }

  void reportRepairsTo(Recovery recovery) {
    for (Partition stripe : stripes) {
      stripe.recovery = recovery;
    }
  }

  /** A hash's entry, or 0. */
  long entryOf(long hash) {
    try (Partition partition = lock(hash)) {
      return partition.get(hash);
    }
  }

  /** Whether a hash certainly has no entry. It takes no lock. */
  boolean lacks(long hash) {
    int partition = partitionOf(hash);
    return stripes[partition & (stripes.length - 1)].lacks(partition, hash);
  }

  Partition lock(long hash) {
    return lockNumber(partitionOf(hash));
  }

  private int partitionOf(long hash) {
    return (int) (hash >>> (Long.SIZE - partitionBits));
  }

  Partition lockNumber(int partition) {
    return stripes[partition & (stripes.length - 1)].lock(partition);
  }

  /** The last hash, taken as unsigned, of a hash's partition. */
  public long lastHashAround(long hash) {
    return hash | (-1L >>> partitionBits);
  }

  /** The bits of a hash that the index does not know. */
  public long unknownBits() {
    return -1L >>> (partitionBits + geometry.tagBits());
  }

  public long entries() {
    return sum(stripe -> stripe.entries);
  }

  /** As {@link #entries}, but with no lock, and so perhaps out of date. */
  long roughEntries() {
    long sum = 0;
    for (Partition stripe : stripes) {
      sum += stripe.entries;
    }
    return sum;
  }

  public long entriesInRam() {
    return sum(stripe -> stripe.entriesInRam);
  }

  public long bytes() {
    return IndexHeader.bytes(partitions()) + pages.bytes();
  }

  private long sum(ToLongFunction<Partition> figure) {
    long sum = 0;
    for (int i = 0; i < stripes.length; i++) {
      boolean miscounted;
      try (Partition stripe = lockNumber(i)) {
        miscounted = stripe.miscounted;
        sum += figure.applyAsLong(stripe);
      }
      if (miscounted) {
        recount();
        return sum(figure);
      }
    }
    return sum;
  }

  /** Every stripe, since after {@link #attach} only the sum of their counts is right. */
  private void recount() {
    for (int i = 0; i < stripes.length; i++) {
      try (Partition stripe = lockNumber(i)) {
        stripe.recount(stripes.length);
      }
    }
  }

  /** Checks that every entry can be found, lies within the log, and is counted. For tests. */
  public void check() {
    long[] counted = new long[2];
    for (int number = 0; number < partitions(); number++) {
      try (Partition partition = lockNumber(number)) {
        long before = counted[0];
        partition.forEachBelow(
            Long.MAX_VALUE,
            (hash, ref) -> {
              Invariant.equal(partition.get(hash), ref, "a flash entry");
              Invariant.holds(
                  Ref.position(ref) < header.head(),
                  "an entry is past the head",
                  Ref.position(ref));
              counted[0]++;
              counted[1] += Ref.isInRam(ref) ? 1 : 0;
            });
        Invariant.equal(counted[0] - before, header.count(number), "a partition's entries");
      }
    }
    Invariant.equal(counted[0], entries(), "flash entries");
    Invariant.equal(counted[1], entriesInRam(), "flash entries in RAM too");
  }
}
