package io.spillcache.internal.core;

import static org.assertj.core.api.Assertions.assertThat;

import com.dynatrace.hash4j.hashing.Hashing;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;

class WyhashTest {
  @Test
  void agreesWithAnotherImplementationAtEveryLength() {
    SplittableRandom random = new SplittableRandom(1);
    byte[] key = new byte[300];
    for (int length = 1; length <= key.length; length++) {
      long seed = random.nextLong();
      random.nextBytes(key);
      assertThat(new Wyhash(seed).hash(key, length))
          .as("length " + length)
          .isEqualTo(Hashing.wyhashFinal4(seed).hashBytesToLong(key, 0, length));
    }
  }
}
