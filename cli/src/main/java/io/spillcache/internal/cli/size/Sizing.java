package io.spillcache.internal.cli.size;

import io.spillcache.internal.cli.sim.Prediction;
import io.spillcache.internal.cli.sim.Sample;
import io.spillcache.internal.cli.sim.Sample.Mark;
import io.spillcache.internal.cli.sim.Setup;
import io.spillcache.internal.cli.sim.Simulation;
import io.spillcache.internal.cli.sim.Start;
import io.spillcache.internal.cli.text.BadInputException;
import io.spillcache.internal.cli.text.Progress;
import io.spillcache.internal.cli.text.Text;
import io.spillcache.internal.cli.trace.Notes;
import io.spillcache.internal.cli.trace.Recorded;
import io.spillcache.internal.cli.trace.Trace;
import io.spillcache.internal.nvm.RecordLayout;
import io.spillcache.internal.record.Subject;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Predicts every point of the grid, and picks one. */
public final class Sizing {
  /** Without a target, the aim is this share of the best hit ratio. */
  static final double DEFAULT_TARGET_SHARE = 0.95;

  /** The search for the RAM that would do alone stops this close. */
  private static final double RAM_ALONE_PRECISION = 1.02;

  /** What a simulation holds for each key, and what the sample holds at most. */
  private static final long BYTES_PER_KEY = 80;

  private static final long SAMPLE_BYTES = 400L << 20;

  private final Sample sample;
  private final Question question;
  private final Progress progress;
  private final Start start;
  private final @Nullable Recorded recorded;
  private final List<Policy> policies;
  private final Mark warm;
  private final double seconds;
  private final long footprint;
  private final AtomicInteger finished = new AtomicInteger();
  private final List<Run> runs = new ArrayList<>();
  private int planned;

  public Sizing(Sample sample, Question question, Progress progress) {
    this.sample = sample;
    this.question = question;
    this.progress = progress;
    warm = sample.at(question.warmUp());
    seconds = (sample.end().time() - warm.time()) / 1e3;
    recorded = sample.recorded();
    start = question.fromEmpty() ? Start.EMPTY : Start.of(sample);
    policies =
        question.policies().isEmpty()
            ? List.of(recorded == null ? Policy.ADAPTIVE : Policy.of(recorded.cache()))
            : question.policies();
    footprint = Math.max(start.bytes(), sample.footprint(RecordLayout.HEADER_BYTES));
    if (seconds == 0 && question.policies().contains(Policy.BUDGET)) {
      throw new BadInputException(
          "--admission budget needs a trace that spans some time: give --rate");
    }
  }

  /** Answers for the trace that the sample was read from. */
  public Answer answer(Trace trace) {
    runGrid();
    Today today = recorded == null ? null : today(recorded, trace.notes());
    runs.sort(
        Comparator.comparingLong((Run run) -> run.setup().ramBytes())
            .thenComparingLong(run -> run.setup().nvmBytes()));
    List<Point> points = runs.stream().map(Run::point).toList();
    double best =
        points.stream()
            .mapToDouble(Point::hitRatio)
            .reduce(Simulation.best(sample, start, warm).hitRatio(), Math::max);
    double target =
        Objects.requireNonNullElse(
            question.targetHitRatio(), Math.floor(1000 * DEFAULT_TARGET_SHARE * best) / 1000);
    Optional<Run> choice =
        runs.stream()
            .filter(run -> run.point().hitRatio() >= target && run.point().endures(question.dwpd()))
            .min(
                Comparator.comparingDouble((Run run) -> run.point().cost())
                    .thenComparingDouble(run -> -run.point().hitRatio()));
    Point recommendation = choice.map(Run::point).orElse(null);
    return new Answer(
        facts(trace.name(), trace.description()),
        question.prices(),
        target,
        question.targetHitRatio() != null,
        question.dwpd(),
        best,
        points,
        recommendation,
        choice.map(run -> Policy.java(run.setup())).orElse(null),
        target <= best ? ramAlone(target) : null,
        Stream.concat(
                trace.notes().warnings().stream(),
                Warnings.of(sample, seconds, question, runs, recommendation, today).stream())
            .toList(),
        trace.notes().assumptions(),
        today);
  }

  private Answer.Facts facts(String name, String format) {
    return new Answer.Facts(
        name,
        format,
        sample.end().requests(),
        sample.end().reads(),
        Math.round(sample.keys() / sample.rate()),
        sample.footprint(0),
        (sample.end().time() - sample.at(0).time()) / 1e3,
        warm.requests(),
        sample.rate() < 1,
        sample.rate(),
        sample.keys());
  }

  /** The setup of each of the answer's points. */
  public List<Setup> setups() {
    return runs.stream().map(Run::setup).toList();
  }

