package io.spillcache.internal.bench.report;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ReportTest {
  @TempDir Path dir;

  private Page page(String text) throws IOException {
    return new Page(Files.writeString(dir.resolve("page.md"), text));
  }

  @Test
  void roundingNeverHidesAMiss() {
    assertThat(Target.atLeast(2.5).judge(2.4999)).containsExactly("2.49", "≥ 2.5", "missed");
    assertThat(Target.atLeast(2.5).judge(2.5)).containsExactly("2.50", "≥ 2.5", "met");
    assertThat(Target.atMost(1.3).judge(1.3001)).containsExactly("1.31", "≤ 1.3", "missed");
    assertThat(Target.atMost(10).judge(9)).containsExactly("9.00", "≤ 10", "met");
  }

  @Test
  void aFigureThatWasNotMeasuredIsSkipped() {
    assertThat(Target.atLeast(0.8).judge(Double.NaN)).containsExactly("n/a", "≥ 0.8", "skipped");
  }

  @Test
  void replacingASectionLeavesTheRestAlone() throws IOException {
    String rest = "<!-- end a -->\nprose\n<!-- begin b -->\nkept\n<!-- end b -->\n";
    Page page = page("intro\n<!-- begin a -->\nold\n" + rest);
    page.replace("a", "new $1\n");
    assertThat(page.file()).hasContent("intro\n<!-- begin a -->\n\nnew $1\n\n" + rest);
  }

  @Test
  void aMissingMarkerIsNamedAndChangesNothing() throws IOException {
    Page page = page("<!-- begin a -->\nprose\n");
    assertThatThrownBy(() -> page.replace("a", "new")).hasMessageContaining("<!-- end a -->");
    assertThat(page.file()).hasContent("<!-- begin a -->\nprose\n");
  }

  @Test
  void aTableReadsBackFromThePage() throws IOException {
    Table table = new Table("rate", List.of("x", "y"));
    table.row("first", 12_345.0, Double.NaN);
    table.row("second", 0.5);
    assertThat(page("| rate of another | z |\n\n" + table + "\nprose\n").table("rate"))
        .containsExactly(
            List.of("rate", "x", "y"),
            List.of("first", "12,300", "n/a"),
            List.of("second", "0.500", ""));
  }

  @Test
  void aFileNameStaysText() {
    assertThat(Table.literal("a|<b>\n*")).isEqualTo("a\\|\\<b\\> \\*");
  }
}
