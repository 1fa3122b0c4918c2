package io.spillcache.internal.cli.size;

import io.spillcache.internal.cli.text.Sizes;
import io.spillcache.internal.cli.text.Text;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The sentences and table cells that the terminal and the page share. */
final class Wording {
  private Wording() {}

  static String trace(Answer.Facts trace) {
    String about = trace.sampled() ? "about " : "";
    return Text.count(trace.requests(), "request")
        + (trace.seconds() > 0 ? " over " + Text.duration(trace.seconds()) : "")
        + ", "
        + Text.count(trace.reads(), "read")
        + ", "
        + about
        + Text.count(trace.keys(), "key")
        + ", "
        + about
        + Sizes.format(trace.footprintBytes())
        + " of objects";
  }

  static String method(Answer answer) {
    Answer.Facts trace = answer.trace();
    return (trace.sampled()
            ? "sampled by key hash: "
                + Text.number(100 * trace.sampleRate())
                + "% of keys ("
                + Text.count(trace.sampledKeys())
                + ")"
            : "every request simulated")
        + (trace.warmUpRequests() == 0
            ? (answer.today() != null && answer.today().startedWarm()
                ? ", from what the cache held"
                : ", from an empty cache")
            : ", the first " + Text.count(trace.warmUpRequests()) + " left out as warm-up");
  }

  static String prices(Question.Prices prices) {
    return prices.exact(prices.ram())
        + " a GiB of RAM, "
        + prices.exact(prices.nvm())
        + " a GiB of flash";
  }

  /** That the costs are made up, unless the user gave both prices. */
  static List<String> placeholders(Question.Prices prices) {
    if (prices.ramGiven() && prices.nvmGiven()) {
      return List.of();
    } else if (prices.ramGiven() || prices.nvmGiven()) {
      return List.of(
          prices.ramGiven()
              ? "The price of flash is a placeholder: give yours with --nvm-price."
              : "The price of RAM is a placeholder: give yours with --ram-price.");
    }
    return List.of("The prices are placeholders: give yours with --ram-price and --nvm-price.");
  }

  /** All that the answer assumes, a sentence each. */
  static List<String> assumptions(Answer answer) {
    return Stream.concat(
            answer.assumptions().stream(), placeholders(answer.pricesPerGiB()).stream())
        .toList();
  }

  /** What the table's columns for items that do not fit mean, if it has them. */
  static List<String> tooLarge(Answer answer) {
    List<String> sentences = new ArrayList<>();
    if (answer.points().stream().anyMatch(p -> p.tooLarge() > 0)) {
      sentences.add(
          "Too large counts the times that a value could not be stored at all, being bigger than a"
              + " cache with that much RAM takes.");
    }
    if (answer.points().stream().anyMatch(p -> p.nvmTooLarge() > 0)) {
      sentences.add(
          "Too large for flash counts the items that were lost on leaving RAM, being bigger than a"
              + " quarter of that flash size.");
    }
    return sentences;
  }

  /** Such as "a hit ratio of 90% within 3 drive writes a day". */
  private static String goal(Answer answer) {
    Double limit = answer.dwpdLimit();
    return "a hit ratio of "
        + Text.exact(BigDecimal.valueOf(answer.targetHitRatio()).movePointRight(2))
        + "%"
        + (limit == null || answer.points().get(0).dwpd() == null
            ? ""
            : " within " + driveWrites(Text.exact(BigDecimal.valueOf(limit))));
  }

  static String headline(Answer answer) {
    Point choice = answer.recommendation();
    return choice == null ? "No point reaches " + goal(answer) : choice.label();
  }

  /** What stands under the headline, a sentence each. */
  static List<String> findings(Answer answer) {
    List<String> sentences = new ArrayList<>();
    Question.Prices prices = answer.pricesPerGiB();
    Point choice = answer.recommendation();
    String best = Text.percent(answer.bestHitRatio());
    if (answer.bestHitRatio() < answer.targetHitRatio()
        && best.equals(Text.percent(answer.targetHitRatio()))) {
      best = "just under " + best;
    }
    if (choice != null) {
      sentences.add("This is the cheapest point that reaches " + goal(answer) + ".");
      sentences.add(
          "It " + performance(choice) + ", and costs " + prices.format(choice.cost()) + ".");
    } else {
      sentences.addAll(nearMisses(answer));
    }
    Today today = answer.today();
    if (today != null) {
      sentences.add(
          "Today's cache, with "
              + today.predicted().label()
              + ", costs "
              + prices.format(today.predicted().cost())
              + ". It hit "
              + Text.percent(today.liveHitRatio())
              + " while it recorded, and is predicted at "
              + Text.percent(today.predicted().hitRatio())
              + ".");
    }
    sentences.add(
        "The best that any cache could do on this trace is "
            + best
            + (answer.targetGiven()
                ? "."
                : "; with no target given, the aim is "
                    + Math.round(100 * Sizing.DEFAULT_TARGET_SHARE)
                    + "% of that."));
    Point alone = answer.ramAlone();
    if (alone != null) {
      sentences.add(
          "RAM alone would take "
              + Sizes.format(alone.ramBytes())
              + " and cost "
              + prices.format(alone.cost())
              + (choice == null ? "" : comparison(alone.cost(), choice.cost()))
              + ".");
    }
    return sentences;
  }

