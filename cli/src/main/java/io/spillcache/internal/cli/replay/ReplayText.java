package io.spillcache.internal.cli.replay;

import io.spillcache.HybridCache;
import io.spillcache.internal.cli.replay.ReplayResult.Latency;
import io.spillcache.internal.cli.text.Sizes;
import io.spillcache.internal.cli.text.Table;
import io.spillcache.internal.cli.text.Text;
import io.spillcache.internal.cli.trace.Notes;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;

/** A replay's outcome for a terminal. */
public final class ReplayText {
  private ReplayText() {}

  public static void print(ReplayResult result, PrintWriter out) {
    Table facts = new Table(2);
    facts.row("Trace", result.trace() + " (" + result.format() + ")");
    facts.row("Cache", cache(result));
    facts.row(
        "Requests",
        String.format(
            "%s in %s, %s a second (%s, %s, %s)",
            Text.count(result.requests()),
            Text.duration(result.seconds()),
            Text.number(result.requestsPerSecond()),
            Text.count(result.reads(), "read"),
            Text.count(result.writes(), "write"),
            Text.count(result.deletes(), "delete")));
    facts.row(
        "Hit ratio",
        Text.percent(result.hitRatio())
            + " of reads, "
            + Text.percent(result.byteHitRatio())
            + " of their bytes");
    facts.row("Wrong values", Text.count(result.wrongValues()));
    if (result.nvmBytes() > 0) {
      facts.row(
          "Flash written",
          String.format(
              Locale.ROOT,
              "%s, %.2f bytes per byte stored",
              Sizes.format(result.nvmBytesWritten()),
              Text.ratio(result.nvmBytesWritten(), result.bytesStored())));
      facts.row("Not spilled", drops(result));
    }
    if (result.nvmErrors() > 0) {
      facts.row("Flash errors", Text.count(result.nvmErrors()) + ", now " + result.nvmState());
    }
    if (result.tooLarge() > 0) {
      facts.row(
          "Too large",
          String.format(
              "%s to store refused: this cache takes values up to %s and keys up to %s",
              Text.count(result.tooLarge(), "attempt"),
              Sizes.format(result.maxValueSize()),
              Sizes.format(HybridCache.MAX_KEY_SIZE)));
    }
    if (result.failedStores() > 0) {
      facts.row(
          "No room", Text.count(result.failedStores(), "object") + " not stored: RAM was pinned");
    }
    facts.print(out);
    out.println();
    calls(result).print(out);
    if (!result.assumptions().isEmpty() || !result.warnings().isEmpty()) {
      out.println();
      Notes.print(result.assumptions(), result.warnings(), out);
    }
  }

  private static String cache(ReplayResult result) {
    return Sizes.format(result.ramBytes())
        + " RAM"
        + (result.hugePages() ? " on huge pages, " : ", ")
        + (result.nvmBytes() == 0
            ? "no flash"
            : Sizes.format(result.nvmBytes()) + " flash through " + result.ioPath());
  }

  private static String drops(ReplayResult result) {
    String drops =
        result.drops().entrySet().stream()
            .filter(drop -> drop.getValue() > 0)
            .map(drop -> Text.count(drop.getValue()) + " (" + drop.getKey().replace('_', ' ') + ")")
            .collect(Collectors.joining(", "));
    return drops.isEmpty() ? "0" : drops;
  }

  private static Table calls(ReplayResult result) {
    Map<String, String> labels =
        Map.of(
            "ramHit",
            "RAM hits",
            "nvmHit",
            "Flash hits",
            "miss",
            "Misses",
            "store",
            "Writes, fills");
    Table table = new Table(1);
    table.row("", "count", "of reads", "p50", "p99", "p99.9", "max");
    for (Map.Entry<String, Latency> entry : result.latencyMicros().entrySet()) {
      Latency calls = entry.getValue();
      List<String> row = new ArrayList<>();
      row.add(labels.getOrDefault(entry.getKey(), entry.getKey()));
      row.add(Text.count(calls.count()));
      row.add(
          entry.getKey().equals("store")
              ? ""
              : Text.percent(Text.ratio(calls.count(), result.reads())));
      for (double micros : new double[] {calls.p50(), calls.p99(), calls.p999(), calls.max()}) {
        row.add(calls.count() == 0 ? "-" : Text.duration(micros / 1e6));
      }
      table.row(row);
    }
    return table;
  }
}
