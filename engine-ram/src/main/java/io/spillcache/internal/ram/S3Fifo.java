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
 * twice there go to the main queue, which gives an item another round for each hit. It sees items
 * only through {@link Items}, so that sizing runs it too. Two rules are added to the published
 * ones:
 *
 * <ul>
 *   <li>A key that the {@link Ghost} remembers goes straight to the main queue only if it came back
 *       well within a round of that queue. A slower one would be gone before its next hit, and a
 *       loop of them would only push each other out.
 *   <li>Each miss of a key that a queue has lately evicted moves the shares in that queue's favour.
 * </ul>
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

  private static final double FIRST_SMALL_SHARE = 0.1;
  private static final double MIN_SMALL_SHARE = 0.05;
  private static final double MAX_SMALL_SHARE = 0.9;

  /** Misses as many as the pool has items about double the small queue's share. */
  private static final double GROWTH = 0.75;

  /** The main queue's items have been hit before, and a miss of one says more. */
  private static final double MAIN_WEIGHT = 2;

  /** A miss counts in full if this share of the pool would have saved it, and less beyond. */
  private static final double NEAR = 0.1;

  private static final double FAR_WEIGHT = 0.25;

  /** In a small pool, one watched eviction can stand for more items than there are. */
  private static final double MAX_STEP = 0.125;

  /** The ghost's stamps count these parts of the main queue's rounds. */
  private static final int TICKS_PER_ROUND = 4;

  private static final int STAMPS = 1 << Ghost.STAMP_BITS;

  // With one hit, the smallest caches fell behind Caffeine on a web trace.
  private static final int HITS_TO_PROMOTE = 2;

  // Bounds one eviction's time under the lock when every item is hot.
  private static final int MAX_SECOND_CHANCES = 512;

  private final Items items;
  private final Ghost ghost;
  private final Fifo small = new Fifo();
  private final Fifo main = new Fifo();

  /** Lookups change it with no lock. A float is written whole, and a lost step does no harm. */
  private float smallShare = (float) FIRST_SMALL_SHARE;

  private double ticks;

  /** Queues that may share their ghost with other pools. */
  public S3Fifo(Items items, Ghost ghost) {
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
    int stamp = ghost.take(hash);
    boolean returning = stamp != Fingerprints.ABSENT && (((int) ticks - stamp) & (STAMPS - 1)) <= 1;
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
      if (!fromSmall) {
        turnMain();
      }
      queue.unlink(item);
      items.setInMain(item, true);
      main.push(item);
    }
  }

  private void turnMain() {
    double next = ticks + (double) TICKS_PER_ROUND / main.count;
    ticks = next < STAMPS ? next : next - STAMPS;
  }

  /** Removes an item that is being evicted from a shard of so many items. */
  public void evict(int item, long hash, int shardItems) {
    Fifo queue = queueOf(item);
    if (items.inMain(item)) {
      turnMain();
    } else {
      ghost.add(hash, (int) ticks, shardItems);
    }
    ghost.watch(hash, queue, ++queue.evictions, shardItems);
    remove(item);
  }

  /** The first of all items, the small queue's before the main one's and the oldest first, or 0. */
  int first() {
    return small.oldest != 0 ? small.oldest : main.oldest;
  }

  /** The newest or the oldest item of one of the queues, or 0. */
  int end(boolean ofMain, boolean newest) {
    Fifo queue = ofMain ? main : small;
    return newest ? queue.newest : queue.oldest;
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
    return small.bytes > smallShare * (double) (small.bytes + main.bytes);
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

  void saveShares(DataOutput out) throws IOException {
    out.writeFloat(smallShare);
    out.writeDouble(ticks);
    out.writeInt(small.evictions);
    out.writeInt(main.evictions);
  }

  void restoreShares(DataInput in) throws IOException {
    smallShare = in.readFloat();
    ticks = in.readDouble();
    small.evictions = in.readInt();
    main.evictions = in.readInt();
  }

  List<Fifo> both() {
    return List.of(small, main);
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

  final class Fifo {
    int newest;
    int oldest;
    int count;
    long bytes;

    /** Wraps round: only differences count. */
    int evictions;

    /** A lookup missed what this queue evicted as its {@code number}th, one of so many alike. */
    void missed(int number, int alike) {
      boolean isMain = equals(main);
      int all = count();
      int lacked = evictions - number;
      // The small queue can gain no more than the main one has.
      if (lacked < (isMain ? all : main.count) && all > 0) {
        double step = GROWTH * (lacked < NEAR * all ? 1 : FAR_WEIGHT) * alike / all;
        double factor = 1 + Math.min(MAX_STEP, isMain ? MAIN_WEIGHT * step : step);
        double share = isMain ? smallShare / factor : smallShare * factor;
        smallShare = (float) Math.max(MIN_SMALL_SHARE, Math.min(MAX_SMALL_SHARE, share));
      }
    }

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
