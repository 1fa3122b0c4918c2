package io.spillcache.internal.bench;

import io.spillcache.internal.bench.harness.Group;
import io.spillcache.internal.bench.harness.Run;
import io.spillcache.internal.bench.report.Chart;
import io.spillcache.internal.bench.report.Machine;
import io.spillcache.internal.bench.report.Page;
import io.spillcache.internal.bench.report.Table;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Runs groups, and writes each one's tables as soon as it has them. */
final class Suite {
  private Suite() {}

  /**
   * A group that fails leaves its section as it was, and does not stop the others.
   *
   * @param docs where the page and the chart are, or null to print only
   * @return whether every group ran to its end. A missed target is a result, not a failure.
   */
  static boolean run(Run run, List<Group> groups, Path dir, @Nullable Path docs)
      throws IOException {
    Page page = docs == null ? null : new Page(docs.resolve("benchmarks.md"));
    if (page != null) {
      for (Group group : groups) {
        // A missing marker should show now, not after minutes of measuring.
        page.section(group.name());
      }
    }
    String machine = Machine.describe(dir);
    List<String> failed = new ArrayList<>();
    for (Group group : groups) {
      List<Table> tables;
      try {
        tables = group.run(run);
      } catch (IOException | RuntimeException e) {
        System.err.println(group.name() + ": " + e);
        failed.add(group.name());
        continue;
      }
      if (!tables.isEmpty()) {
        String section =
            tables.stream().map(table -> table + "\n").collect(Collectors.joining())
                + (group.repeats() ? "Rounds: " + run.rounds() + ". " : "")
                + machine
                + "\n";
        System.out.println("\n## " + group.name() + "\n\n" + section);
        if (page != null) {
          page.replace(group.name(), section);
        }
      }
    }
    if (page != null) {
      Chart.write(page, page.file().resolveSibling("images/benchmarks.svg"));
    }
    if (!failed.isEmpty()) {
      System.err.println("failed: " + String.join(", ", failed));
    }
    return failed.isEmpty();
  }
}
