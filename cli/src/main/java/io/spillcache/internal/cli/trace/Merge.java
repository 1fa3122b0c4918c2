package io.spillcache.internal.cli.trace;

import io.spillcache.internal.cli.text.BadInputException;
import io.spillcache.internal.record.Subject;
import io.spillcache.internal.record.Totals;
import java.io.File;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.PriorityQueue;
import org.jspecify.annotations.Nullable;

/**
 * The requests of one input or several, in the order of their times. Equal times go by the order of
 * the inputs. A file is open only while its time lasts, since a day of logs may be thousands.
 */
final class Merge implements AutoCloseable {
  private static final int DESCRIPTIONS_SHOWN = 3;

  /** One input, and the time of its next request. */
  private static final class Part {
    final Input input;
    final int number;
    @Nullable OpenInput open;
    long time;
    boolean timed;
    boolean ended;
    String description = "";
    @Nullable Recorded recorded;

    Part(Input input, int number) {
      this.input = input;
      this.number = number;
    }
  }

  private final TraceSettings settings;
  private final Notes notes;
  private final List<Part> parts = new ArrayList<>();
  private final PriorityQueue<Part> waiting =
      new PriorityQueue<>(
          Comparator.comparingLong((Part part) -> part.time).thenComparingInt(part -> part.number));
  private final List<String> empty = new ArrayList<>();
  private boolean leavesGaps;
  private long threshold = Long.MAX_VALUE;

  /** The part whose request was given last. It moves on only when the next is asked for. */
  private @Nullable Part current;

  Merge(List<Input> inputs, TraceSettings settings, Notes notes) {
    this.settings = settings;
    this.notes = notes;
    try {
      for (Input input : inputs) {
        add(input, inputs.size() > 1);
      }
      checkAlike();
    } catch (RuntimeException e) {
      close();
      throw e;
    }
    waiting.addAll(parts);
    if (!empty.isEmpty()) {
      notes.warn("empty", "There are no requests in " + Traces.names(empty) + ".");
    }
  }

  private void add(Input input, boolean ofSeveral) {
    Part part = new Part(input, parts.size());
    parts.add(part);
    // A file that starts again when its time comes will have its say then.
    boolean peek = ofSeveral && input.repeatable();
    if (!start(part, peek ? new Notes() : notes)) {
      parts.remove(part);
      if (!ofSeveral) {
        String skipped = notes.skipped();
        throw new BadInputException(
            input.name()
                + ": there are no requests in it"
                + (skipped.isEmpty() ? "" : ", only lines that are none: " + skipped));
      }
      empty.add(new File(input.name()).getName());
    } else if (peek) {
      stop(part);
    }
  }

  /** Opens a part at its first request, or returns false if it has none. */
  private boolean start(Part part, Notes told) {
    OpenInput open = OpenInput.of(part.input, settings, told);
    part.open = open;
    if (open == null) {
      return false;
    }
    part.timed = open.decoder.isTimed();
    part.recorded = open.decoder.recorded();
    leavesGaps |= open.decoder.leavesGaps();
    return advance(part, open);
  }

  private boolean advance(Part part, OpenInput open) {
    if (!open.advance()) {
      stop(part);
      part.ended = true;
      return false;
    }
    part.time = open.next.time;
    return true;
  }

  private static void stop(Part part) {
    OpenInput open = part.open;
    if (open != null) {
      part.description = open.description();
      part.recorded = open.decoder.recorded();
      part.open = null;
      open.close();
    }
  }

  private void checkAlike() {
    if (parts.isEmpty()) {
      throw new BadInputException("there are no requests in any of the traces");
    }
    Part first = parts.get(0);
    for (Part part : parts) {
      String both = first.input.name() + " and " + part.input.name();
      if ((part.recorded == null) != (first.recorded == null)) {
        throw new BadInputException(
            both
                + " cannot be merged: a recording has only hashes of its keys, which match no other trace's");
      } else if (part.timed != first.timed) {
        throw new BadInputException(
            both
                + " cannot be merged by time, since only one has times: --columns time=none reads text traces one after the other");
      } else if (part.recorded != null) {
        threshold = Math.min(threshold, Subject.threshold(part.recorded.keyShare()));
      }
    }
    if (parts.size() > 1 && !first.timed) {
      notes.assume(
          "merge", "The traces have no times, so they follow each other in the order given.");
    } else if (parts.size() > 1) {
      notes.assume(
          "merge",
          "The " + parts.size() + " traces share one clock, and their requests go to one cache.");
    }
  }

  /** Fills {@code request} with the next, or returns false at the end. */
  boolean next(Request request) {
    while (true) {
      Part part = current;
      OpenInput open = part == null ? null : part.open;
      if (part == null || open == null || !advance(part, open)) {
        part = waiting.poll();
      } else if (!waiting.isEmpty()) {
        waiting.add(part);
        part = waiting.poll();
      }
      current = part;
      if (part == null) {
        return false;
      } else if (part.open == null && !start(part, notes)) {
        continue;
      }
      request.copyFrom(Objects.requireNonNull(part.open).next);
      // Recordings of different shares have the keys of the smallest in common.
      if (request.id >>> 1 <= threshold) {
        return true;
      }
    }
  }

  boolean leavesGaps() {
    return leavesGaps;
  }

  /** The cache of the latest recording, with the counts of all, or null for none. */
  @Nullable Recorded recorded() {
    Subject cache = null;
    Totals totals = Totals.NONE;
    double share = 1;
    long held = 0;
    for (Part part : parts.stream().sorted(Comparator.comparingLong(part -> part.time)).toList()) {
      Recorded one = part.open == null ? part.recorded : part.open.decoder.recorded();
      if (one != null) {
        cache = one.cache();
        totals = totals.plus(one.totals());
        share = Math.min(share, one.keyShare());
        held = Math.max(held, cache.itemsHeld());
      }
    }
    return cache == null
        ? null
        : new Recorded(
            new Subject(
                share,
                cache.ramBytes(),
                cache.nvmBytes(),
                cache.admission(),
                cache.writeBudget(),
                held),
            totals);
  }

  String description() {
    List<String> all =
        parts.stream()
            .map(part -> part.open == null ? part.description : part.open.description())
            .distinct()
            .toList();
    return String.join("; ", all.subList(0, Math.min(DESCRIPTIONS_SHOWN, all.size())))
        + (all.size() > DESCRIPTIONS_SHOWN ? "; and others" : "");
  }

  double progress() {
    double done = 0;
    double all = 0;
    for (Part part : parts) {
      double share = part.ended ? 1 : part.open == null ? 0 : part.open.progress();
      done += (double) part.input.length() * (Double.isNaN(share) && parts.size() > 1 ? 0 : share);
      all += (double) part.input.length();
    }
    return done / all;
  }

  @Override
  public void close() {
    parts.forEach(Merge::stop);
  }
}
