package io.spillcache.internal.nvm;

import io.spillcache.internal.core.MemorySource;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/** Copies as much of a flash index as fits into less memory, for an empty RAM tier. */
public final class IndexShedding {
  /** Of a page's 64, which leaves every table room to grow. */
  private static final int ENTRIES_PER_PAGE = 54;

  private record Entry(long hash, long ref) {}

  private static final Comparator<Entry> HOTTEST_FIRST =
      Comparator.<Entry, Boolean>comparing(entry -> Ref.isInRam(entry.ref) || Ref.wasHit(entry.ref))
          .thenComparingLong(entry -> Ref.position(entry.ref))
          .reversed();

  private IndexShedding() {}

  /** A new index in at most {@code bytes} of zeroed memory. Entries that were read come first. */
  public static FlashIndex copy(
      FlashIndex whole, MemorySource target, long bytes, boolean withCopies) throws IOException {
    FlashIndex copy = FlashIndex.create(whole.geometry(), target);
    copy.header.copyPositionsAndTime(whole.header);
    long each = entriesThatFit(whole, bytes);
    for (int number = 0; number < whole.partitions(); number++) {
      List<Entry> entries = new ArrayList<>();
      try (Partition from = whole.lockNumber(number)) {
        from.forEachBelow(whole.header.durable(), (hash, ref) -> entries.add(new Entry(hash, ref)));
      }
      entries.removeIf(entry -> !withCopies && Ref.isInRam(entry.ref));
      entries.sort(HOTTEST_FIRST);
      try (Partition to = copy.lockNumber(number)) {
        for (int i = 0; i < Math.min(each, entries.size()) && to.makeRoom(); i++) {
          to.put(entries.get(i).hash, entries.get(i).ref & ~Ref.IN_RAM);
        }
      }
    }
    return copy;
  }

  /** For each partition. One more partition's pages stay free, since a table grows by copying. */
  private static long entriesThatFit(FlashIndex index, long bytes) {
    int chunkBytes = index.geometry().indexChunkBytes();
    long chunks = (bytes - IndexHeader.bytes(index.partitions())) / chunkBytes;
    long units = chunks * (chunkBytes / IndexPages.PAGE_BYTES);
    return (units - units / IndexPages.SLOTS) / (index.partitions() + 1) * ENTRIES_PER_PAGE;
  }
}
