package io.spillcache.internal.cli.trace;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.IntStream;

/** The values in a trace's first rows, against which a guess from a column's name is checked. */
final class Preview {
  private static final int ROWS = 1000;

  private final List<List<String>> rows = new ArrayList<>();

  Preview(byte[] head, Layout layout) {
    try {
      Rows reader = layout.rows(new ByteArrayInputStream(head), new Notes());
      while (rows.size() <= ROWS && reader.next()) {
        List<String> row = reader.row.texts();
        if (!row.isEmpty() && !row.equals(layout.header())) {
          rows.add(row);
        }
      }
    } catch (IOException bad) {
      // The decoder will come to that line, and report it.
    }
    if (head.length == Source.HEAD_BYTES && !rows.isEmpty()) {
      // It may be cut off.
      rows.remove(rows.size() - 1);
    }
  }

  /** A column's values, without those that are unknown. */
  List<String> values(int position) {
    return rows.stream()
        .filter(row -> position < row.size())
        .map(row -> row.get(position))
        .filter(value -> !Fields.isUnknown(value))
        .toList();
  }

  /** Whether a column has values, and at least half of them pass. */
  boolean most(int position, Predicate<String> test) {
    List<String> values = values(position);
    return !values.isEmpty() && 2 * values.stream().filter(test).count() >= values.size();
  }

  /** Whether a column has values, and all of them pass. */
  boolean all(int position, Predicate<String> test) {
    List<String> values = values(position);
    return !values.isEmpty() && values.stream().allMatch(test);
  }

  long distinct(int position) {
    return values(position).stream().distinct().count();
  }

  /** Whether no value comes twice, as in a row's number. */
  boolean neverRepeats(int position) {
    int count = values(position).size();
    return count > 2 && distinct(position) == count;
  }

  /** A column's numbers, or its dates in milliseconds. */
  double[] numbers(int position) {
    Dates dates = new Dates();
    return values(position).stream()
        .mapToDouble(
            value -> Fields.isNumber(value) ? Double.parseDouble(value) : dates.millisOrNaN(value))
        .filter(number -> !Double.isNaN(number))
        .toArray();
  }

  /** Whether a column's numbers go up and down as latencies do, and no clock does. */
  boolean isErratic(int position) {
    double[] numbers = numbers(position);
    double low = Double.POSITIVE_INFINITY;
    double high = Double.NEGATIVE_INFINITY;
    int farBack = 0;
    for (double number : numbers) {
      low = Math.min(low, number);
      high = Math.max(high, number);
      farBack += high - number > (high - low) / 2 ? 1 : 0;
    }
    return 5 * farBack > numbers.length
        && 10 * steps(numbers, -1) > steps(numbers, 1)
        && !falls(position);
  }

  /** Whether a column's numbers fall, as the times of an export with the newest first do. */
  boolean falls(int position) {
    double[] numbers = numbers(position);
    return steps(numbers, -1) >= 2 + 9 * steps(numbers, 1);
  }

  /** Whether a column's numbers rise in every row. */
  boolean rises(int position) {
    double[] numbers = numbers(position);
    return numbers.length > 4 && steps(numbers, 1) == numbers.length - 1;
  }

  private static long steps(double[] numbers, int direction) {
    return IntStream.range(1, numbers.length)
        .filter(i -> Math.signum(numbers[i] - numbers[i - 1]) == direction)
        .count();
  }
}
