package io.spillcache.internal.nvm;

import static org.assertj.core.api.Assertions.assertThat;

import io.spillcache.internal.core.Memory;
import io.spillcache.internal.core.MemorySource;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class FlashIndexTest {
  /** Hands out the same ranges again after {@link #release}, as a file would. */
  private static final class Ranges implements MemorySource {
    final List<Memory> all = new ArrayList<>();
    int next;

    @Override
    public Memory allocate(int bytes) {
      if (next == all.size()) {
        all.add(Memory.direct(bytes));
      }
      return all.get(next++);
    }

    @Override
    public void release() {
      next = 0;
    }

    long bytes() {
      return all.stream().mapToLong(Memory::size).sum();
    }
  }

  private final Ranges ranges = new Ranges();

  /** Returns how many entries collisions displaced. */
  private static int fill(FlashIndex index, long[] hashes, int recordBytes) {
    int displaced = 0;
    for (int i = 0; i < hashes.length; i++) {
      try (Partition partition = index.lock(hashes[i])) {
        assertThat(partition.makeRoom()).isTrue();
        displaced += partition.get(hashes[i]) != 0 ? 1 : 0;
        partition.put(hashes[i], Ref.of((long) i * recordBytes, recordBytes) | (i & Ref.IN_RAM));
      }
    }
    index.header.setHead((long) hashes.length * recordBytes);
    return displaced;
  }

  @Test
  void aFullLogTakesUnderTenBytesAnItemAndRarelyCollides() throws IOException {
    FlashIndex index = FlashIndex.create(LogGeometry.ofFile(1L << 30), ranges);
    long[] hashes = new SplittableRandom(1).longs(500_000).toArray();

    assertThat(fill(index, hashes, 2048)).isLessThan(hashes.length / 10_000);
    assertThat((double) index.bytes() / index.entries()).isLessThan(10);
    index.check();
  }

  @Test
  void recoveryKeepsJustWhatReachedTheDevice() throws IOException {
    LogGeometry geometry = LogGeometry.ofFile(64 << 20);
    FlashIndex index = FlashIndex.create(geometry, ranges);
    long[] hashes = new SplittableRandom(2).longs(10_000).toArray();
    fill(index, hashes, 4096);
    index.header.setDurable(7000 * 4096);
    ranges.release();

    FlashIndex recovered = FlashIndex.recover(geometry, ranges, ranges.bytes());
    recovered.check();
    for (int i = 0; i < hashes.length; i++) {
      try (Partition partition = recovered.lock(hashes[i])) {
        assertThat(partition.get(hashes[i])).isEqualTo(i < 7000 ? Ref.of(i * 4096L, 4096) : 0);
      }
    }
  }

  @ParameterizedTest
  @ValueSource(longs = {1L << 20, 100L << 20, 4L << 30, (4L << 30) + (3 << 20), 1L << 38, 1L << 40})
  void entriesKeepTheirPositionsOnALaterLap(long bytes) throws IOException {
    LogGeometry geometry = LogGeometry.ofFile(bytes);
    FlashIndex index = FlashIndex.create(geometry, ranges);
    long tail = 1001 * geometry.regionBytes();
    index.header.setTail(tail);
    SplittableRandom random = new SplittableRandom(bytes);
    for (int i = 0; i < 1000; i++) {
      long hash = random.nextLong();
      long position = (tail + random.nextLong(geometry.span())) & -geometry.alignment();
      int recordBytes = 33 + random.nextInt(1 << (1 + i % 29));
      try (Partition partition = index.lock(hash)) {
        assertThat(partition.makeRoom()).isTrue();
        partition.put(hash, Ref.of(position, recordBytes));
        long ref = partition.get(hash);
        assertThat(Ref.position(ref)).isEqualTo(position);
        assertThat(Ref.readStart(ref) + Ref.readBytes(ref) - position)
            .isBetween((long) recordBytes, recordBytes * 5L / 4 + 8192);
      }
    }
  }
}
