package io.spillcache.internal.ram;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;

class RamGeometryTest {
  @Test
  void everySizeDividesIntoShardsThatHoldItsLargestChain() {
    SplittableRandom random = new SplittableRandom(1);
    for (int i = 0; i < 2000; i++) {
      long power = 1L << (20 + i % 22);
      long size = i < 22 ? power : power + random.nextLong(power);
      RamGeometry geometry = RamGeometry.of(size);
      assertThat((long) geometry.shards() * geometry.shardBytes())
          .isBetween(size - size / 200, size);
      assertThat(geometry.shardBytes()).isLessThanOrEqualTo(1 << 30);
      assertThat((long) geometry.maxValueSize())
          .isGreaterThanOrEqualTo(Math.min(4 << 20, size / 16))
          .isGreaterThanOrEqualTo(Math.min(256 << 20, size / 64));
      assertThat(geometry.heapBytes()).isGreaterThan(3 * geometry.maxValueSize());

      int shard = random.nextInt(geometry.shards());
      assertThat(geometry.shardOf(geometry.lastHashOf(shard))).isEqualTo(shard);
      assertThat(geometry.shardOf(geometry.lastHashOf(shard) + 1))
          .isEqualTo((shard + 1) % geometry.shards());
    }
  }
}
