package io.spillcache.internal.bench.harness;

import io.spillcache.internal.bench.report.Format;
import io.spillcache.internal.bench.store.Engine;
import java.lang.management.ManagementFactory;
import java.util.ArrayList;
import java.util.Collections;
import java.util.DoubleSummaryStatistics;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.math3.stat.descriptive.rank.Median;

/** The figures of every round. One that was never measured reads as NaN. */
public final class Samples {
  private record Series(String name, String figure, String column, String label) {}

  private final Map<Series, List<Double>> series = new LinkedHashMap<>();

  /** Measures a case once, and shows the figures as progress. */
  public void take(String name, Contender contender) {
    Map<String, Double> figures = contender.measure(name);
    StringBuilder line = new StringBuilder();
    figures.forEach(
        (figure, value) -> {
          series
              .computeIfAbsent(
                  new Series(name, figure, contender.column(), contender.label()),
                  key -> new ArrayList<>())
              .add(value);
          line.append("  ").append(figure).append('=').append(Format.number(value));
        });
    if (!figures.isEmpty()) {
      long seconds = ManagementFactory.getRuntimeMXBean().getUptime() / 1000;
      System.err.printf("%4d s  %-22s %-20s%s%n", seconds, name, contender.label(), line);
    }
  }

  /** The median over the rounds; of a column's variants, the highest. */
  public double highest(String name, String figure, String column) {
    return of(name, figure, column).mapToDouble(Samples::median).max().orElse(Double.NaN);
  }

  /** The median over the rounds; of a column's variants, the lowest. */
  public double lowest(String name, String figure, String column) {
    return of(name, figure, column).mapToDouble(Samples::median).min().orElse(Double.NaN);
  }

  /** The medians of engines that have no variants in this run. */
  public List<Double> row(String name, String figure, List<Engine> engines) {
    return engines.stream().map(engine -> lowest(name, figure, engine.column())).toList();
  }

  /** The largest of any round, for what a median would hide. */
  public double worst(String name, String figure, String column) {
    return of(name, figure, column).flatMap(List::stream).max(Double::compare).orElse(Double.NaN);
  }

  /** Each round's ratio of a column to the highest of the others in that round. */
  public DoubleSummaryStatistics ratios(
      String name, String figure, String column, List<String> others) {
    List<Double> ours = of(name, figure, column).findAny().orElse(List.of());
    List<List<Double>> theirs = others.stream().flatMap(other -> of(name, figure, other)).toList();
    return IntStream.range(0, theirs.isEmpty() ? 0 : ours.size())
        .mapToDouble(
            round ->
                ours.get(round)
                    / Collections.max(theirs.stream().map(rounds -> rounds.get(round)).toList()))
        .summaryStatistics();
  }

  private Stream<List<Double>> of(String name, String figure, String column) {
    return series.entrySet().stream()
        .filter(e -> e.getKey().equals(new Series(name, figure, column, e.getKey().label())))
        .map(Map.Entry::getValue);
  }

  private static double median(List<Double> values) {
    return new Median().evaluate(values.stream().mapToDouble(Double::doubleValue).toArray());
  }
}
