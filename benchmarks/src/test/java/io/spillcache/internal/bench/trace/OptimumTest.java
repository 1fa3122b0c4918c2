package io.spillcache.internal.bench.trace;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class OptimumTest {
  @Test
  void keepsAsMuchOfALoopAsFits() {
    int[] fourRounds = IntStream.range(0, 40).map(i -> i % 10).toArray();

    assertThat(Optimum.hits(fourRounds, 3)).isEqualTo(3 * 3);
    assertThat(Optimum.hits(fourRounds, 10)).isEqualTo(30);
  }

  @Test
  void givesUpWhatIsNeededLast() {
    assertThat(Optimum.hits(new int[] {0, 1, 1, 2, 2, 0}, 1)).isEqualTo(2);
  }
}
