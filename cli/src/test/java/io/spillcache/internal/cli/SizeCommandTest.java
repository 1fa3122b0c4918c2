package io.spillcache.internal.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.google.gson.Gson;
import com.google.gson.JsonNull;
import com.google.gson.JsonObject;
import de.siegmar.fastcsv.reader.CsvReader;
import de.siegmar.fastcsv.reader.NamedCsvRecord;
import io.spillcache.internal.cli.size.Answer;
import io.spillcache.internal.cli.size.Point;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SizeCommandTest {
  private static final long MIB = 1 << 20;

  /** 8 MB of objects read four times over 3,999 seconds: at best, three reads in four hit. */
  private static final String LOOP = Cli.loop(1000, 4, 8000);

  @TempDir Path directory;

  private static Answer size(String trace, String options) {
    return new Gson().fromJson(Cli.run(trace, "size - --json " + options).text(), Answer.class);
  }

  @Test
  void aTraceGivenAsTheCsvIsNotOverwritten() throws IOException {
    Path trace = Files.writeString(directory.resolve("trace.csv"), LOOP);
    assertThat(Cli.run("", "size --csv", trace).status()).isEqualTo(2);
    assertThat(trace).hasContent(LOOP);
  }

  @Test
  void aTitleOfThreeWordsIsNoHeader() {
    for (String title : List.of("# object cache trace\n", "Our daily requests\n")) {
      assertThat(size(title + LOOP, "--ram 16MiB --nvm 0").points().get(0).hitRatio())
          .isEqualTo(0.75);
    }
  }

  @Test
  void whatIsAssumedStandsUnderTheRecommendationAndInThePage() throws IOException {
    Path page = directory.resolve("report.html");
    assertThat(Cli.run("a\na\n", "size - --value-size 3KiB --report", page).text())
        .containsSubsequence(
            "Recommended:",
            "Assumed: The trace gives no sizes, so every value is 3 KiB",
            "CacheConfig");
    assertThat(Files.readString(page))
        .containsSubsequence(
            "class=\"verdict\"", "every value is 3 KiB", "</section>", "What flash adds");
    assertThat(Cli.run("a\na\n", "size - --json").err()).contains("Assumed:", "--value-size");
  }

  @Test
  void pricesArePlaceholdersUntilTheyAreGiven() throws IOException {
    Path page = directory.resolve("report.html");
    String command = "size - --ram 16MiB --nvm 0 ";
    assertThat(Cli.run(LOOP, command + "--report", page).text())
        .contains("The prices are placeholders");
    assertThat(Files.readString(page)).contains("The prices are placeholders");
    assertThat(Cli.run(LOOP, command + "--ram-price 4").text())
        .contains("price of flash is a placeholder");
    assertThat(Cli.run(LOOP, command + "--ram-price 4 --nvm-price 0.1 --report", page).text())
        .doesNotContain("placeholder");
    assertThat(Files.readString(page))
        .doesNotContain("a placeholder", "placeholders", "placeholder cost");
  }

  @Test
  void aPipedTraceThatIsNotNamedIsRemarkedOn() {
    for (String command : List.of("size", "replay")) {
      String line = command + " --requests 10 --ram 1MiB --nvm 0";
      assertThat(Cli.run(LOOP, line).err())
          .contains("Standard input was not read", "spillcache " + command + " -");
      Cli alone = Cli.run("", line);
      assertThat(alone.err()).isEmpty();
      assertThat(alone.text()).contains("No trace was named");
    }
  }

  @Test
  void takesSeveralTracesAndWritesOverNone() throws IOException {
    Path first = Files.writeString(directory.resolve("a.log"), "1 x 100\n3 y 100\n");
    Path second = Files.writeString(directory.resolve("b.log"), "2 y 100\n4 x 100\n");
    Path third = Files.writeString(directory.resolve("c.log"), "5 x 100\n");
    Path page = directory.resolve("report.html");
    assertThat(Cli.run("", "size", first, second, "--report", page).text())
        .contains("4 requests over 3 s, 4 reads, 2 keys");
    assertThat(Files.readString(page))
        .contains("for a.log, b.log<")
        .doesNotContain(directory.toString());
    // As a shell makes of "--report *.log".
    assertThat(Cli.run("", "size --report", first, second, third).status()).isEqualTo(2);
    assertThat(Cli.run("", "size", first, second, "--csv", second).status()).isEqualTo(2);
    assertThat(first).hasContent("1 x 100\n3 y 100\n");
  }

  @Test
  void warnsOfTimesThatJump() {
    String options = "--ram 1MiB --nvm 0";
    assertThat(size(LOOP, options).warnings()).noneMatch(text -> text.contains("jump"));
    assertThat(size(LOOP + LOOP, options).warnings()).anyMatch(text -> text.contains("jump"));
    assertThat(size(LOOP + "9999999 a 1\n", options).warnings())
        .anyMatch(text -> text.contains("jump"));
  }

  /** By name, since reading them into an {@link Answer} would follow a renamed field. */
  @Test
  void theJsonSaysWhatWasAskedAndSimulated() {
    String command = "size - --json --ram 1MiB --nvm 0";
    JsonObject plain = Cli.run(LOOP, command).json();
    assertThat(plain.get("targetGiven").getAsBoolean()).isFalse();
    assertThat(plain.get("targetHitRatio").getAsDouble()).isEqualTo(0.712);
    assertThat(plain.get("dwpdLimit")).isEqualTo(JsonNull.INSTANCE);
    assertThat(plain.getAsJsonObject("trace").get("warmUpRequests").getAsLong()).isZero();

    JsonObject asked =
        Cli.run(LOOP, command + " --target-hit-ratio 0.5 --dwpd 2.5 --warm-up 25%").json();
    assertThat(asked.get("targetGiven").getAsBoolean()).isTrue();
    assertThat(asked.get("targetHitRatio").getAsDouble()).isEqualTo(0.5);
    assertThat(asked.get("dwpdLimit").getAsDouble()).isEqualTo(2.5);
    JsonObject trace = asked.getAsJsonObject("trace");
    assertThat(trace.get("warmUpRequests").getAsLong()).isEqualTo(1000);
    assertThat(trace.get("sampledKeys").getAsInt()).isEqualTo(1000);
  }

  @Test
  void givesEachFigureOfAPoint() {
    Point point =
        size(LOOP, "--ram 1MiB --nvm 16MiB --ram-price 1024 --nvm-price 64").points().get(0);
    assertThat(point.hitRatio()).isEqualTo(0.75);
    assertThat(point.byteHitRatio()).isEqualTo(0.75);
    assertThat(point.ramHitRatio() + point.nvmHitRatio()).isCloseTo(0.75, within(1e-9));
    assertThat(point.nvmBytesWritten()).isBetween(7_000_000L, 8_100_000L);
    assertThat(point.dwpd())
        .isCloseTo(point.nvmBytesWritten() / (16.0 * MIB) * 86_400 / 3999, within(1e-9));
    assertThat(point.nvmReadsPerSecond()).isCloseTo(point.nvmHits() / 3999.0, within(1e-9));
    assertThat(point.nvmIndexBytes()).isBetween(8_000L, 12_000L);
    assertThat(point.cost()).isCloseTo(1 + 1 + (double) point.nvmIndexBytes() / MIB, within(1e-9));
  }

  @Test
  void recommendsTheCheapestPointThatReachesTheTargetAndLasts() {
    String grid = "--ram 1MiB,4MiB --nvm 0,2MiB,16MiB,64MiB --target-hit-ratio 70%";
    Answer free = size(LOOP, grid);
    assertThat(free.points()).hasSize(8);
    assertThat(free.recommendation().nvmBytes()).isEqualTo(16 * MIB);
    assertThat(free.warnings()).singleElement().asString().contains("--dwpd");

    Answer limited = size(LOOP, grid + " --dwpd 3");
    assertThat(limited.recommendedJava())
        .contains(".ramSize(1L << 20)", "Path.of(\"cache.nvm\"), 64L << 20)");
    assertThat(limited.ramAlone().ramBytes()).isBetween(7 * MIB, 9 * MIB);
    assertThat(limited.warnings()).isEmpty();
  }

  @Test
  void choosesAGridThatCanMeetTheLimit() {
    Answer answer = size(LOOP, "--dwpd 1");
    assertThat(answer.targetHitRatio()).isEqualTo(0.712);
    assertThat(answer.points()).anyMatch(point -> point.nvmBytes() == 0);
    assertThat(answer.recommendation().dwpd()).isLessThanOrEqualTo(1);
  }

  @Test
  void saysWhenNothingReachesTheTarget() {
    assertThat(size(LOOP, "--target-hit-ratio 0.9").recommendation()).isNull();
    assertThat(Cli.run(LOOP, "size - --target-hit-ratio 0.9").text())
        .contains(
            "No point reaches a hit ratio of 90%", "any cache could do on this trace is 75.0%");
    assertThat(Cli.run(LOOP, "size - --ram 1MiB --nvm 16MiB --dwpd 1").text())
        .contains("write too much", "over limit");
  }

  @Test
  void comparesPolicies() {
    List<Point> points =
        size(LOOP, "--ram 1MiB --nvm 0,16MiB --admission all,0.1,reused,budget --dwpd 2").points();
    assertThat(points)
        .extracting(Point::admission)
        .containsExactly("none", "all", "0.1", "reused", "budget");
    assertThat(points.get(2).nvmBytesWritten()).isLessThan(points.get(1).nvmBytesWritten() / 2);
    assertThat(points.get(3).hitRatio()).isLessThan(0.6);
    assertThat(points.get(4).dwpd()).isBetween(1.8, 2.0);
  }

  @Test
  void leavesOutTheWarmUp() {
    Point point = size(LOOP, "--ram 1MiB --nvm 16MiB --warm-up 0.25").points().get(0);
    assertThat(point.hitRatio()).isEqualTo(1);
    assertThat(point.nvmBytesWritten()).isLessThan(MIB);
  }

  @Test
  void warnsWhenTheWarmUpLeavesLittleTime() {
    assertThat(size(LOOP, "--ram 1MiB --nvm 0 --warm-up 0.99").warnings())
        .containsExactly("Writes per day are extrapolated from only 39 s of requests.");
  }

  @Test
  void needsTimesOrARateForRates() {
    Answer untimed = size("a\nb\na\n", "--dwpd 3");
    assertThat(untimed.points().get(0).dwpd()).isNull();
    assertThat(untimed.warnings())
        .singleElement()
        .asString()
        .contains("--dwpd was not applied", "--rate");
    assertThat(size("a\nb\na\n", "--rate 0.5").trace().seconds()).isEqualTo(4);
  }

  @Test
  void saysWhenItSamplesAndWhenTheSampleIsTooSmall() {
    assertThat(Cli.run(LOOP, "size - --sample 0.1").text())
        .contains("sampled by key hash: 10% of keys", "too small to trust");
  }

  @Test
  void repeatsPricesAndLimitsAsTheyWereGiven() {
    String options = "--ram 16MiB --nvm 0 --ram-price 1234.5 --nvm-price 0.045 --dwpd 0.3125";
    assertThat(Cli.run(LOOP, "size - " + options).text())
        .contains("$1,234.50 a GiB of RAM, $0.045 a GiB of flash", "within 0.3125 drive writes");
  }

  @Test
  void costsThatDifferLookDifferent() {
    assertThat(Cli.run(LOOP, "size - --ram 4MiB,5MiB,25GiB,25664MiB --nvm 0").text())
        .contains("$0.0156", "$0.0195", "$100.00", "$100.25");
  }

  @Test
  void ramAloneIsNeverOneTimesAsMuch() {
    Answer answer = size(LOOP, "--ram 1MiB --nvm 16MiB");
    double nearly = (0.98 * answer.ramAlone().ramBytes() / MIB - 1) / 16;
    String options = "--ram 1MiB --nvm 16MiB --ram-price 1 --nvm-price " + nearly;
    assertThat(Cli.run(LOOP, "size - " + options).text()).contains(", a little more.");
  }

  @Test
  void saysWhatIsTooLargeForFlash() {
    // RAM holds some of the 100 objects, and evicts each of the others once.
    String trace = Cli.loop(100, 1, 300_000);
    String grid = "--ram 8MiB --nvm 0,1MiB,2MiB";
    List<Point> points = size(trace, grid).points();
    long dropped = points.get(1).nvmTooLarge();
    assertThat(points).extracting(Point::nvmTooLarge).containsExactly(0L, dropped, 0L);
    assertThat(dropped).isBetween(73L, 80L);
    assertThat(points.get(1).nvmBytesWritten()).isZero();
    assertThat(Cli.run(trace, "size - " + grid).text())
        .contains(
            "Too large for flash counts the items that were lost on leaving RAM",
            "Too large for 1 MiB flash, which takes items up to 256 KiB with their keys: "
                + dropped
                + " evictions from 8 MiB RAM.");

    assertThat(size(trace, grid + " --warm-up 0.5").points().get(1).nvmTooLarge()).isEqualTo(50);
  }

  @Test
  void refusesAHugeGridBeforeReadingTheTrace() {
    String sizes =
        IntStream.rangeClosed(1, 21).mapToObj(i -> i + "G").collect(Collectors.joining(","));
    assertThat(Cli.run("", "size no-such-file --ram " + sizes + " --nvm " + sizes).err())
        .contains("441 points", "limit is 400");
  }

  @Test
  void neverWritesOverTheTrace() throws IOException {
    Path trace = Files.writeString(directory.resolve("trace.csv"), LOOP);
    Path link = Files.createSymbolicLink(directory.resolve("link.csv"), trace);
    assertThat(Cli.run("", "size", trace, "--csv", link).status()).isEqualTo(2);
    assertThat(trace).hasContent(LOOP);
  }

  @Test
  void thePageNamesTheTraceButNotItsDirectory() throws IOException {
    Path trace = Files.createDirectory(directory.resolve("acme-merger")).resolve("monday.txt");
    Files.writeString(trace, LOOP);
    Path page = directory.resolve("report.html");
    assertThat(Cli.run("", "size --ram 1MiB --nvm 0", trace, "--report", page).status()).isZero();
    assertThat(Files.readString(page))
        .contains("<h1>Cache sizing for monday.txt</h1>", "\"name\": \"monday.txt\"")
        .doesNotContain("acme-merger");
  }

  @Test
  void namesStayTextInThePageAndTheCsv() throws IOException {
    Path trace =
        Files.writeString(
            directory.resolve("<img src=x>{{script}};=1+1,\"$1.csv"),
            "key,size,</script><b>\na,1,\na,1,\n");
    Path page = directory.resolve("report.html");
    Path csv = directory.resolve("points.csv");
    assertThat(
            Cli.run(
                    "",
                    "size --currency <i> --columns ttl=3",
                    trace,
                    "--report",
                    page,
                    "--csv",
                    csv)
                .status())
        .isZero();

    assertThat(Files.readString(page))
        .contains(
            "<h1>Cache sizing for &lt;img src=x&gt;{{script}};=1+1,&quot;$1.csv</h1>",
            "ttl=&lt;/script&gt;")
        .doesNotContain("<img src=x>", "</script><b>", "<i>0", "<script src", "<link");
    try (CsvReader<NamedCsvRecord> rows = CsvReader.builder().ofNamedCsvRecord(csv)) {
      assertThat(rows.stream())
          .hasSize(2)
          .allSatisfy(
              row -> {
                assertThat(row.getField("hitRatio")).isEqualTo("0.5");
                assertThat(row.getField("trace")).isEqualTo(trace.toString().replace(";=", ";'="));
              });
    }
  }
}
