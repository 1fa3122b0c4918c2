package io.spillcache.internal.cli.size;

import io.spillcache.HybridCache;
import io.spillcache.internal.cli.sim.Sample;
import io.spillcache.internal.cli.text.Sizes;
import io.spillcache.internal.cli.text.Text;
import io.spillcache.internal.nvm.LogGeometry;
import io.spillcache.internal.ram.RamGeometry;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/** The reasons to doubt an answer. */
final class Warnings {
  /** What mixed-use drives are commonly rated for. */
  static final double TYPICAL_DWPD = 3;

  private static final int FEWEST_KEYS = 2000;
  private static final int FEWEST_RAM_ITEMS = 200;
  private static final double LARGEST_ERROR = 0.0075;
  private static final double LARGEST_MISMATCH = 0.02;
  private static final double SHORT_SECONDS = 3600;

  private Warnings() {}

  /** {@code seconds} is the time that the figures cover, which leaves out the warm-up. */
  static List<String> of(
      Sample sample,
      double seconds,
      Question question,
      List<Run> runs,
      @Nullable Point choice,
      @Nullable Today today) {
    List<String> warnings = new ArrayList<>();
    doubtSample(sample, runs)
        .map(
            why ->
                "The sample is too small to trust: "
                    + why
                    + (today == null
                        ? ". Check a point with replay."
                        : ". Record a larger share of the keys, or for longer."))
        .ifPresent(warnings::add);
    if (runs.get(0).prediction().reads() == 0) {
      warnings.add("There are no reads to measure, so every hit ratio is 0.");
    }
    if (today != null
        && question.warmUp() == 0
        && Math.abs(today.predicted().hitRatio() - today.liveHitRatio()) > LARGEST_MISMATCH) {
      warnings.add(
          "Today's sizes are predicted to hit "
              + Text.percent(today.predicted().hitRatio())
              + ", but the cache hit "
              + Text.percent(today.liveHitRatio())
              + ", so other points may be as far off. The prediction is for one cache, with one pool and a device that keeps up.");
    }
    doubtSpan(seconds, question).ifPresent(warnings::add);
    if (sample.timesJump()) {
      warnings.add(
          "The trace's times jump back, or far ahead, so rates and drive writes are wrong."
              + " Sort it, or give the requests a second with --rate.");
    }
    if (sample.expires()) {
      warnings.add(
          "Items expire, and the cache frees them sooner than is predicted:"
              + " RAM hits may be a little higher.");
    }
    if (question.dwpd() == null && choice != null && !choice.endures(TYPICAL_DWPD)) {
      warnings.add(
          "The recommendation writes more than the "
              + Text.number(TYPICAL_DWPD)
              + " drive writes a day that mixed-use drives are commonly rated for."
              + " Set a limit with --dwpd.");
    }
    worst(runs, Point::tooLarge).map(Warnings::tooLargeToStore).ifPresent(warnings::add);
    worst(runs, Point::nvmTooLarge).map(Warnings::tooLargeForFlash).ifPresent(warnings::add);
    return warnings;
  }

  private static Optional<String> doubtSample(Sample sample, List<Run> runs) {
    if (sample.rate() == 1) {
      return Optional.empty();
    }
    if (sample.keys() < FEWEST_KEYS) {
      return Optional.of("it has only " + Text.count(sample.keys(), "key"));
    }
    double error = runs.stream().mapToDouble(run -> run.point().hitRatioError()).max().orElse(0);
    if (error > LARGEST_ERROR) {
      return Optional.of(
          "hit ratios may be off by " + Text.number(Math.round(2000 * error) / 10.0) + " points");
    }
    for (int i = runs.size() - 1; i >= 0; i--) {
      long items = runs.get(i).prediction().ramItemsInSample();
      if (items >= 0 && items < FEWEST_RAM_ITEMS) {
        return Optional.of(
            Sizes.format(runs.get(i).point().ramBytes())
                + " RAM scales down to only "
                + Text.count(items, "item"));
      }
    }
    return Optional.empty();
  }

  private static Optional<String> doubtSpan(double seconds, Question question) {
    if (seconds == 0) {
      return Optional.of(
          "The trace spans no time, so write and read rates are unknown"
              + (question.dwpd() == null ? "" : " and --dwpd was not applied")
              + ". Give the requests a second with --rate.");
    }
    if (seconds < SHORT_SECONDS) {
      return Optional.of(
          "Writes per day are extrapolated from only " + Text.duration(seconds) + " of requests.");
    }
    return Optional.empty();
  }

  /** The point with the highest count, unless that is 0. */
  private static Optional<Point> worst(List<Run> runs, ToLongFunction<Point> count) {
    return runs.stream()
        .map(Run::point)
        .filter(point -> count.applyAsLong(point) > 0)
        .max(Comparator.comparingLong(count));
  }

  private static String tooLargeToStore(Point point) {
    return String.format(
        "Some values are too large to store with %s RAM, which takes values up to %s and keys up to"
            + " %s. That cache would refuse %s to store one, and reads of those keys miss. More RAM"
            + " takes larger values.",
        Sizes.format(point.ramBytes()),
        Sizes.format(RamGeometry.of(point.ramBytes()).maxValueSize()),
        Sizes.format(HybridCache.MAX_KEY_SIZE),
        Text.count(point.tooLarge(), "attempt"));
  }

  private static String tooLargeForFlash(Point point) {
    return String.format(
        "Too large for %s flash, which takes items up to %s with their keys: %s from %s RAM."
            + " Such an item is lost when RAM evicts it. More flash takes larger items.",
        Sizes.format(point.nvmBytes()),
        Sizes.format(LogGeometry.ofFile(point.nvmBytes()).maxRecordBytes()),
        Text.count(point.nvmTooLarge(), "eviction"),
        Sizes.format(point.ramBytes()));
  }
}
