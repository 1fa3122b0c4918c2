package io.spillcache.internal.typed;

import java.lang.StackWalker.StackFrame;
import java.util.ArrayDeque;
import java.util.Collection;
import java.util.Iterator;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ForkJoinTask;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What one thread is doing for the object caches. It lasts only as long as that does, so that an
 * idle thread keeps no class loader alive.
 */
final class Strand implements AutoCloseable {
  private static final ThreadLocal<@Nullable Strand> CURRENT = new ThreadLocal<>();

  /** How deep the answer to one call may lead to the answer to another, before they queue. */
  private static final int MAX_NESTING = 8;

  /** The loaders that are on the stack. The outermost has level 1. */
  int loaders;

  /** What the thread waits for. It is written after {@link #buriedLoaders}. */
  volatile @Nullable LoaderCall awaited;

  /** As of {@link #findBuriedLoaders}. */
  int buriedLoaders;

  /** The innermost turn that the thread has. */
  Turns.@Nullable Turn turn;

  private int entries;
  private int nesting;
  private @Nullable Queue<Runnable> resuming;

  private Strand() {}

  static Strand enter() {
    Strand strand = CURRENT.get();
    if (strand == null) {
      strand = new Strand();
      CURRENT.set(strand);
    }
    strand.entries++;
    return strand;
  }

  @Override
  public void close() {
    if (--entries == 0) {
      CURRENT.set(null);
    }
  }

  /**
   * Moves async calls on, with a stack that stays shallow however long a chain of loads they set
   * off. A call that fails to move is left to the {@link Rescue}.
   */
  static void resume(Collection<? extends Runnable> calls) {
    if (calls.isEmpty()) {
      return;
    }
    try (Strand strand = enter()) {
      strand.runOrQueue(calls);
    } catch (StackOverflowError | OutOfMemoryError leftToTheRescue) {
      // This thread's own call has not failed.
    }
  }

  private void runOrQueue(Collection<? extends Runnable> calls) {
    Queue<Runnable> outer = resuming;
    if (outer != null && nesting == MAX_NESTING) {
      outer.addAll(calls);
      return;
    }
    Queue<Runnable> queue = new ArrayDeque<>(calls);
    resuming = queue;
    nesting++;
    try {
      for (Runnable call = queue.poll(); call != null; call = queue.poll()) {
        call.run();
      }
    } finally {
      nesting--;
      resuming = outer;
    }
  }

  /**
   * Finds how many of the loaders on the stack lie under unrelated work. A fork-join thread that
   * waits runs other tasks meanwhile, and one that completes a future runs others' continuations.
   * Such work cannot wait for the loaders beneath it, but is no recursion of theirs.
   */
  void findBuriedLoaders() {
    buriedLoaders = loaders == 0 ? 0 : StackWalker.getInstance().walk(this::countBuried);
  }

  private int countBuried(Stream<StackFrame> stack) {
    int beneath = loaders;
    for (Iterator<StackFrame> frames = stack.iterator(); beneath > 0 && frames.hasNext(); ) {
      StackFrame frame = frames.next();
      if (is(frame, LoadRound.class, "callLoader")) {
        beneath--;
      } else if (is(frame, ForkJoinTask.class, "doExec")
          || is(frame, CompletableFuture.class, "postComplete")
          || is(frame, Strand.class, "runOrQueue")) {
        break;
      }
    }
    return beneath;
  }

  private static boolean is(StackFrame frame, Class<?> type, String method) {
    return frame.getClassName().equals(type.getName()) && frame.getMethodName().equals(method);
  }
}
