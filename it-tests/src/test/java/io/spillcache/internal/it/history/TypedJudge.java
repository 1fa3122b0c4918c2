package io.spillcache.internal.it.history;

import static io.spillcache.internal.it.history.TypedStep.ABSENT;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.LongPredicate;

/**
 * Judges one key's history in an object cache: it searches for an order of the steps that a single
 * variable explains, and that keeps each step after all that ended before it began.
 */
final class TypedJudge {
  /**
   * What a key has. Eviction is no write, so until the next write an update that has read the
   * {@code evicted} value may still go ahead, and a value that is {@code loading} may be stored.
   */
  private record State(long value, long evicted, long loading) {}

  /** How many steps of each thread have been put in order, and what they left. */
  private record Position(List<Integer> taken, State state) {}

  private TypedJudge() {}

  /**
   * Throws if no order explains the history.
   *
   * @param threads each thread's steps, in its own order
   * @param evicted tells the values that may vanish by themselves
   */
  static void check(Object key, List<List<TypedStep>> threads, LongPredicate evicted) {
    int total = threads.stream().mapToInt(List::size).sum();
    Position furthest = new Position(Collections.nCopies(threads.size(), 0), new State(0, 0, 0));
    Deque<Position> open = new ArrayDeque<>(List.of(furthest));
    Set<Position> known = new HashSet<>();
    while (!open.isEmpty()) {
      Position at = open.pop();
      if (steps(at) == total) {
        return;
      } else if (known.add(at)) {
        furthest = steps(at) > steps(furthest) ? at : furthest;
        if (evicted.test(at.state.value)) {
          open.push(new Position(at.taken, new State(ABSENT, at.state.value, at.state.loading)));
        }
        pushSuccessors(threads, at, open);
      }
    }
    throw new AssertionError(
        "no order explains key "
            + key
            + ": "
            + furthest.state
            + ", then "
            + next(threads, furthest));
  }

  private static void pushSuccessors(
      List<List<TypedStep>> threads, Position at, Deque<Position> open) {
    long firstEnd = next(threads, at).stream().mapToLong(TypedStep::end).min().orElseThrow();
    for (int thread = 0; thread < threads.size(); thread++) {
      int index = at.taken.get(thread);
      if (index < threads.get(thread).size() && threads.get(thread).get(index).start() < firstEnd) {
        List<Integer> taken = new ArrayList<>(at.taken);
        taken.set(thread, index + 1);
        for (State after : outcomes(at.state, threads.get(thread).get(index))) {
          open.push(new Position(taken, after));
        }
      }
    }
  }

  private static List<State> outcomes(State state, TypedStep step) {
    boolean matches = state.value == step.seen();
    State written = new State(step.written(), ABSENT, ABSENT);
    return switch (step.kind()) {
      case READ -> matches ? List.of(state) : List.of();
      case MISMATCH -> matches ? List.of() : List.of(state);
      case WRITE -> List.of(written);
      case SWAP ->
          matches || (step.seen() != ABSENT && step.seen() == state.evicted)
              ? List.of(written)
              : List.of();
      case BEGIN_LOAD -> List.of(state, new State(state.value, state.evicted, step.written()));
      case END_LOAD ->
          state.value == ABSENT && state.loading == step.written()
              ? List.of(state, written)
              : List.of(state);
      case READ_OR_JOIN -> matches || state.loading == step.seen() ? List.of(state) : List.of();
    };
  }

  private static List<TypedStep> next(List<List<TypedStep>> threads, Position at) {
    List<TypedStep> next = new ArrayList<>();
    for (int thread = 0; thread < threads.size(); thread++) {
      if (at.taken.get(thread) < threads.get(thread).size()) {
        next.add(threads.get(thread).get(at.taken.get(thread)));
      }
    }
    return next;
  }

  private static int steps(Position at) {
    return at.taken.stream().mapToInt(Integer::intValue).sum();
  }
}
