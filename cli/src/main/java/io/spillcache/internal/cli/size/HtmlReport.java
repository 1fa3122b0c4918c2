package io.spillcache.internal.cli.size;

import com.google.gson.JsonObject;
import io.spillcache.internal.cli.text.Json;
import io.spillcache.internal.cli.text.Text;
import io.spillcache.internal.cli.trace.Traces;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** An answer as one page that needs no network: its style, its script and ECharts are inside it. */
public final class HtmlReport {
  private static final String ECHARTS =
      "/META-INF/resources/webjars/echarts/5.3.1/dist/echarts.common.min.js";
  private static final Pattern FLAG = Pattern.compile("(?<= )--[a-z-]{2,20}");
  private static final Pattern SLOT = Pattern.compile("\\{\\{(\\w+)}}");

  private static final Set<String> MAIN_COLUMNS =
      Set.of("RAM", "Flash", "Admit", "Hits", "DWPD", "Cost");

  private HtmlReport() {}

  public static String render(Answer answer, List<Path> traces) throws IOException {
    // A page gets passed around, and the directories of its traces are nobody else's business.
    String name =
        traces.isEmpty() || traces.equals(List.of(Path.of("-")))
            ? answer.trace().name()
            : Traces.names(
                traces.stream().map(file -> String.valueOf(file.getFileName())).toList());
    JsonObject data = Json.tree(answer);
    data.getAsJsonObject("trace").addProperty("name", name);

    Map<String, String> slots = new HashMap<>();
    slots.put("name", escape(name));
    slots.put("trace", escape(Wording.trace(answer.trace())));
    slots.put("verdict", answer.recommendation() == null ? "No recommendation" : "Recommended");
    slots.put("headline", escape(Wording.headline(answer)));
    slots.put("findings", escape(String.join(" ", Wording.findings(answer))));
    slots.put("tiles", tiles(answer));
    List<String> assumptions = Wording.assumptions(answer);
    slots.put(
        "assumptions",
        assumptions.isEmpty()
            ? ""
            : "<div class=\"assumed\"><p class=\"kicker\">Assumed</p><ul>"
                + each(assumptions, "li", "li")
                + "</ul></div>");
    slots.put("tooLarge", escape(String.join(" ", Wording.tooLarge(answer))));
    slots.put("warnings", each(answer.warnings(), "p class=\"warning\"", "p"));
    slots.put("table", table(answer));
    String java = answer.recommendedJava();
    slots.put(
        "java",
        java == null
            ? ""
            : "<section><h2>Configuration</h2><pre>" + escape(java, true) + "</pre></section>");
    slots.put("method", escape(Wording.method(answer)));
    slots.put("format", escape(answer.trace().format()));
    slots.put(
        "prices",
        escape(
            Wording.prices(answer.pricesPerGiB()) + (isPriced(answer) ? "" : " (placeholders)")));
    slots.put("typicalDwpd", Text.number(Warnings.TYPICAL_DWPD));
    slots.put("answer", Json.text(data));
    slots.put("style", resource("report.css"));
    slots.put("script", resource("report.js"));
    slots.put("echarts", resource(ECHARTS));
    // One pass, so that a name that looks like a slot is never filled in.
    return SLOT.matcher(resource("report.html"))
        .replaceAll(
            slot -> Matcher.quoteReplacement(Objects.requireNonNull(slots.get(slot.group(1)))));
  }

  private static String tiles(Answer answer) {
    Point choice = answer.recommendation();
    Point alone = answer.ramAlone();
    Question.Prices prices = answer.pricesPerGiB();
    StringBuilder tiles = new StringBuilder();
    if (choice == null) {
      tiles.append(tile(Text.percent(answer.targetHitRatio()), "target hit ratio"));
      tiles.append(tile(Text.percent(answer.bestHitRatio()), "best possible"));
    } else {
      tiles.append(tile(Text.percent(choice.hitRatio()), "hit ratio"));
      Double dwpd = choice.dwpd();
      if (dwpd != null && choice.nvmBytes() > 0) {
        tiles.append(tile(Text.number(dwpd), "drive writes a day"));
      }
      tiles.append(
          tile(prices.format(choice.cost()), isPriced(answer) ? "cost" : "placeholder cost"));
    }
    if (alone != null) {
      tiles.append(tile(prices.format(alone.cost()), "with RAM alone"));
    }
    return tiles.toString();
  }

  private static boolean isPriced(Answer answer) {
    return Wording.placeholders(answer.pricesPerGiB()).isEmpty();
  }

  private static String tile(String figure, String label) {
    return "<div><b>" + escape(figure) + "</b>" + label + "</div>";
  }

  /** A narrow screen shows the main columns alone, unless it is asked for all. */
  private static String table(Answer answer) {
    List<List<String>> rows = Wording.table(answer);
    List<String> headings = rows.get(0);
    StringBuilder html =
        new StringBuilder(
            "<thead><tr>" + cells("th", headings, headings) + "<th></th></tr></thead><tbody>");
    for (int i = 1; i < rows.size(); i++) {
      List<String> remarks = Wording.remarks(answer, answer.points().get(i - 1));
      html.append("\n<tr class=\"");
      html.append(
          remarks.stream().map(word -> word.replace(' ', '-')).collect(Collectors.joining(" ")));
      html.append("\">").append(cells("td", headings, rows.get(i)));
      html.append("<td class=\"remark\">").append(String.join(", ", remarks)).append("</td></tr>");
    }
    return html.append("</tbody>").toString();
  }

  private static String cells(String tag, List<String> headings, List<String> texts) {
    return IntStream.range(0, texts.size())
        .mapToObj(
            i ->
                each(
                    List.of(texts.get(i)),
                    MAIN_COLUMNS.contains(headings.get(i)) ? tag : tag + " class=\"detail\"",
                    tag))
        .collect(Collectors.joining());
  }

  private static String each(List<String> texts, String open, String close) {
    return texts.stream()
        .map(
            text ->
                "<"
                    + open
                    + ">"
                    + FLAG.matcher(escape(text)).replaceAll("<code>$0</code>")
                    + "</"
                    + close
                    + ">")
        .collect(Collectors.joining());
  }

  private static String escape(String text) {
    return escape(text, false);
  }

  private static String escape(String text, boolean keepLines) {
    return (keepLines ? text : Text.printable(text))
        .replace("&", "&amp;")
        .replace("<", "&lt;")
        .replace(">", "&gt;")
        .replace("\"", "&quot;");
  }

  private static String resource(String name) throws IOException {
    try (InputStream in = HtmlReport.class.getResourceAsStream(name)) {
      return new String(Objects.requireNonNull(in, name).readAllBytes(), StandardCharsets.UTF_8);
    }
  }
}
