package io.spillcache.internal.cli;

import com.sun.management.OperatingSystemMXBean;
import io.spillcache.Admission;
import io.spillcache.NvmConfig;
import io.spillcache.NvmState;
import io.spillcache.internal.cli.replay.ReplayResult;
import io.spillcache.internal.cli.replay.ReplaySettings;
import io.spillcache.internal.cli.replay.ReplayText;
import io.spillcache.internal.cli.size.Policy;
import io.spillcache.internal.cli.text.BadInputException;
import io.spillcache.internal.cli.text.Json;
import io.spillcache.internal.cli.text.Progress;
import io.spillcache.internal.cli.text.Sizes;
import io.spillcache.internal.cli.text.Text;
import io.spillcache.internal.cli.trace.Notes;
import io.spillcache.internal.cli.trace.Recorded;
import io.spillcache.internal.cli.trace.Trace;
import io.spillcache.internal.record.Subject;
import java.io.PrintWriter;
import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

@Command(
    name = "replay",
    description = "Runs a trace through a real cache, and checks the bytes of every hit.")
final class ReplayCommand implements Callable<Integer> {
  @Spec CommandSpec command = CommandSpec.create();

  @Option(
      names = "--ram",
      paramLabel = "SIZE",
      converter = Converters.Size.class,
      description = "The RAM tier. Default: a recording's, or 32MiB.")
  long ram = 32L << 20;

  @Option(
      names = "--nvm",
      paramLabel = "SIZE",
      converter = Converters.Size.class,
      description = "The flash tier, or 0 for none. Default: a recording's, or 512MiB.")
  long nvm = 512L << 20;

  @Option(names = "--backend", paramLabel = "file|rocksdb", description = "Default: file.")
  NvmConfig.Backend backend = NvmConfig.Backend.FILE;

  @Option(
      names = "--dir",
      paramLabel = "DIR",
      description = "Where the scratch files go. Default: a temporary directory on a disk.")
  @Nullable Path directory;

  @Option(
      names = "--admission",
      paramLabel = "adaptive|all|reused|P",
      converter = Converters.AdmissionName.class,
      description = "Which RAM evictions go to flash; P is a probability. Default: all.")
  Admission admission = Admission.all();

  @Option(
      names = "--write-budget",
      paramLabel = "SIZE",
      converter = Converters.Size.class,
      description = "The most to write to flash in a day of the trace's time. Default: no limit.")
  long writeBudget;

  @Option(
      names = "--threads",
      paramLabel = "N",
      description = "Each takes a share of the keys. Default: 1.")
  int threads = 1;

  @Option(
      names = "--in-flight",
      paramLabel = "N",
      description = "The flash reads that each thread may have pending. Default: 1.")
  int inFlight = 1;

  @Option(names = "--json", description = "Print one JSON object.")
  boolean json;

  @Mixin TraceOptions source = new TraceOptions();

  @Override
  public Integer call() throws InterruptedException {
    Limits.checkRam(ram);
    Limits.checkNvm(backend, nvm);
    Limits.checkRange("--threads", threads, 1024);
    Limits.checkRange("--in-flight", inFlight, 65_536);
    if (writeBudget == 0 && isGiven("--write-budget")) {
      throw new BadInputException("--write-budget is 0, but must be positive");
    }
    PrintWriter out = command.commandLine().getOut();
    PrintWriter err = command.commandLine().getErr();
    ReplayResult result = replay(err);
    if (json) {
      out.println(Json.text(result));
      Notes.print(result.assumptions(), result.warnings(), err);
    } else {
      ReplayText.print(result, out);
    }
    out.flush();
    source.warnOfUnreadInput(command);

    return result.nvmState().equals(NvmState.FAILED.name())
        ? Main.complain(err, "the flash device failed during the replay", Main.FAILURE)
        : status(result.wrongValues(), err);
  }

  static int status(long wrongValues, PrintWriter err) {
    return wrongValues == 0
        ? 0
        : Main.complain(
            err, "the cache returned " + Text.count(wrongValues, "wrong value"), Main.FAILURE);
  }

  private ReplayResult replay(PrintWriter err) throws InterruptedException {
    try (Trace trace = source.open(command);
        Progress progress = new Progress(err, "Replaying")) {
      ReplaySettings settings = settings(trace.recorded());
      warnOfMemory(settings.scaledFor(trace).ramBytes(), machineMemory(), err);
      return settings.run(trace, progress);
    }
  }

  /** What the user says, and otherwise what a recording says. */
  private ReplaySettings settings(@Nullable Recorded recorded) {
    if (recorded != null) {
      Subject cache = recorded.cache();
      ram = isGiven("--ram") ? ram : cache.ramBytes();
      nvm = isGiven("--nvm") ? nvm : cache.nvmBytes();
      admission = isGiven("--admission") ? admission : Policy.of(cache).admission();
      writeBudget = isGiven("--write-budget") ? writeBudget : cache.writeBudget();
    }
    return new ReplaySettings(
        ram, nvm, backend, directory, admission, writeBudget, threads, inFlight);
  }

  private boolean isGiven(String option) {
    return command.commandLine().getParseResult().hasMatchedOption(option);
  }

  /**
   * Before the run, which the system may not let end. Only pages in use count, so it is no error.
   */
  static void warnOfMemory(long ram, long machine, PrintWriter err) {
    if (ram > machine) {
      err.printf(
          "Warning: --ram is %s, but this machine has %s of memory. If the trace fills more than"
              + " that, the replay swaps or is killed. The size command predicts any size.%n",
          Sizes.format(ram), Sizes.format(machine));
      err.flush();
    }
  }

  /** The container's limit, if there is one. */
  private static long machineMemory() {
    return ManagementFactory.getOperatingSystemMXBean() instanceof OperatingSystemMXBean system
        ? system.getTotalMemorySize()
        : Long.MAX_VALUE;
  }
}
