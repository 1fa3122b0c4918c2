package io.spillcache.internal.cli.size;

import io.spillcache.HybridCache;
import io.spillcache.internal.cli.sim.Prediction;
import io.spillcache.internal.cli.sim.Sample;
import io.spillcache.internal.cli.text.Sizes;
import io.spillcache.internal.cli.text.Text;
import io.spillcache.internal.ram.RamGeometry;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The reasons to doubt an answer. */
final class Warnings {
  /** What mixed-use drives are commonly rated for. */
  static final double TYPICAL_DWPD = 3;

  private static final int FEWEST_KEYS = 2000;
  private static final int FEWEST_RAM_ITEMS = 200;
  private static final double LARGEST_ERROR = 0.0075;
  private static final double SHORT_SECONDS = 3600;

  private Warnings() {}

  static List<String> of(
      Sample sample,
      Answer.Facts trace,
      Question question,
      List<Point> points,
      List<Prediction> predictions,
      @Nullable Point choice) {
    List<String> warnings = new ArrayList<>();
    if (trace.sampled()) {
      doubtSample(trace, points, predictions)
          .ifPresent(
              why ->
                  warnings.add(
                      "The sample is too small to trust: " + why + ". Check a point with replay."));
    }
    if (predictions.get(0).reads() == 0) {
      warnings.add("There are no reads to measure, so every hit ratio is 0.");
    }
    if (points.get(0).dwpd() == null) {
      warnings.add(
          "The trace spans no time, so write and read rates are unknown"
              + (question.dwpd() == null ? "" : " and --dwpd was not applied")
              + ". Give the requests a second with --rate.");
    } else if (trace.seconds() < SHORT_SECONDS) {
      warnings.add(
          "Writes per day are extrapolated from only "
              + Text.duration(trace.seconds())
              + " of requests.");
    }
    if (sample.timesJump()) {
      warnings.add(
          "The trace's times jump back, or far ahead, so rates and drive writes are wrong. Sort it, or give the requests a second with --rate.");
    }
    if (sample.expires()) {
      warnings.add(
          "Items expire, and the cache frees them sooner than is predicted: RAM hits may be a little higher.");
    }
    if (question.dwpd() == null && choice != null && !choice.endures(TYPICAL_DWPD)) {
      warnings.add(
          "The recommendation writes more than the "
              + Text.number(TYPICAL_DWPD)
              + " drive writes a day that mixed-use drives are commonly rated for. Set a limit with --dwpd.");
    }
    Point worst = Collections.max(points, Comparator.comparingLong(Point::tooLarge));
    if (worst.tooLarge() > 0) {
      warnings.add(
          String.format(
              "Too large to store with %s RAM, which takes values up to %s and keys up to %s: %s.",
              Sizes.format(worst.ramBytes()),
              Sizes.format(RamGeometry.of(worst.ramBytes()).maxValueSize()),
              Sizes.format(HybridCache.MAX_KEY_SIZE),
              Text.count(worst.tooLarge(), "attempt")));
    }
    return warnings;
  }

  private static Optional<String> doubtSample(
      Answer.Facts trace, List<Point> points, List<Prediction> predictions) {
    if (trace.sampledKeys() < FEWEST_KEYS) {
      return Optional.of("it has only " + Text.count(trace.sampledKeys(), "key"));
    }
    double error = points.stream().mapToDouble(Point::hitRatioError).max().orElse(0);
    if (error > LARGEST_ERROR) {
      return Optional.of(
          "hit ratios may be off by " + Text.number(Math.round(2000 * error) / 10.0) + " points");
    }
    for (int i = points.size() - 1; i >= 0; i--) {
      long items = predictions.get(i).ramItemsInSample();
      if (items >= 0 && items < FEWEST_RAM_ITEMS) {
        return Optional.of(
            Sizes.format(points.get(i).ramBytes())
                + " RAM scales down to only "
                + Text.count(items, "item"));
      }
    }
    return Optional.empty();
  }
}
