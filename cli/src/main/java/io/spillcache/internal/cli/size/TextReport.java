package io.spillcache.internal.cli.size;

import io.spillcache.internal.cli.text.Table;
import io.spillcache.internal.cli.text.Text;
import io.spillcache.internal.cli.trace.Notes;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;

/** An answer for a terminal. */
public final class TextReport {
  private TextReport() {}

  public static void print(Answer answer, PrintWriter out) {
    Table facts = new Table(2);
    facts.row("Trace", answer.trace().name() + " (" + answer.trace().format() + ")");
    facts.row("", Wording.trace(answer.trace()));
    facts.row("Method", Wording.method(answer));
    facts.row("Prices", Wording.prices(answer.pricesPerGiB()));
    facts.print(out);
    out.println();

    Table table = new Table(0);
    List<List<String>> rows = Wording.table(answer);
    for (int i = 0; i < rows.size(); i++) {
      List<String> row = new ArrayList<>(rows.get(i));
      row.add(i == 0 ? "" : String.join(", ", Wording.remarks(answer, answer.points().get(i - 1))));
      table.row(row);
    }
    table.print(out);
    Wording.tooLarge(answer).forEach(out::println);
    out.println();

    out.println(
        (answer.recommendation() == null ? "" : "Recommended: ") + Wording.headline(answer) + ".");
    Wording.findings(answer).forEach(sentence -> out.println("  " + Text.printable(sentence)));
    List<String> assumptions = Wording.assumptions(answer);
    if (!assumptions.isEmpty() || !answer.warnings().isEmpty()) {
      out.println();
      Notes.print(assumptions, answer.warnings(), out);
    }
    if (answer.recommendedJava() != null) {
      out.println();
      out.println(answer.recommendedJava());
    }
  }
}
