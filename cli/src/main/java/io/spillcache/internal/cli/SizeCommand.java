package io.spillcache.internal.cli;

import static io.spillcache.internal.cli.text.BadInputException.require;

import com.google.gson.JsonObject;
import io.spillcache.NvmConfig;
import io.spillcache.internal.cli.sim.Sample;
import io.spillcache.internal.cli.sim.Setup;
import io.spillcache.internal.cli.size.Answer;
import io.spillcache.internal.cli.size.CsvReport;
import io.spillcache.internal.cli.size.HtmlReport;
import io.spillcache.internal.cli.size.Policy;
import io.spillcache.internal.cli.size.Question;
import io.spillcache.internal.cli.size.Sizing;
import io.spillcache.internal.cli.size.TextReport;
import io.spillcache.internal.cli.size.Verification;
import io.spillcache.internal.cli.text.BadInputException;
import io.spillcache.internal.cli.text.Json;
import io.spillcache.internal.cli.text.Progress;
import io.spillcache.internal.cli.trace.Notes;
import io.spillcache.internal.cli.trace.Trace;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

@Command(
    name = "size",
    description = "Predicts hit ratio, flash wear and cost for a grid of RAM and flash sizes.")
final class SizeCommand implements Callable<Integer> {
  @Spec CommandSpec command = CommandSpec.create();

  @Option(
      names = "--ram",
      paramLabel = "SIZE",
      split = ",",
      converter = Converters.Size.class,
      description = "RAM sizes. Default: from the trace's footprint.")
  List<Long> ram = new ArrayList<>();

  @Option(
      names = "--nvm",
      paramLabel = "SIZE",
      split = ",",
      converter = Converters.Size.class,
      description = "Flash sizes, 0 for none. Default: from the trace's footprint.")
  List<Long> nvm = new ArrayList<>();

  @Option(
      names = "--admission",
      paramLabel = "POLICY",
      split = ",",
      converter = Converters.PolicyName.class,
      description =
          "Policies to compare: adaptive, all, reused, a probability, or budget (a write budget"
              + " that keeps within --dwpd). Default: adaptive.")
  List<Policy> policies = new ArrayList<>();

  @Option(
      names = "--target-hit-ratio",
      paramLabel = "R",
      converter = Converters.Share.class,
      description = "Such as 0.9 or 90%%. Default: 95%% of the best that any cache could do.")
  @Nullable Double target;

  @Option(
      names = "--dwpd",
      paramLabel = "N",
      description = "The most drive writes per day. Default: no limit.")
  @Nullable Double dwpd;

  @Option(
      names = "--ram-price",
      paramLabel = "P",
      description = "Per GiB. Default: 4, a placeholder.")
  double ramPrice = 4;

  @Option(
      names = "--nvm-price",
      paramLabel = "P",
      description = "Per GiB. Default: 0.10, a placeholder.")
  double nvmPrice = 0.10;

  @Option(
      names = "--currency",
      paramLabel = "SIGN",
      description = "What prices are in. Default: $.")
  String currency = "$";

  @Option(
      names = {"--warm-up", "--warmup"},
      paramLabel = "R",
      converter = Converters.Share.class,
      description = "The share of requests to leave out of the figures. Default: 0.")
  double warmUp;

  @Option(
      names = "--sample",
      paramLabel = "R",
      converter = Converters.Share.class,
      description = "Simulate at most this share of the keys. Default: as many as fit.")
  double sampleRate = 1;

  @Option(names = "--report", paramLabel = "FILE.html", description = "Write a page with charts.")
  @Nullable Path report;

  @Option(names = "--csv", paramLabel = "FILE", description = "Write the points as CSV.")
  @Nullable Path csv;

  @Option(names = "--verify", description = "Also replay every point on a real cache, and compare.")
  boolean verify;

  @Option(
      names = "--dir",
      paramLabel = "DIR",
      description = "Where --verify puts its scratch files.")
  @Nullable Path directory;

  @Option(names = "--json", description = "Print one JSON object.")
  boolean json;

  @Mixin TraceOptions source = new TraceOptions();

  @Override
  public Integer call() throws IOException, InterruptedException {
    Question question = question();
    OutputFile page = report == null ? null : new OutputFile("--report", report, source.files, csv);
    OutputFile sheet = csv == null ? null : new OutputFile("--csv", csv, source.files, report);
    // Easily taken for the flag that names the input, or given the first file of a wildcard.
    if (sheet != null && source.files.size() != 1) {
      sheet.requireNewOrStartingWith("ramBytes,", "a trace is named without a flag");
    }
    if (page != null && source.files.size() > 1) {
      page.requireNewOrStartingWith(
          "<!DOCTYPE html>", "--report takes the name of the page to write");
    }
    PrintWriter out = command.commandLine().getOut();
    PrintWriter err = command.commandLine().getErr();
    Answer answer;
    List<Setup> setups;
    try (Trace trace = source.open(command);
        Progress reading = new Progress(err, "Reading");
        Progress simulating = new Progress(err, "Simulating")) {
      Sample sample = Sample.of(trace, Sample.Bounds.of(sampleRate), reading);
      reading.close();
      Sizing sizing = new Sizing(sample, question, simulating);
      answer = sizing.answer(trace);
      setups = sizing.setups();
    }
    if (!json) {
      TextReport.print(answer, out);
      out.flush();
    }
    if (page != null) {
      page.write(HtmlReport.render(answer, source.files));
    }
    if (sheet != null) {
      sheet.write(CsvReport.render(answer));
    }
    Verification verification =
        verify
            ? Verification.of(answer.points(), setups, () -> source.open(command), directory, err)
            : null;
    if (json) {
      JsonObject all = Json.tree(answer);
      if (verification != null) {
        all.add("verification", Json.tree(verification));
      }
      out.println(Json.text(all));
      Notes.print(answer.assumptions(), answer.warnings(), err);
    } else if (verification != null) {
      out.println();
      verification.print(out);
    }
    out.flush();
    source.warnOfUnreadInput(command);
    return verification == null ? 0 : ReplayCommand.status(verification.wrongValues(), err);
  }

  private Question question() {
    ram.forEach(Limits::checkRam);
    nvm.forEach(bytes -> Limits.checkNvm(NvmConfig.Backend.FILE, bytes));
    if (dwpd != null) {
      require(dwpd > 0 && dwpd <= 1e6, "--dwpd", dwpd, "above 0 and at most a million");
    } else if (policies.contains(Policy.BUDGET)) {
      throw new BadInputException("--admission budget needs --dwpd");
    }
    require(ramPrice >= 0 && ramPrice <= 1e12, "--ram-price", ramPrice, "from 0 to 1e12");
    require(nvmPrice >= 0 && nvmPrice <= 1e12, "--nvm-price", nvmPrice, "from 0 to 1e12");
    require(warmUp < 1, "--warm-up", warmUp, "below 1");
    require(sampleRate >= 1e-6, "--sample", sampleRate, "at least 0.000001");
    if (verify && (warmUp > 0 || !source.files.stream().allMatch(Files::isRegularFile))) {
      throw new BadInputException(
          "--verify replays the whole trace again and again: it needs a regular file, and no --warm-up");
    }
    return new Question(
        ram.stream().distinct().toList(),
        nvm.stream().distinct().toList(),
        policies.stream().distinct().toList(),
        target,
        dwpd,
        warmUp,
        verify,
        new Question.Prices(
            ramPrice, nvmPrice, currency, isGiven("--ram-price"), isGiven("--nvm-price")));
  }

  private boolean isGiven(String option) {
    return command.commandLine().getParseResult().hasMatchedOption(option);
  }
}
