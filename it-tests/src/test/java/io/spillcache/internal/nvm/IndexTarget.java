package io.spillcache.internal.nvm;

import io.spillcache.internal.core.Memory;
import io.spillcache.internal.core.MemorySource;
import io.spillcache.internal.it.fuzz.FuzzTarget;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.stream.IntStream;

/**
 * A good flash index, edited, then attached or recovered, and then used. Recovery reads all of it,
 * and must leave a sound index. Attaching reads none of the entries, so use may still come upon the
 * damage, and must then say so.
 */
public final class IndexTarget implements FuzzTarget {
  private static final LogGeometry GEOMETRY = LogGeometry.ofFile(4 << 20);
  private static final int ENTRIES = 1000;
  private static final int RECORD_BYTES = 1024;

  private final ByteBuffer memory =
      Memory.direct(4 * GEOMETRY.indexChunkBytes()).slice(0, 4 * GEOMETRY.indexChunkBytes());
  private final byte[] good = new byte[memory.capacity()];
  private final int goodBytes;

  private final class Source implements MemorySource {
    int next;

    @Override
    public Memory allocate(int bytes) throws IOException {
      if (bytes > memory.capacity() - next) {
        throw new IOException("full");
      }
      next += bytes;
      return new Memory(memory.slice(next - bytes, bytes));
    }

    @Override
    public void release() {}
  }

  public IndexTarget() throws IOException {
    Source source = new Source();
    FlashIndex index = FlashIndex.create(GEOMETRY, source);
    index.header.setHead(ENTRIES * RECORD_BYTES);
    index.header.setDurable(ENTRIES * RECORD_BYTES);
    for (int entry = 0; entry < ENTRIES; entry++) {
      put(index, entry, (long) entry * RECORD_BYTES);
    }
    memory.get(0, good);
    goodBytes = source.next;
  }

  private static long hashOf(int entry) {
    return entry * 0x9e3779b97f4a7c15L;
  }

  private static void put(FlashIndex index, int entry, long position) {
    try (Partition partition = index.lock(hashOf(entry))) {
      if (partition.makeRoom()) {
        partition.put(hashOf(entry), Ref.of(position, RECORD_BYTES));
      }
    }
  }

  /** Edits that change nothing, at the marks, the counts, the pages' owners and the entries. */
  @Override
  public List<byte[]> seeds() {
    int chunk = IndexHeader.bytes(1 << GEOMETRY.partitionBits());
    return IntStream.of(1, 130, 258, 4096, chunk + 32, chunk + 36, chunk + 2048)
        .mapToObj(at -> ByteBuffer.allocate(4).putInt(at << 8 | (good[at] & 0xff)).array())
        .toList();
  }

  @Override
  public boolean run(byte[] input) {
    boolean recovered = survives(input, true);
    try {
      return survives(input, false) && recovered;
    } catch (IllegalStateException noticed) {
      if (String.valueOf(noticed.getMessage()).startsWith("cache memory is damaged")) {
        return false;
      }
      throw noticed;
    }
  }

  private boolean survives(byte[] edits, boolean recover) {
    memory.put(0, good);
    FuzzTarget.edit(memory.slice(0, goodBytes), edits);
    FlashIndex index;
    try {
      index =
          recover
              ? FlashIndex.recover(GEOMETRY, new Source(), goodBytes)
              : FlashIndex.attach(GEOMETRY, new Source(), goodBytes);
    } catch (IOException refused) {
      return false;
    }
    use(index);
    if (recover) {
      index.check();
    }
    return true;
  }

  private static void use(FlashIndex index) {
    long tail = index.header.tail();
    index.header.setHead(Math.max(index.header.head(), tail + RECORD_BYTES));
    for (int entry = 0; entry < ENTRIES; entry += 5) {
      try (Partition partition = index.lock(hashOf(entry))) {
        if (partition.get(hashOf(entry)) != 0) {
          partition.remove(hashOf(entry));
        }
      }
      put(index, ENTRIES + entry, tail);
    }
    // As reclaim does.
    for (int number = 0; number < index.partitions(); number++) {
      try (Partition partition = index.lockNumber(number)) {
        partition.forEachBelow(
            tail + ENTRIES * RECORD_BYTES / 2, (hash, ref) -> partition.remove(hash));
        partition.shrink();
      }
    }
  }
}
