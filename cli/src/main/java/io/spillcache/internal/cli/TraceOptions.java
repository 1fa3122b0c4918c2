package io.spillcache.internal.cli;

import static io.spillcache.internal.cli.text.BadInputException.require;

import io.spillcache.internal.cli.text.BadInputException;
import io.spillcache.internal.cli.text.Sizes;
import io.spillcache.internal.cli.trace.Column;
import io.spillcache.internal.cli.trace.Format;
import io.spillcache.internal.cli.trace.Input;
import io.spillcache.internal.cli.trace.Trace;
import io.spillcache.internal.cli.trace.TraceSettings;
import io.spillcache.internal.cli.trace.Traces;
import io.spillcache.internal.cli.trace.Workload;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The options that say where requests come from, which {@code replay} and {@code size} share. */
final class TraceOptions {
  private static final List<String> FOR_FILES = List.of("--format", "--columns", "--time-unit");
  private static final List<String> FOR_WORKLOAD =
      List.of("--requests", "--keys", "--skew", "--write-share", "--seed");

  @Parameters(
      arity = "0..*",
      paramLabel = "TRACE",
      description =
          "Trace files, which are merged by time, or - for standard input. Default: the built-in workload.")
  List<Path> files = new ArrayList<>();

  @Option(
      names = "--format",
      paramLabel = "F",
      converter = Converters.FormatName.class,
      description =
          "recording, access-log, w3c, jsonl, redis-monitor, csv, keys, time-id-size, oracleGeneral, meta or twitter. Default: by content.")
  Format format = Format.AUTO;

  @Option(
      names = "--columns",
      paramLabel = "MAP",
      description =
          "Which column is the key, op, size, key_size, time, count, ttl or status: a name, a position"
              + " from 1, or none. Example: key=cache+key,size=3,time=none")
  @Nullable String columns;

  @Option(
      names = "--time-unit",
      paramLabel = "UNIT",
      converter = Converters.TimeUnitName.class,
      description = "s, ms, us or ns. Default: by the column's name, or the size of the numbers.")
  @Nullable TimeUnit timeUnit;

  @Option(
      names = "--value-size",
      paramLabel = "SIZE",
      description =
          "The size of values, if the trace gives none. Default: 1KiB. The built-in workload also"
              + " takes a range; its default is 256..8KiB.")
  @Nullable String valueSize;

  @Option(
      names = "--rate",
      paramLabel = "N",
      description = "Requests a second, in place of the trace's times. Built-in workload: 100.")
  @Nullable Double rate;

  @Option(names = "--ignore-ttl", description = "Let nothing expire.")
  boolean ignoreTtl;

  @Option(
      names = "--requests",
      paramLabel = "N",
      description = "Built-in workload. Default: 300000.")
  long requests = 300_000;

  @Option(names = "--keys", paramLabel = "N", description = "Built-in workload. Default: 100000.")
  long keys = 100_000;

  @Option(
      names = "--skew",
      paramLabel = "S",
      description = "Built-in workload: the Zipf exponent, 0 for uniform. Default: 0.9.")
  double skew = 0.9;

  @Option(
      names = "--write-share",
      paramLabel = "R",
      converter = Converters.Share.class,
      description = "Built-in workload. Default: 0.05.")
  double writeShare = 0.05;

  @Option(names = "--seed", paramLabel = "N", description = "Built-in workload. Default: 1.")
  long seed = 1;

  Trace open(CommandSpec command) {
    if (rate != null) {
      require(rate >= 1e-3 && rate <= 1e12, "--rate", rate, "from 0.001 to 1e12");
    }
    for (String option : files.isEmpty() ? FOR_FILES : FOR_WORKLOAD) {
      if (command.commandLine().getParseResult().hasMatchedOption(option)) {
        throw new BadInputException(
            option
                + (files.isEmpty()
                    ? " needs a TRACE: a file, or - for standard input"
                    : " is for the built-in workload, but a trace was given"));
      }
    }
    if (files.isEmpty()) {
      Trace trace = workload().open();
      trace
          .notes()
          .assume(
              "trace",
              "No trace was named, so this is the built-in workload. Name a file, or - for standard input.");
      return trace;
    }
    TraceSettings settings =
        new TraceSettings(
            format,
            columns == null ? Map.of() : parsed("--columns", columns, Column::parseMapping),
            valueSize == null ? TraceSettings.DEFAULT.valueSize() : valueSize(valueSize),
            timeUnit,
            rate == null ? 0 : rate,
            ignoreTtl);
    Set<Path> seen = new HashSet<>();
    for (Path file : files) {
      if (!seen.add(file.toAbsolutePath().normalize())) {
        throw new BadInputException(file + " is named twice, so each of its requests would repeat");
      }
    }
    return Traces.open(
        files.stream()
            .map(
                file ->
                    isStandardInput(file)
                        ? Input.of(standardInput(command), "standard input", 0)
                        : Input.of(file))
            .toList(),
        settings);
  }

  /** Call after the work, by when even a slow program before a pipe has written something. */
  void warnOfUnreadInput(CommandSpec command) {
    try {
      if (files.isEmpty() && standardInput(command).available() > 0) {
        command
            .commandLine()
            .getErr()
            .printf(
                "Warning: Standard input was not read, and this is the built-in workload. To read a"
                    + " trace from there, name it as -: %s -%n",
                command.qualifiedName());
      }
    } catch (IOException closed) {
      // Then nothing was piped in.
    }
  }

  private static boolean isStandardInput(Path file) {
    return file.toString().equals("-");
  }

  private static InputStream standardInput(CommandSpec command) {
    return ((Main) command.root().userObject()).in;
  }

  private Workload workload() {
    require(requests >= 1, "--requests", requests, "at least 1");
    require(keys >= 1, "--keys", keys, "at least 1");
    require(skew >= 0 && skew <= 10, "--skew", skew, "from 0 to 10");
    String range = Objects.requireNonNullElse(valueSize, "256..8KiB");
    String[] ends = range.split("\\.\\.", 2);
    long min = valueSize(ends[0]);
    long max = valueSize(ends[ends.length - 1]);
    require(min <= max, "--value-size", range, "a range from small to large");
    return new Workload(
        requests, keys, skew, min, max, writeShare, rate == null ? 100 : rate, seed);
  }

  private static long valueSize(String text) {
    long size = parsed("--value-size", text, Sizes::parse);
    require(size >= 1 && size <= 1L << 30, "--value-size", text, "from 1 byte to 1 GiB");
    return size;
  }

  private static <T> T parsed(String option, String text, Function<String, T> parser) {
    try {
      return parser.apply(text);
    } catch (BadInputException e) {
      throw new BadInputException(option + ": " + e.getMessage(), e);
    }
  }
}
