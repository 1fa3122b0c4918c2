package io.spillcache.internal.cli.sim;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.spillcache.internal.api.BuiltInAdmission;
import io.spillcache.internal.cli.text.Progress;
import io.spillcache.internal.cli.trace.Trace;
import io.spillcache.internal.cli.trace.Workload;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SampleTest {
  private static final Workload WORKLOAD =
      new Workload(600_000, 300_000, 0.9, 200, 2000, 0.1, 100, 5);

  private static Sample sample(Sample.Bounds bounds) {
    return Sample.of(
        WORKLOAD.open(), bounds, new Progress(new PrintWriter(new StringWriter()), ""));
  }

  @ParameterizedTest
  @CsvSource({"131072,1000000,0", "1000000,20000,0.5"})
  void aTraceThatOutgrowsItsBoundsIsSampledAndPredictsTheSame(
      int requests, int keys, double warmUp) {
    Sample whole = sample(Sample.Bounds.of(1));
    Sample part = sample(new Sample.Bounds(1, requests, keys));
    assertThat(whole.rate()).isEqualTo(1);
    assertThat(part.rate()).isBetween(0.05, 0.3);
    assertThat(part.end().kept()).isLessThanOrEqualTo(requests);
    assertThat(part.keys()).isLessThanOrEqualTo(keys);
    assertThat(part.footprint(0)).isCloseTo(whole.footprint(0), withinPercentage(3));

    for (BuiltInAdmission admission :
        List.of(BuiltInAdmission.ALL, BuiltInAdmission.REUSED, BuiltInAdmission.ADAPTIVE)) {
      Setup setup = new Setup(16 << 20, 48 << 20, admission, 0);
      Prediction exact = Simulation.predict(whole, whole.at(warmUp), setup);
      Prediction estimate = Simulation.predict(part, part.at(warmUp), setup);
      assertThat(exact.hitRatioError()).isZero();
      assertThat(estimate.hitRatioError()).isBetween(0.0005, 0.005);
      assertThat(estimate.reads()).isEqualTo(exact.reads());
      assertThat(estimate.hitRatio()).isCloseTo(exact.hitRatio(), within(0.005));
      assertThat(estimate.nvmBytesWritten())
          .isCloseTo(
              exact.nvmBytesWritten(),
              withinPercentage(admission.equals(BuiltInAdmission.ADAPTIVE) ? 10 : 5));
    }
  }

  @Test
  void oneKeyThatOutgrowsTheBoundsDoesNotHang() {
    Trace trace = new Workload(5000, 1, 0, 10, 10, 0, 1, 1).open();
    Sample sample =
        Sample.of(
            trace,
            new Sample.Bounds(1, 1024, 1024),
            new Progress(new PrintWriter(new StringWriter()), ""));
    assertThat(Simulation.predict(sample, sample.at(0), Setup.ramOnly(1 << 20)).hitRatio())
        .isCloseTo(1, within(0.001));
  }
}