  private void runGrid() {
    List<Long> rams =
        question.ram().isEmpty() ? with(Grid.ram(footprint), Subject::ramBytes) : question.ram();
    List<Long> nvms =
        question.nvm().isEmpty() ? with(Grid.nvm(footprint), Subject::nvmBytes) : question.nvm();
    runs.addAll(run(rams, nvms));
    Double limit = question.dwpd();
    if (question.nvm().isEmpty() && limit != null) {
      // A larger drive bears the same writes more easily, so it may be the cheapest way to comply.
      long largest = nvms.get(nvms.size() - 1);
      double dwpd =
          runs.stream()
              .map(Run::point)
              .filter(point -> point.nvmBytes() == largest)
              .mapToDouble(point -> Objects.requireNonNullElse(point.dwpd(), 0.0))
              .max()
              .orElse(0);
      long enough = Grid.atLeast(largest * dwpd / limit);
      if (enough > largest) {
        runs.addAll(run(rams, List.of(enough)));
      }
    }
  }

  /** Sizes in order, with the recorded cache's among them. */
  private List<Long> with(List<Long> sizes, Function<Subject, Long> todays) {
    return Stream.concat(
            sizes.stream(), Stream.ofNullable(recorded).map(Recorded::cache).map(todays))
        .distinct()
        .sorted()
        .toList();
  }

  /** The recorded cache, which is also a point of any grid that the user has left to us. */
  private Today today(Recorded from, Notes notes) {
    Subject cache = from.cache();
    Policy policy = Policy.of(cache);
    Setup setup =
        new Setup(cache.ramBytes(), cache.nvmBytes(), policy.admission(), cache.writeBudget());
    Run today = runs.stream().filter(run -> run.setup().equals(setup)).findAny().orElse(null);
    if (today == null) {
      planned++;
      today = run(setup, cache.nvmBytes() == 0 ? "none" : policy.name());
      if (question.ram().isEmpty() && question.nvm().isEmpty()) {
        runs.add(today);
      }
    }
    if (cache.admission().equals(Subject.CUSTOM)) {
      notes.assume(
          "policy", "The cache has an admission policy of its own, which is simulated as all.");
    }
    if (start.bytes() > 0) {
      notes.assume(
          "start",
          "The cache held "
              + Text.count(cache.itemsHeld(), "item")
              + " when the recording began. Smaller sizes start with a part of them, and larger ones"
              + " with no more, so both do a little better than shown. A longer recording narrows that.");
    }
    return new Today(
        today.point(), Text.ratio(from.totals().hits(), from.totals().reads()), start.bytes() > 0);
  }

  private List<Run> run(List<Long> rams, List<Long> nvms) {
    List<Supplier<Run>> tasks = new ArrayList<>();
    double dwpd = Objects.requireNonNullElse(question.dwpd(), 0.0);
    for (long ram : rams) {
      for (long nvm : nvms) {
        for (Policy policy : nvm == 0 ? List.of(Policy.ALL) : policies) {
          tasks.add(() -> run(policy.setup(ram, nvm, dwpd), nvm == 0 ? "none" : policy.name()));
        }
      }
    }
    planned += tasks.size();
    ExecutorService threads = Executors.newFixedThreadPool(parallelism());
    try {
      List<CompletableFuture<Run>> futures =
          tasks.stream().map(task -> CompletableFuture.supplyAsync(task, threads)).toList();
      return futures.stream().map(CompletableFuture::join).toList();
    } catch (CompletionException e) {
      if (e.getCause() instanceof Error error) {
        throw error;
      }
      throw e;
    } finally {
      threads.shutdownNow();
    }
  }

  private Run run(Setup setup, String admission) {
    Prediction prediction = Simulation.predict(sample, start, warm, setup);
    int done = finished.incrementAndGet();
    progress.update((double) done / planned, done, "cache");
    return new Run(
        setup, prediction, Point.of(setup, admission, prediction, seconds, question.prices()));
  }

  private int parallelism() {
    Runtime runtime = Runtime.getRuntime();
    long each = BYTES_PER_KEY * sample.keys() + 16L * sample.end().kept() + 1;
    return (int)
        Math.max(
            1,
            Math.min(runtime.availableProcessors(), (runtime.maxMemory() - SAMPLE_BYTES) / each));
  }

  /**
   * Bisects RAM sizes, in whole MiB and on a log scale, for the smallest that reaches the target.
   */
  private @Nullable Point ramAlone(double target) {
    long low = 0;
    // The largest value that a cache takes grows with its RAM, which may call for more than fits.
    Point enough = run(Setup.ramOnly(Grid.atLeast(2.0 * footprint)), "none").point();
    while (enough.hitRatio() < target) {
      if (enough.ramBytes() == Grid.LARGEST) {
        return null;
      }
      low = enough.ramBytes() >> 20;
      enough = run(Setup.ramOnly(Grid.atLeast(8.0 * enough.ramBytes())), "none").point();
    }
    for (long high = enough.ramBytes() >> 20;
        high > low + 1 && high > low * RAM_ALONE_PRECISION; ) {
      long middle = Math.max(low + 1, (long) Math.sqrt(Math.max(1.0, (double) low) * high));
      Point tried = run(Setup.ramOnly(middle << 20), "none").point();
      if (tried.hitRatio() >= target) {
        enough = tried;
        high = middle;
      } else {
        low = middle;
      }
    }
    return enough;
  }
}
