package io.spillcache.internal.typed;

import io.spillcache.internal.core.Headroom;
import java.util.Arrays;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Lets an atomic update finish that faster writers keep overtaking. It takes a turn on its key, and
 * other writers wait for that, in the order of their turns. A turn is a courtesy, not a lock: the
 * watch alone makes an update right. So each has a deadline, and none can cause a deadlock.
 */
final class Turns {
  private static final long LEAST_PATIENCE = TimeUnit.MILLISECONDS.toNanos(20);

  /** Each key's last turn. */
  private final ConcurrentHashMap<EngineKey, Turn> queues = new ConcurrentHashMap<>();

  /** One attempt's claim to go first. */
  final class Turn implements AutoCloseable {
    private final EngineKey key;
    private final Latch over = new Latch();
    private final Strand strand;
    private final @Nullable Turn outer;
    private long deadline;

    /** Whether the thread that has the turn has itself written the key meanwhile. */
    boolean spoiled;

    private Turn(EngineKey key) {
      this.key = key;
      strand = Strand.enter();
      outer = strand.turn;
      strand.turn = this;
    }

    private void await() {
      over.await(deadline - System.nanoTime());
    }

    @Override
    public void close() {
      over.open();
      strand.turn = outer;
      strand.close();
      queues.remove(key, this);
    }
  }

  /** Waits for a turn, for an attempt that has been seen to take {@code nanos}. */
  Turn take(byte[] key, long nanos) {
    Headroom.toBegin();
    Turn turn = new Turn(new EngineKey(key));
    try {
      Turn before;
      do {
        before = queues.get(turn.key);
        long now = System.nanoTime();
        long start = before == null ? now : now + Math.max(0, before.deadline - now);
        turn.deadline = start + LEAST_PATIENCE + 4 * nanos;
      } while (before == null
          ? queues.putIfAbsent(turn.key, turn) != null
          : !queues.replace(turn.key, before, turn));
      if (!noteOwnWrite(turn.outer, key) && before != null) {
        before.await();
      }
      return turn;
    } catch (Throwable e) {
      turn.close();
      throw e;
    }
  }

  /** Comes before a write of the key. */
  void giveWay(byte[] key) {
    if (!queues.isEmpty()) {
      waitForTurns(key);
    }
  }

  private void waitForTurns(byte[] key) {
    Turn last = queues.get(new EngineKey(key));
    if (last != null) {
      try (Strand strand = Strand.enter()) {
        if (!noteOwnWrite(strand.turn, key)) {
          last.await();
        }
      }
    }
  }

  /** Comes before the end of all the keys with a prefix, which does not wait. */
  void noteEndOf(byte[] prefix) {
    if (!queues.isEmpty()) {
      try (Strand strand = Strand.enter()) {
        for (Turn turn = strand.turn; turn != null; turn = turn.outer) {
          int common = Arrays.mismatch(turn.key.bytes, prefix);
          turn.spoiled |= common < 0 || common == prefix.length;
        }
      }
    }
  }

  int size() {
    return queues.size();
  }

  /** Tells whether the thread has any turn. It then waits for none, since others wait for it. */
  private static boolean noteOwnWrite(@Nullable Turn innermost, byte[] key) {
    for (Turn turn = innermost; turn != null; turn = turn.outer) {
      turn.spoiled |= Arrays.equals(turn.key.bytes, key);
    }
    return innermost != null;
  }
}
