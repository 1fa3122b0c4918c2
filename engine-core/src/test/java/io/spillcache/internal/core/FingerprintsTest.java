package io.spillcache.internal.core;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FingerprintsTest {
  private static long taken(Fingerprints table, long[] hashes, int from, int to) {
    return Arrays.stream(hashes, from, to)
        .filter(hash -> table.take(hash) != Fingerprints.ABSENT)
        .count();
  }

  private static long[] fill(Fingerprints table, int count) {
    long[] hashes = new SplittableRandom(1).longs(count).toArray();
    Arrays.stream(hashes).forEach(hash -> table.add(hash, (int) hash));
    return hashes;
  }

  @Test
  void keepsMostOfWhatItRemembersWhenItGrows() {
    Fingerprints table = new Fingerprints(Memory.direct(1 << 16), 0, 1 << 16, 16, 0);
    table.resize(10_000);
    long[] hashes = fill(table, 1000);
    table.resize(13_000);

    assertThat(table.size()).isEqualTo(13_000);
    assertThat(taken(table, hashes, 0, 1000)).isGreaterThan(750);
  }

  @ParameterizedTest
  @CsvSource({"16, 0, 3", "16, 4, 6", "8, 0, 50"})
  void remembersRecentHashesOnceAndForgetsOldOnes(int laneBits, int stampBits, int strangers) {
    Fingerprints table = new Fingerprints(Memory.direct(1 << 16), 0, 1 << 16, laneBits, stampBits);
    table.resize(4000);
    long[] hashes = fill(table, 20_000);

    assertThat(taken(table, hashes, 19_000, 20_000)).isGreaterThan(980);
    assertThat(taken(table, hashes, 19_000, 20_000)).isLessThan(strangers);
    assertThat(taken(table, hashes, 0, 1000)).isLessThan(strangers);
  }

  @Test
  void givesBackTheLowBitsOfEachStamp() {
    Fingerprints table = new Fingerprints(Memory.direct(1 << 16), 0, 1 << 16, 16, 4);
    table.resize(30_000);

    for (long hash : fill(table, 200)) {
      assertThat(table.take(hash)).isEqualTo((int) hash & 15);
    }
  }
}
