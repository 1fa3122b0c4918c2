package io.spillcache.internal.cli.trace;

import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** What a column's name says, whatever its case and punctuation. */
final class Name {
  private static final Pattern PUNCTUATION = Pattern.compile("[^a-z0-9\\x80-\\uffff]");
  private static final Pattern BETWEEN_WORDS =
      Pattern.compile("[^A-Za-z0-9\\x80-\\uffff]+|(?<=[a-z0-9])(?=[A-Z])(?<![KMG]i)");

  /** Units of time in nanoseconds, by their spellings. */
  static final Map<String, Long> TIME_UNITS =
      units(
          Map.of(
              "ns nsec nanos nano nanosecond nanoseconds", 1L,
              "us µs μs usec usecs micros micro microsecond microseconds", 1_000L,
              "ms msec msecs millis milli millisecond milliseconds", 1_000_000L,
              "s sec secs second seconds", 1_000_000_000L,
              "min mins minute minutes", 60_000_000_000L,
              "h hr hrs hour hours", 3_600_000_000_000L,
              "d day days", 86_400_000_000_000L));

  /** Units of size in bytes. They are binary, as on the command line. */
  static final Map<String, Long> SIZE_UNITS =
      units(
          Map.of(
              "b byte bytes", 1L,
              "k kb kib kbyte kbytes kilobytes", 1L << 10,
              "mb mib mbyte mbytes megabytes", 1L << 20,
              "gb gib gbyte gbytes gigabytes", 1L << 30));

  private Name() {}

  /** A name without its case, blanks and punctuation. */
  static String normalize(String name) {
    return PUNCTUATION.matcher(name.toLowerCase(Locale.ROOT)).replaceAll("");
  }

  /** The words of {@code ttl_ms}, {@code ttlMs} or {@code TTL (ms)}, in lower case. */
  static List<String> words(String name) {
    return BETWEEN_WORDS
        .splitAsStream(name)
        .filter(word -> !word.isEmpty())
        .map(word -> word.toLowerCase(Locale.ROOT))
        .toList();
  }

  static String lastWord(String name) {
    List<String> words = words(name);
    return words.isEmpty() ? "" : words.get(words.size() - 1);
  }

  private static Map<String, Long> units(Map<String, Long> spellings) {
    Map<String, Long> units = new TreeMap<>();
    spellings.forEach(
        (names, factor) -> Stream.of(names.split(" ", -1)).forEach(n -> units.put(n, factor)));
    return units;
  }
}
