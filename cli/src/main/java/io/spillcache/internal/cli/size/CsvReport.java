package io.spillcache.internal.cli.size;

import com.google.gson.JsonElement;
import de.siegmar.fastcsv.writer.CsvWriter;
import io.spillcache.internal.cli.text.Json;
import io.spillcache.internal.cli.text.Text;
import java.io.IOException;
import java.io.StringWriter;
import java.util.ArrayList;
import java.util.List;

/** An answer as CSV: a row for each point, with the fields of the JSON and the trace's name. */
public final class CsvReport {
  private CsvReport() {}

  public static String render(Answer answer) throws IOException {
    StringWriter text = new StringWriter();
    try (CsvWriter csv = CsvWriter.builder().build(text)) {
      List<String> header = new ArrayList<>(Json.tree(answer.points().get(0)).keySet());
      header.addAll(List.of("recommended", "trace"));
      csv.writeRecord(header);
      for (Point point : answer.points()) {
        List<String> row = new ArrayList<>();
        Json.tree(point).asMap().values().forEach(value -> row.add(cell(value)));
        row.add(Boolean.toString(point.equals(answer.recommendation())));
        row.add(asText(answer.trace().name()));
        csv.writeRecord(row);
      }
    }
    return text.toString();
  }

  private static String cell(JsonElement value) {
    return value.isJsonNull() ? "" : value.getAsString();
  }

  /**
   * Keeps a spreadsheet from running a name as a formula, even one that splits cells at semicolons
   * and so sees a cell start in the middle of the name.
   */
  private static String asText(String name) {
    return Text.printable(name).replaceAll("(^|;)(?=[\\s\"]*[=+\\-@])", "$1'");
  }
}
