package io.spillcache.internal.cli.size;

import io.spillcache.NvmConfig;
import io.spillcache.internal.cli.replay.ReplayResult;
import io.spillcache.internal.cli.replay.ReplaySettings;
import io.spillcache.internal.cli.sim.Setup;
import io.spillcache.internal.cli.text.Progress;
import io.spillcache.internal.cli.text.Sizes;
import io.spillcache.internal.cli.text.Table;
import io.spillcache.internal.cli.text.Text;
import io.spillcache.internal.cli.trace.Trace;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Predicted figures beside those of the real cache.
 *
 * @param meanHitRatioError the mean difference in hit ratio, from 0 to 1
 * @param worstWrittenError the largest difference in bytes written, as a share of the replay's
 */
public record Verification(
    List<Comparison> points,
    double meanHitRatioError,
    double worstHitRatioError,
    double worstWrittenError) {

  /** One point, both ways. */
  public record Comparison(Point predicted, ReplayResult replayed) {
    double hitRatioError() {
      return predicted.hitRatio() - replayed.hitRatio();
    }

    double writtenError() {
      long difference = predicted.nvmBytesWritten() - written();
      return written() == 0 ? Long.signum(difference) : Text.ratio(difference, written());
    }

    /** What the replay wrote, scaled up to all keys. */
    long written() {
      return Math.round(replayed.nvmBytesWritten() / replayed.keyShare());
    }
  }

  /** Replays each point, which was predicted for the setup at the same index. */
  public static Verification of(
      List<Point> points,
      List<Setup> setups,
      Supplier<Trace> traces,
      @Nullable Path directory,
      PrintWriter err)
      throws InterruptedException {
    List<Comparison> all = new ArrayList<>();
    for (Setup setup : setups) {
      ReplaySettings settings =
          new ReplaySettings(
              setup.ramBytes(),
              setup.nvmBytes(),
              NvmConfig.Backend.FILE,
              directory,
              setup.admission(),
              setup.writeBudget(),
              1,
              1);
      try (Trace trace = traces.get();
          Progress progress =
              new Progress(err, "Replaying " + (all.size() + 1) + " of " + setups.size())) {
        all.add(new Comparison(points.get(all.size()), settings.run(trace, progress)));
      }
    }
    return new Verification(
        all,
        all.stream().mapToDouble(c -> Math.abs(c.hitRatioError())).average().orElse(0),
        all.stream().mapToDouble(c -> Math.abs(c.hitRatioError())).max().orElse(0),
        all.stream().mapToDouble(c -> Math.abs(c.writtenError())).max().orElse(0));
  }

  public long wrongValues() {
    return points.stream().mapToLong(c -> c.replayed().wrongValues()).sum();
  }

  /** Prints a Markdown table. */
  public void print(PrintWriter out) {
    Table table = new Table(0);
    table.row(
        "RAM",
        "Flash",
        "Admit",
        "Hits predicted",
        "replayed",
        "Off by",
        "Written predicted",
        "replayed",
        "Off by");
    for (Comparison c : points) {
      Point point = c.predicted();
      boolean flash = point.nvmBytes() > 0;
      table.row(
          Sizes.format(point.ramBytes()),
          flash ? Sizes.format(point.nvmBytes()) : "none",
          flash ? point.admission() : "-",
          hundredths("%.2f%%", point.hitRatio()),
          hundredths("%.2f%%", c.replayed().hitRatio()),
          hundredths("%+.2f", c.hitRatioError()),
          flash ? Sizes.format(point.nvmBytesWritten()) : "-",
          flash ? Sizes.format(c.written()) : "-",
          flash ? hundredths("%+.1f%%", c.writtenError()) : "-");
    }
    table.printMarkdown(out);
    out.println();
    out.println(
        hundredths("Hit ratio is off by %.2f points on average", meanHitRatioError)
            + hundredths(" and %.2f at worst", worstHitRatioError)
            + hundredths("; bytes written by at most %.1f%%.", worstWrittenError));
  }

  private static String hundredths(String format, double ratio) {
    return String.format(Locale.ROOT, format, 100 * ratio);
  }
}
