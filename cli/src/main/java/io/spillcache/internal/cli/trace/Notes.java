package io.spillcache.internal.cli.trace;

import io.spillcache.internal.cli.text.Text;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/**
 * What the user should know of how a trace was read. Each topic is told once, however many files
 * raise it.
 */
public final class Notes {
  private static final int MAX_KINDS = 32;
  private static final int KINDS_SHOWN = 6;

  private final Map<String, String> assumptions = new LinkedHashMap<>();
  private final Map<String, String> warnings = new LinkedHashMap<>();
  private final Map<String, Long> skipped = new LinkedHashMap<>();

  /** Notes something that the input does not say, and that the answer rests on. */
  public void assume(String topic, String sentence) {
    assumptions.putIfAbsent(topic, Text.printable(sentence));
  }

  /** Notes a reason to think that the answer is wrong. */
  public void warn(String topic, String sentence) {
    warnings.putIfAbsent(topic, Text.printable(sentence));
  }

  /** Counts a line that is left out for being no request. */
  void skip(String kind) {
    boolean room = skipped.size() < MAX_KINDS || skipped.containsKey(kind);
    skipped.merge(room ? kind : "of other kinds", 1L, Long::sum);
  }

  /** What was left out, the commonest first, or nothing. */
  String skipped() {
    return skipped.entrySet().stream()
            .sorted(Map.Entry.<String, Long>comparingByValue().reversed())
            .limit(KINDS_SHOWN)
            .map(kind -> Text.count(kind.getValue()) + " " + kind.getKey())
            .collect(Collectors.joining(", "))
        + (skipped.size() > KINDS_SHOWN ? ", and others" : "");
  }

  public static void print(List<String> assumptions, List<String> warnings, PrintWriter out) {
    assumptions.forEach(sentence -> out.println("Assumed: " + sentence));
    warnings.forEach(sentence -> out.println("Warning: " + sentence));
  }

  public List<String> assumptions() {
    return List.copyOf(assumptions.values());
  }

  public List<String> warnings() {
    List<String> all = new ArrayList<>(warnings.values());
    if (!skipped.isEmpty()) {
      all.add("Lines that read, write or delete no value are left out: " + skipped() + ".");
    }
    return all;
  }
}
