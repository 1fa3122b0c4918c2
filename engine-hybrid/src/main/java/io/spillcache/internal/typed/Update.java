package io.spillcache.internal.typed;

import io.spillcache.internal.api.KeyWatch;
import io.spillcache.internal.core.Headroom;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Arrays;
import java.util.Objects;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * An atomic change of one key: it begins a watch, reads, decides, and writes through the watch, and
 * starts over if a write came between. It never reads the front, whose objects are shared.
 */
final class Update<K, V> {
  private static final int ATTEMPTS_WITHOUT_A_TURN = 3;

  /** One may be the work of a removal listener that happened to run on this thread. */
  private static final int MOST_SPOILED_TURNS = 3;

  /** The value that was read, or null. */
  @Nullable V before;

  /** The value to store, or null to remove. */
  @Nullable V after;

  private final Store<K, V> store;
  private final K key;
  private final byte[] engineKey;
  private byte @Nullable [] stored;
  private boolean writes;

  Update(Store<K, V> store, K key, byte[] engineKey) {
    this.store = store;
    this.key = key;
    this.engineKey = engineKey;
  }

  /**
   * Carries the update out, and tells whether it wrote.
   *
   * @param decision looks at {@link #before}, may set {@link #after}, and tells whether to write
   */
  boolean run(Predicate<Update<K, V>> decision) {
    Turns turns = store.shared.turns;
    turns.giveWay(engineKey);
    if (attempt(decision)) {
      return writes;
    }
    long fastest = Long.MAX_VALUE;
    for (int attempts = 1; attempts < ATTEMPTS_WITHOUT_A_TURN; attempts++) {
      turns.giveWay(engineKey);
      long start = System.nanoTime();
      if (attempt(decision)) {
        return writes;
      }
      fastest = Math.min(fastest, System.nanoTime() - start);
    }
    for (int spoiled = 0; spoiled < MOST_SPOILED_TURNS; ) {
      try (Turns.Turn turn = turns.take(engineKey, fastest)) {
        if (attempt(decision)) {
          return writes;
        }
        spoiled = turn.spoiled ? spoiled + 1 : 0;
      }
    }
    throw new IllegalStateException("recursive update: a function writes the key that it computes");
  }

  /**
   * Whether the value that was read equals {@code expected}, or is what that would be stored as.
   */
  boolean found(V expected) {
    if (before == null || Objects.deepEquals(expected, before)) {
      return before != null;
    }
    try {
      return Arrays.equals(
          store.coding.encode(expected), Envelope.unwrap(Objects.requireNonNull(stored)));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private boolean attempt(Predicate<Update<K, V>> decision) {
    Headroom.toBegin();
    try (KeyWatch watch = store.support.watch(engineKey)) {
      byte[] read = store.engine.get(engineKey);
      stored = read;
      before = read == null ? null : store.coding.decode(read);
      writes = decision.test(this);
      if (writes) {
        return store.writes.update(watch, key, after);
      } else if (read != null && before != null) {
        store.lifetimes.touch(engineKey, read);
      }
      return true;
    }
  }
}
