package io.spillcache.internal.bench;

import io.spillcache.internal.bench.flash.CapacityGroup;
import io.spillcache.internal.bench.flash.FlashGroup;
import io.spillcache.internal.bench.flash.JCacheGroup;
import io.spillcache.internal.bench.harness.Group;
import io.spillcache.internal.bench.harness.Run;
import io.spillcache.internal.bench.harness.Scratch;
import io.spillcache.internal.bench.infinispan.InfinispanGroup;
import io.spillcache.internal.bench.latency.GrowthGroup;
import io.spillcache.internal.bench.ram.RamGroup;
import io.spillcache.internal.bench.ram.SettingsGroup;
import io.spillcache.internal.bench.ram.TypedGroup;
import io.spillcache.internal.bench.restart.RestartGroup;
import io.spillcache.internal.bench.scale.PauseGroup;
import io.spillcache.internal.bench.scale.ScaleGroup;
import io.spillcache.internal.bench.store.Engine;
import io.spillcache.internal.bench.trace.AdmissionGroup;
import io.spillcache.internal.bench.trace.TraceGroup;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** The command behind {@code benchmarks/run}. */
@Command(
    name = "benchmarks/run",
    sortOptions = false,
    description = "Measures Spillcache beside its peers, and writes the tables and the chart.")
@SuppressWarnings({"NullAway.Init", "FieldCanBeFinal"}) // Picocli sets the fields.
public final class Main implements Callable<Integer> {
  static final List<Group> GROUPS =
      List.of(
          new RamGroup(),
          new SettingsGroup(),
          new TypedGroup(),
          new TraceGroup(),
          new AdmissionGroup(),
          new GrowthGroup(),
          new PauseGroup(),
          new ScaleGroup(),
          new FlashGroup(),
          new JCacheGroup(),
          new CapacityGroup(),
          new RestartGroup(),
          new InfinispanGroup());

  @Spec private CommandSpec spec;

  @Option(
      names = "--traces",
      paramLabel = "DIR",
      description =
          "Where *.keys, *.keys.gz and *.keys.xz traces are. Without it, hit ratios are skipped.")
  private @Nullable Path traces;

  @Option(
      names = "--dir",
      paramLabel = "DIR",
      description = "A directory on the device to measure. Default: benchmarks/target.")
  private Path dir = root().resolve("benchmarks/target");

  @Option(
      names = "--only",
      paramLabel = "GROUP",
      split = ",",
      description = "Run these groups alone.")
  private List<String> only = new ArrayList<>();

  @Option(
      names = "--rounds",
      paramLabel = "N",
      description = "Turns for each contender. Default: 3, or 1 with --quick.")
  private @Nullable Integer rounds;

  @Option(
      names = "--quick",
      description = "Show that it works, on small sizes. Only prints; the figures mean nothing.")
  private boolean quick;

  @Option(
      names = "--docs",
      paramLabel = "DIR",
      description = "Where benchmarks.md is. Default: docs.")
  private Path docs = root().resolve("docs");

  @Option(
      names = "--case",
      paramLabel = "GROUP/CASE",
      description = "Run Spillcache's side of one case. Only prints.")
  private @Nullable String solo;

  @Option(
      names = "--engines",
      paramLabel = "ENGINE",
      split = ",",
      description = "With --case: run these in turn instead.")
  private List<String> engines = new ArrayList<>();

  @Option(
      names = "--profile",
      paramLabel = "FILE",
      description =
          "With --case: profile to a flame graph (.html), the hottest methods (.txt) or collapsed stacks (any other name).")
  private @Nullable Path profile;

  @Option(
      names = "--event",
      description =
          "With --profile: cpu (default), wall, alloc, lock or another of async-profiler's events.")
  private String event = "cpu";

  @Option(
      names = "--pace",
      paramLabel = "FACTOR",
      description = "Multiplies the length of each turn.")
  private double pace = 1;

  @Option(
      names = "--jvm-flag",
      paramLabel = "FLAG",
      description = "With --case: a flag for the measured JVMs.")
  private List<String> flags = new ArrayList<>();

  @Option(
      names = {"-h", "--help"},
      usageHelp = true,
      description = "Show this help.")
  boolean help;

  public static void main(String[] args) {
    System.exit(command().execute(args));
  }

  static CommandLine command() {
    CommandLine command = new CommandLine(new Main());
    List<String> footer = new ArrayList<>(List.of("", "Groups and their cases:"));
    GROUPS.forEach(
        group -> footer.add("  " + group.name() + ": " + String.join(" ", group.cases())));
    footer.add(
        "Engines: "
            + Stream.of(Engine.values()).map(Engine::label).collect(Collectors.joining(" ")));
    command.getCommandSpec().usageMessage().footer(footer.toArray(String[]::new));
    return command;
  }

  private static Path root() {
    return Path.of(System.getProperty("spillcache.root", "."));
  }

  @Override
  public Integer call() throws IOException {
    require(rounds == null || rounds > 0, "--rounds is " + rounds + ", but must be positive");
    require(pace > 0, "--pace is " + pace + ", but must be positive");
    require(Files.isDirectory(dir), "--dir " + dir + " is not a directory");
    require(
        traces == null || Files.isDirectory(traces), "--traces " + traces + " is not a directory");
    if (solo != null) {
      runAlone(solo);
      return 0;
    }
    require(
        profile == null && engines.isEmpty() && flags.isEmpty(),
        "--profile, --engines and --jvm-flag need --case");
    List<Group> groups =
        only.isEmpty()
            ? GROUPS
            : only.stream().map(name -> pick("group", name, GROUPS, Group::name)).toList();
    return Suite.run(start(), groups, dir, quick ? null : docs) ? 0 : 1;
  }

  private void runAlone(String path) throws IOException {
    String[] parts = path.split("/", 2);
    require(parts.length == 2, "--case is " + path + ", but must be GROUP/CASE");
    Group group = pick("group", parts[0], GROUPS, Group::name);
    String name = pick("case", parts[1], group.cases(), Function.identity());
    List<Engine> chosen =
        engines.isEmpty()
            ? List.of(Engine.SPILLCACHE)
            : engines.stream()
                .map(label -> pick("engine", label, List.of(Engine.values()), Engine::label))
                .toList();
    if (profile != null) {
      flags.addAll(List.of("-XX:+UnlockDiagnosticVMOptions", "-XX:+DebugNonSafepoints"));
    }
    Solo.run(start(), group, name, chosen, profile, event);
  }

  private Run start() throws IOException {
    int turns = rounds != null ? rounds : quick ? 1 : 3;
    return new Run(new Scratch(dir), traces, turns, quick, quick ? pace / 20 : pace, flags);
  }

  private <T> T pick(String kind, String name, List<T> choices, Function<T, String> nameOf) {
    List<String> names = choices.stream().map(nameOf).toList();
    require(names.contains(name), "there is no " + kind + " " + name + ": choose from " + names);
    return choices.get(names.indexOf(name));
  }

  private void require(boolean condition, String problem) {
    if (!condition) {
      throw new ParameterException(spec.commandLine(), problem);
    }
  }
}
