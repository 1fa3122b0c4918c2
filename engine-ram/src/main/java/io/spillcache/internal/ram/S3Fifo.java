package io.spillcache.internal.ram;

import io.spillcache.internal.core.Fingerprints;
import io.spillcache.internal.core.Invariant;
import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;
import java.util.List;
import java.util.function.IntConsumer;

/**
 * S3-FIFO eviction for one pool of one shard. New items wait in a small queue; those that are hit
 * twice there, and those that the ghost remembers evicting, go to the main queue, which gives an
 * item another round for each hit. It sees items only through {@link Items}, so that sizing runs it
 * too.
 */
public final class S3Fifo {
  /** The items' links and marks. An item is any int but 0, which ends a queue. */
  public interface Items {
    int older(int item);

    void setOlder(int item, int older);

    int newer(int item);

    void setNewer(int item, int newer);

    boolean inMain(int item);

    void setInMain(int item, boolean inMain);

    int bytes(int item);

    /** 0 for a new item, then as {@link #afterHit} and {@link #afterWrite} say. */
    int frequency(int item);

    void setFrequency(int item, int frequency);

    boolean isPinned(int item);
  }

  private static final int SMALL_PERCENT = 10;

  // With one hit, the smallest caches fell behind Caffeine on a web trace.
  private static final int HITS_TO_PROMOTE = 2;

  // Bounds one eviction's time under the lock when every item is hot.
  private static final int MAX_SECOND_CHANCES = 512;

  private final Items items;
  private final Fingerprints ghost;
  private final Fifo small = new Fifo();
  private final Fifo main = new Fifo();

  /** Queues that may share their ghost with other pools. */
  public S3Fifo(Items items, Fingerprints ghost) {
    this.items = items;
    this.ghost = ghost;
  }

  public static int afterHit(int frequency) {
    return Math.min(3, frequency + 1);
  }

  /** A replacement takes its predecessor's place, and must not be the very next to go. */
  public static int afterWrite(int frequency) {
    return Math.max(HITS_TO_PROMOTE, frequency);
  }

  public int count() {
    return small.count + main.count;
  }

  public void add(int item, long hash) {
    boolean returning = ghost.remove(hash);
    items.setInMain(item, returning);
    (returning ? main : small).push(item);
  }

  public void remove(int item) {
    queueOf(item).unlink(item);
  }

  /** Puts an item where another was. Both still have their own sizes. */
  public void replace(int old, int item) {
    items.setInMain(item, items.inMain(old));
    queueOf(old).swap(old, item);
  }

  /** The item to evict next, still in its queue, or 0 if all are pinned. */
  public int victim() {
    int chances = MAX_SECOND_CHANCES;
    int pinnedInARow = 0;
    while (true) {
      boolean mainIsStuck = pinnedInARow >= main.count;
      boolean fromSmall = small.count > 0 && (mainIsStuck || smallIsOverfull());
      if (!fromSmall && mainIsStuck) {
        return 0;
      }
      Fifo queue = fromSmall ? small : main;
      int item = queue.oldest;
      if (items.isPinned(item)) {
        pinnedInARow += fromSmall ? 0 : 1;
      } else {
        int frequency = items.frequency(item);
        if (frequency < (fromSmall ? HITS_TO_PROMOTE : 1) || chances-- == 0) {
          return item;
        }
        items.setFrequency(item, fromSmall ? 0 : frequency - 1);
        pinnedInARow = 0;
      }
      queue.unlink(item);
      items.setInMain(item, true);
      main.push(item);
    }
  }

  /**
   * Removes an item that is being evicted. The ghost remembers about {@code shardItems} of them.
   */
  public void evict(int item, long hash, int shardItems) {
    if (!items.inMain(item)) {
      ghost.resize(shardItems);
      ghost.add(hash);
    }
    remove(item);
  }

  /** The first of all items, the small queue's before the main one's and the oldest first, or 0. */
  int first() {
    return small.oldest != 0 ? small.oldest : main.oldest;
  }

  /** The next item in the order of {@link #first}, or 0. */
  int after(int item) {
    int newer = items.newer(item);
    return newer != 0 || items.inMain(item) ? newer : main.oldest;
  }

  /** Forgets every item, whatever state the queues are in. It allocates nothing. */
  void clear() {
    small.clear();
    main.clear();
  }

  /** The item that a new one is likely to be linked to, or 0. */
  int newest() {
    return small.newest;
  }

  /** The item that {@link #victim} will look at first, or 0. */
  int oldest() {
    return (smallIsOverfull() ? small : main).oldest;
  }

  private boolean smallIsOverfull() {
    return 100 * small.bytes > SMALL_PERCENT * (small.bytes + main.bytes);
  }

  /** Points the neighbours of an item, which was copied with its links, at its new place. */
  void moved(int item) {
    Fifo queue = queueOf(item);
    queue.join(items.newer(item), item);
    queue.join(item, items.older(item));
  }

  private Fifo queueOf(int item) {
    return items.inMain(item) ? main : small;
  }

  void save(DataOutput out) throws IOException {
    for (Fifo queue : List.of(small, main)) {
      out.writeInt(queue.newest);
      out.writeInt(queue.oldest);
      out.writeInt(queue.count);
      out.writeLong(queue.bytes);
    }
  }

  void restore(DataInput in) throws IOException {
    for (Fifo queue : List.of(small, main)) {
      queue.newest = in.readInt();
      queue.oldest = in.readInt();
      queue.count = in.readInt();
      queue.bytes = in.readLong();
    }
  }

  /** Checks both queues' links and totals, and shows each item to {@code each}. */
  void check(IntConsumer each) {
    for (Fifo queue : List.of(small, main)) {
      long count = 0;
      long bytes = 0;
      int newer = 0;
      for (int item = queue.newest; item != 0; item = items.older(item)) {
        Invariant.holds(
            items.newer(item) == newer && queue.equals(queueOf(item)), "a queue is tangled", item);
        each.accept(item);
        count++;
        bytes += items.bytes(item);
        newer = item;
      }
      Invariant.equal(newer, queue.oldest, "a queue's oldest item");
      Invariant.equal(count, queue.count, "a queue's items");
      Invariant.equal(bytes, queue.bytes, "a queue's bytes");
    }
  }

  private final class Fifo {
    int newest;
    int oldest;
    int count;
    long bytes;

    void clear() {
      newest = 0;
      oldest = 0;
      count = 0;
      bytes = 0;
    }

    void push(int item) {
      join(item, newest);
      join(0, item);
      count++;
      bytes += items.bytes(item);
    }

    void unlink(int item) {
      join(items.newer(item), items.older(item));
      count--;
      bytes -= items.bytes(item);
    }

    void swap(int old, int item) {
      int older = items.older(old);
      join(items.newer(old), item);
      join(item, older);
      bytes += items.bytes(item) - items.bytes(old);
    }

    void join(int newer, int older) {
      if (newer == 0) {
        newest = older;
      } else {
        items.setOlder(newer, older);
      }
      if (older == 0) {
        oldest = newer;
      } else {
        items.setNewer(older, newer);
      }
    }
  }
}
