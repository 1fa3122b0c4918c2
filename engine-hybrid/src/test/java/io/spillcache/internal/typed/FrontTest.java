package io.spillcache.internal.typed;

import static org.assertj.core.api.Assertions.assertThat;

import io.spillcache.CacheConfig;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** What the front keeps. Its hashes and samples are random, so the bounds are far from the mean. */
class FrontTest extends Fixture {
  private void start(long front, int keys) {
    restart(CacheConfig.builder().ramSize(8 << 20));
    cache = named("test").front(front).build();
    IntStream.range(0, keys).forEach(i -> cache.put("k" + i, "v" + i));
  }

  /** Reads a range of keys, and gives the front's hits. */
  private long read(int from, int to) {
    long before = cache.stats().frontHits();
    for (int i = from; i < to; i++) {
      assertThat(cache.getIfPresent("k" + i)).isEqualTo("v" + i);
    }
    return cache.stats().frontHits() - before;
  }

  @Test
  void aFrontWithRoomGrowsToKeepAllAndCountsExactly() {
    start(Long.MAX_VALUE, 12_000);
    assertThat(read(0, 12_000)).isZero();
    assertThat(read(0, 12_000)).isGreaterThan(11_800);
    assertThat(cache.stats().hits()).isEqualTo(24_000);
    assertThat(cache.stats().puts()).isEqualTo(12_000);
  }

  @Test
  void aFullFrontKeepsItsBoundOutlastsAScanAndFollowsAShift() {
    start(100, 2000);
    read(0, 2000);
    assertThat(read(0, 2000)).isBetween(20L, 100L);
    for (int round = 0; round < 600; round++) {
      read(1000, 1050);
    }
    assertThat(read(1000, 1050)).isGreaterThan(44);
    read(0, 1000);
    assertThat(read(1000, 1050)).isGreaterThan(40);
  }

  @Test
  void aKeyKeepsItsPlaceThroughAWriteAndGivesItUpWhenInvalidated() {
    start(2, 4);
    read(0, 2);
    cache.put("k0", "v0");
    assertThat(read(0, 2)).isEqualTo(1);
    assertThat(read(0, 2)).isEqualTo(2);

    cache.invalidate("k0");
    read(2, 3);
    assertThat(read(1, 3)).isEqualTo(2);

    cache.invalidateAll();
    cache.put("k3", "v3");
    read(3, 4);
    assertThat(read(3, 4)).isEqualTo(1);
  }
}
