package io.spillcache.internal.core;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;

class FingerprintsTest {
  @Test
  void keepsMostOfWhatItRemembersWhenItGrows() {
    Fingerprints table = new Fingerprints(Memory.direct(1 << 16), 0, 1 << 16);
    table.resize(10_000);
    long[] hashes = new SplittableRandom(2).longs(1000).toArray();
    Arrays.stream(hashes).forEach(table::add);
    table.resize(13_000);

    assertThat(table.size()).isEqualTo(13_000);
    assertThat(Arrays.stream(hashes).filter(table::remove).count()).isGreaterThan(750);
  }

  @Test
  void remembersRecentHashesOnceAndForgetsOldOnes() {
    Fingerprints table = new Fingerprints(Memory.direct(1 << 16), 0, 1 << 16);
    table.resize(4000);
    long[] hashes = new SplittableRandom(1).longs(20_000).toArray();
    Arrays.stream(hashes).forEach(table::add);

    assertThat(Arrays.stream(hashes, 0, 1000).filter(table::remove).count()).isLessThan(3);
    assertThat(Arrays.stream(hashes, 19_000, 20_000).filter(table::remove).count())
        .isGreaterThan(980);
    assertThat(Arrays.stream(hashes, 19_000, 20_000).filter(table::remove).count()).isLessThan(3);
  }
}
