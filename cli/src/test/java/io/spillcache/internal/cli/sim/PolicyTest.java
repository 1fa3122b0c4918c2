package io.spillcache.internal.cli.sim;

import static io.spillcache.internal.api.BuiltInAdmission.ADAPTIVE;
import static io.spillcache.internal.api.BuiltInAdmission.ALL;
import static org.assertj.core.api.Assertions.assertThat;

import io.spillcache.internal.api.BuiltInAdmission;
import io.spillcache.internal.cli.text.Progress;
import io.spillcache.internal.cli.trace.Notes;
import io.spillcache.internal.cli.trace.Op;
import io.spillcache.internal.cli.trace.Request;
import io.spillcache.internal.cli.trace.Trace;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.SplittableRandom;
import java.util.function.IntToLongFunction;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The engine's policies on made-up loads. RAM holds about 250 items, and flash 3,800. */
class PolicyTest {
  private static final int REQUESTS = 120_000;
  private static final int MIB = 1 << 20;

  private final SplittableRandom random = new SplittableRandom(1);

  /** A request a millisecond: a read of each key, or a write of one that is given as negative. */
  private static Sample load(IntToLongFunction keys) {
    Trace trace =
        new Trace() {
          private int served;

          @Override
          public boolean next(Request request) {
            long key = keys.applyAsLong(served);
            request.id = Request.mix(Math.abs(key));
            request.op = key < 0 ? Op.WRITE : Op.READ;
            request.size = 4000;
            request.time = served;
            return served++ < REQUESTS;
          }

          @Override
          public String name() {
            return "load";
          }

          @Override
          public String description() {
            return "made up";
          }

          @Override
          public Notes notes() {
            return new Notes();
          }

          @Override
          public double progress() {
            return Double.NaN;
          }

          @Override
          public void close() {}
        };
    return Sample.of(
        trace, Sample.Bounds.of(1), new Progress(new PrintWriter(new StringWriter()), ""));
  }

  private static Prediction run(Sample load, BuiltInAdmission admission, long bytesPerSecond) {
    return Simulation.predict(
        load, load.at(0), new Setup(MIB, 15 * MIB, admission, 86_400 * bytesPerSecond));
  }

  private static void assertAdaptive(Sample load, double leastGain, double mostBytes) {
    Prediction all = run(load, ALL, 0);
    Prediction adaptive = run(load, ADAPTIVE, 0);
    assertThat(adaptive.hitRatio() - all.hitRatio()).isGreaterThan(leastGain);
    assertThat((double) adaptive.nvmBytesWritten() / all.nvmBytesWritten()).isLessThan(mostBytes);
  }

  /** The hit ratio of the second half, with about 1,000 items in RAM and no flash. */
  private static double lateHitsInRam(Sample load) {
    return Simulation.predict(load, load.at(0.5), Setup.ramOnly(4 * MIB)).hitRatio();
  }

  private long skewed(int keys) {
    return (long) Math.pow(keys, random.nextDouble());
  }

  /** Writes each key, and reads it so many writes later. */
  private static long writeThenRead(int request, int lag) {
    long key = 1_000_000L + request / 2;
    return request % 2 == 0 || request / 2 < lag ? -key : key - lag;
  }

  @Test
  void adaptiveHitsMoreForLessWearOnASkewedLoad() {
    assertAdaptive(load(i -> skewed(200_000)), 0.01, 0.5);
  }

  @Test
  void adaptiveKeepsPartOfALoopThatDoesNotFit() {
    assertAdaptive(load(i -> i % 6000), 0.3, 0.6);
  }

  @ParameterizedTest
  @CsvSource({"500, 1", "1800, 1", "3000, 10"})
  void adaptiveKeepsUpWhenWritesAreReadOnceLater(int lag, int readOneIn) {
    assertAdaptive(
        load(i -> i / 2 % readOneIn == 0 ? writeThenRead(i, lag) : -(1_000_000 + i / 2)),
        -0.01,
        1.01);
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 10_000})
  void adaptiveKeepsUpWithAWorkingSetThatMoves(int requestsPerMove) {
    assertAdaptive(
        load(i -> i / requestsPerMove * requestsPerMove / 4 + random.nextInt(2500)), -0.01, 1.01);
  }

  @Test
  void adaptiveDoesNotRewriteWhatIsReadOnlyOnce() {
    assertAdaptive(load(i -> writeThenRead(i, 1000)), -0.01, 0.6);
  }

  @Test
  void aBudgetGoesToTheKindThatIsRead() {
    // Keys that are overwritten and never read look reused, and are not.
    Sample load =
        load(
            i ->
                i % 3 == 0 ? -1 - random.nextInt(1500) : writeThenRead(i / 3 * 2 + i % 3 - 1, 600));
    assertThat(run(load, ALL, 1_400_000).hitRatio()).isLessThan(0.6);
    assertThat(run(load, ADAPTIVE, 1_400_000).hitRatio()).isGreaterThan(0.8);
  }

  @ParameterizedTest
  @ValueSource(ints = {150, 400, 600})
  void ramServesLateReadsThoughItsMainQueueWasAbandoned(int lag) {
    assertThat(lateHitsInRam(load(i -> i < 3000 ? i % 950 : writeThenRead(i - 3000, lag))))
        .isGreaterThan(0.99);
  }

  @Test
  void ramGivesTheMainQueueItsRoomBack() {
    Sample load =
        load(
            i ->
                i < 3000
                    ? i % 950
                    : i < 40_000
                        ? writeThenRead(i - 3000, 700)
                        : i % 2 == 0 ? -(2_000_000 + i) : 5000 + random.nextInt(850));
    assertThat(lateHitsInRam(load)).isGreaterThan(0.97);
  }

  /** Of over a hundred times the cache. The ghost takes one in 1,000 of its keys for known. */
  @Test
  void ramKeepsItsHotItemsThroughAScan() {
    assertThat(
            lateHitsInRam(
                load(
                    i ->
                        i < 3000 || i >= REQUESTS - 850
                            ? i % 850
                            : i < REQUESTS / 2 ? 10_000 + i : -10_000 - i)))
        .isGreaterThan(0.9);
  }

  @Test
  void ramKeepsPartOfALoopThatDoesNotFit() {
    assertThat(lateHitsInRam(load(i -> i % 1400))).isGreaterThan(0.55);
  }
}
