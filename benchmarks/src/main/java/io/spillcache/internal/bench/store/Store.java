package io.spillcache.internal.bench.store;

import io.spillcache.internal.bench.work.Items;
import io.spillcache.internal.bench.work.Threads;
import org.jspecify.annotations.Nullable;

/** A cache under test. Callers reuse their arrays, so a store keeps none of them. Thread-safe. */
public interface Store extends AutoCloseable {
  /**
   * Copies the value once.
   *
   * @return {@code into}, or the store's own copy if it cannot help making one; null for a miss
   */
  byte @Nullable [] get(byte[] key, byte[] into);

  /**
   * As {@link #get} for each key, in one call if the store has one. The results go to {@code
   * found}.
   */
  default void getAll(byte[][] keys, byte[][] into, int[] lengths, byte[] @Nullable [] found) {
    for (int i = 0; i < keys.length; i++) {
      found[i] = get(keys[i], into[i]);
    }
  }

  /** The {@link Items#sum} of the value, read in place if the store allows; 0 for a miss. */
  long sum(byte[] key);

  void put(byte[] key, byte[] value);

  /** The items held now. It may be slow. */
  long items();

  /** The RAM that the items and the index take now. It may be slow. */
  long usedBytes();

  /** The RAM that a full store must be given. */
  default long fullBytes() {
    return usedBytes();
  }

  /**
   * Finishes the work that writes left behind, so that it takes no time from the next contender.
   */
  default void settle() {}

  /** Puts the items from {@code first} up to {@code end}, on two threads. */
  default void fill(long first, long end, int valueSize) {
    Threads.run(
        2,
        thread -> {
          Items items = new Items(valueSize);
          for (long id = first + thread; id < end; id += 2) {
            put(items.key(id), items.value(id));
          }
        });
    settle();
  }

  @Override
  void close();
}