  private static String comparison(double cost, double chosen) {
    if (chosen == 0 || cost == chosen) {
      return "";
    } else if (cost < chosen) {
      return ", which is less";
    }
    double times = Math.round(10 * cost / chosen) / 10.0;
    return times == 1 ? ", a little more" : ", " + Text.number(times) + " times as much";
  }

  private static List<String> nearMisses(Answer answer) {
    List<String> sentences = new ArrayList<>();
    answer.points().stream()
        .filter(point -> point.endures(answer.dwpdLimit()))
        .max(Comparator.comparingDouble(Point::hitRatio))
        .ifPresent(
            point ->
                sentences.add(
                    "The nearest is " + point.label() + ", which " + performance(point) + "."));
    if (answer.points().stream().anyMatch(point -> point.hitRatio() >= answer.targetHitRatio())) {
      sentences.add(
          "The points that reach the hit ratio write too much: try more flash, or --admission adaptive,reused,budget.");
    } else if (answer.ramAlone() != null) {
      sentences.add("Larger sizes could reach it.");
    }
    return sentences;
  }

  private static String performance(Point point) {
    Double dwpd = point.dwpd();
    return "hits "
        + Text.percent(point.hitRatio())
        + " of reads"
        + (dwpd == null || point.nvmBytes() == 0 ? "" : " at " + driveWrites(Text.number(dwpd)));
  }

  private static String driveWrites(String number) {
    return number + (number.equals("1") ? " drive write a day" : " drive writes a day");
  }

  /** The table of points, headings first. Columns that would say nothing are left out. */
  static List<List<String>> table(Answer answer) {
    List<Point> points = answer.points();
    Map<String, Function<Point, String>> columns = new LinkedHashMap<>();
    columns.put("RAM", p -> Sizes.format(p.ramBytes()));
    columns.put("Flash", p -> p.nvmBytes() == 0 ? "none" : Sizes.format(p.nvmBytes()));
    if (points.stream().anyMatch(p -> p.nvmBytes() > 0 && !p.admission().equals("all"))) {
      columns.put("Admit", ofFlash(Point::admission));
    }
    columns.put("Hits", p -> Text.percent(p.hitRatio()));
    columns.put("in RAM", p -> Text.percent(p.ramHitRatio()));
    columns.put("on flash", ofFlash(p -> Text.percent(p.nvmHitRatio())));
    columns.put("Byte hits", p -> Text.percent(p.byteHitRatio()));
    columns.put("Written", ofFlash(p -> Sizes.format(p.nvmBytesWritten())));
    if (points.get(0).dwpd() != null) {
      columns.put("DWPD", ofFlash(p -> rate(p.dwpd())));
      columns.put("Reads/s", ofFlash(p -> rate(p.nvmReadsPerSecond())));
    }
    columns.put("Index", ofFlash(p -> Sizes.format(p.nvmIndexBytes())));
    if (points.stream().anyMatch(p -> p.tooLarge() > 0)) {
      columns.put("Too large", p -> Text.count(p.tooLarge()));
    }
    if (points.stream().anyMatch(p -> p.nvmTooLarge() > 0)) {
      columns.put("Too large for flash", ofFlash(p -> Text.count(p.nvmTooLarge())));
    }
    columns.put("Cost", p -> answer.pricesPerGiB().format(p.cost()));
    List<List<String>> rows = new ArrayList<>();
    rows.add(List.copyOf(columns.keySet()));
    points.forEach(
        point -> rows.add(columns.values().stream().map(cell -> cell.apply(point)).toList()));
    return rows;
  }

  /** What to say beside a point's row, if anything. */
  static List<String> remarks(Answer answer, Point point) {
    List<String> remarks = new ArrayList<>();
    if (answer.today() != null && point.equals(answer.today().predicted())) {
      remarks.add("today");
    }
    if (point.equals(answer.recommendation())) {
      remarks.add("recommended");
    } else if (!point.endures(answer.dwpdLimit())) {
      remarks.add("over limit");
    }
    return remarks;
  }

  private static Function<Point, String> ofFlash(Function<Point, String> cell) {
    return point -> point.nvmBytes() == 0 ? "-" : cell.apply(point);
  }

  private static String rate(@Nullable Double rate) {
    return rate == null ? "-" : Text.number(rate);
  }
}
