package io.spillcache.internal.ram;

import static org.assertj.core.api.Assertions.assertThat;

import io.spillcache.internal.core.KeyHasher;
import io.spillcache.internal.core.Memory;
import io.spillcache.internal.core.MemorySource;
import io.spillcache.internal.core.Wyhash;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.IntUnaryOperator;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class ShardTest implements ItemListener {
  private final List<Long> evicted = new ArrayList<>();
  private KeyHasher hasher = new Wyhash(1);
  private RamTier tier;
  private Shard shard;

  private void start(int bytes) throws IOException {
    MemorySource source =
        new MemorySource() {
          @Override
          public Memory allocate(int size) {
            return Memory.direct(size);
          }

          @Override
          public void release() {}
        };
    tier = new RamTier(RamGeometry.of(bytes), source, hasher, InstantSource.fixed(Instant.EPOCH));
    tier.format();
    shard = tier.shard(0);
    shard.listen(this);
  }

  @Override
  public End evicting(int item, long hash, boolean wasRead) {
    return End.EVICTED;
  }

  @Override
  public void ended(int item, End end) {
    if (end == End.EVICTED) {
      evicted.add(ByteBuffer.wrap(Item.key(shard.memory(), item)).getLong());
    }
  }

  private static byte[] key(long number) {
    return ByteBuffer.allocate(8).putLong(number).array();
  }

  private long hash(long number) {
    return hasher.hash(key(number), 8);
  }

  private void add(long number, int size) {
    assertThat(shard.makeSlot(hash(number), 0)).isEqualTo(Room.MADE);
    assertThat(shard.allocate(0, key(number), size, false, 0, 0)).isEqualTo(Room.MADE);
    shard.values().write(shard.allocated(), Arrays.copyOf(key(number), size));
    shard.link(shard.allocated(), hash(number), false);
  }

  private boolean holds(long number, int size) {
    byte[] value = new byte[size];
    return shard.reader().copy(hash(number), key(number), 0, value) == size
        && Arrays.equals(value, Arrays.copyOf(key(number), size));
  }

  @Test
  void theIndexGrowsAtAboutTenBytesAnItemAndLosesNothing() throws IOException {
    start(7 << 20);
    for (int count = 1; count <= 100_000; count++) {
      add(count, 8);
      if (count >= 20_000 && count % 5000 == 0) {
        assertThat((double) shard.index.pages() * RamIndex.BLOCK_BYTES / count)
            .isBetween(9.0, 10.6);
      }
    }
    assertThat(evicted).isEmpty();
    assertThat(LongStream.rangeClosed(1, 100_000)).allMatch(number -> holds(number, 8));
    tier.check();
  }

  @Test
  void aLargeItemMovesItsNeighboursAndLeavesAPinnedOneInPlace() throws IOException {
    start(1 << 20);
    for (int number = 0; number < 3000; number++) {
      add(number, 280);
    }
    int pinned = shard.reader().pin(hash(1501), key(1501), 0, false);
    for (int number = 0; number < 3000; number += 2) {
      shard.unlink(shard.find(hash(number), key(number)), hash(number), End.REMOVED);
    }
    for (int number = 0; number < 5; number++) {
      add(10_000 + number, 65_536);
    }

    assertThat(evicted).isEmpty();
    assertThat(shard.find(hash(1501), key(1501))).isEqualTo(pinned);
    assertThat(LongStream.range(0, 1500)).allMatch(half -> holds(2 * half + 1, 280));
    assertThat(tier.check()).isEqualTo(1);
  }

  @Test
  void aScanDoesNotEvictWhatIsBeingHit() throws IOException {
    start(1 << 20);
    for (int number = 0; number < 20_000; number++) {
      add(number, 1000);
      assertThat(holds(number % 200, 1000)).isTrue();
    }
    assertThat(evicted).hasSizeGreaterThan(18_000).allMatch(number -> number >= 200);
  }

  @Test
  void itemsOfNearlyOneSizeAreNotEvictedOutOfTurn() throws IOException {
    start(1 << 20);
    IntUnaryOperator sizeOf = number -> 1000 + new SplittableRandom(number).nextInt(100);
    for (int number = 0; number < 20_000; number++) {
      add(number, sizeOf.applyAsInt(number));
      assertThat(holds(number % 40, sizeOf.applyAsInt(number % 40))).isTrue();
    }
    assertThat(evicted).hasSizeGreaterThan(18_000).isSorted();
    assertThat(tier.itemBytes()).isGreaterThan((1 << 20) * 92L / 100);
    tier.check();
  }

  @Test
  void keysWithOneHashShareAPageAndThenEvictEachOther() throws IOException {
    hasher = (key, length) -> 42;
    start(1 << 20);
    for (int number = 0; number < 1000; number++) {
      add(number, 8);
      assertThat(holds(number, 8)).isTrue();
    }
    assertThat(tier.items()).isEqualTo(RamIndex.PAGE_SLOTS);
    assertThat(evicted).hasSize(1000 - RamIndex.PAGE_SLOTS);
    tier.check();
  }
}
