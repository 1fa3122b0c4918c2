package io.spillcache.internal.bench.harness;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class SamplesTest {
  private record Turn(String label, String column, double rate) implements Contender {
    @Override
    public Map<String, Double> measure(String name) {
      return Map.of("rate", rate);
    }

    @Override
    public void close() {}
  }

  @Test
  void aColumnHasTheBestMedianOfItsVariants() {
    Samples samples = new Samples();
    for (double rate : new double[] {1, 90, 2}) {
      samples.take("get", new Turn("erratic", "peer", rate));
      samples.take("get", new Turn("steady", "peer", 5));
    }
    samples.take("get", new Turn("other", "other", 1_000));
    assertThat(samples.highest("get", "rate", "peer")).isEqualTo(5);
    assertThat(samples.lowest("get", "rate", "peer")).isEqualTo(2);
    assertThat(samples.worst("get", "rate", "peer")).isEqualTo(90);
    assertThat(samples.highest("put", "rate", "peer")).isNaN();
  }

  @Test
  void eachRoundIsComparedWithItsOwnBestPeer() {
    Samples samples = new Samples();
    for (double rate : new double[] {1, 40}) {
      samples.take("get", new Turn("ours", "ours", 10));
      samples.take("get", new Turn("erratic", "peer", rate));
      samples.take("get", new Turn("steady", "other", 5));
    }
    var ratios = samples.ratios("get", "rate", "ours", List.of("peer", "other"));
    assertThat(List.of(ratios.getMin(), ratios.getMax())).containsExactly(0.25, 2.0);
    assertThat(samples.ratios("get", "rate", "ours", List.of("absent")).getCount()).isZero();
  }
}
