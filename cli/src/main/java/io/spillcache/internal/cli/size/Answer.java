package io.spillcache.internal.cli.size;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The outcome of sizing. Its components are the fields of {@code size --json}.
 *
 * @param bestHitRatio what a cache of unlimited size would reach
 * @param recommendation null if no point reaches the target within the limit
 * @param recommendedJava its configuration
 * @param ramAlone about the smallest cache without flash that reaches the target, if any does
 * @param today the recorded cache, or null if the trace is no recording
 * @param assumptions what the trace does not say, and the figures rest on
 */
public record Answer(
    Facts trace,
    Question.Prices pricesPerGiB,
    double targetHitRatio,
    boolean targetGiven,
    @Nullable Double dwpdLimit,
    double bestHitRatio,
    List<Point> points,
    @Nullable Point recommendation,
    @Nullable String recommendedJava,
    @Nullable Point ramAlone,
    List<String> warnings,
    List<String> assumptions,
    @Nullable Today today) {

  /**
   * The trace. Under sampling, keys and footprint are estimates.
   *
   * @param seconds the time that it spans, or 0
   * @param sampleRate the share of its keys that was simulated
   */
  public record Facts(
      String name,
      String format,
      long requests,
      long reads,
      long keys,
      long footprintBytes,
      double seconds,
      long warmUpRequests,
      boolean sampled,
      double sampleRate,
      int sampledKeys) {}
}
