package io.spillcache.internal.ram;

import io.spillcache.internal.core.Fingerprints;
import io.spillcache.internal.core.Memory;
import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a shard remembers of the items that it evicted, for the {@link S3Fifo} of each pool.
 *
 * <p>Fingerprints tell which keys come back. Beside them a few evictions are watched, to tell a
 * queue of the lookups that it would have served had it been longer. That list is small enough to
 * stay in the processor's cache, so a miss does not wait for memory.
 */
public final class Ghost {
  static final int STAMP_BITS = 4;

  /** Over 1 to notice loops that outgrow the cache. At 2, keys came back that were not worth it. */
  private static final double KEYS_PER_ITEM = 1.5;

  private static final int WATCHED = 512;

  private final Fingerprints keys;
  private final long[] watchedHash = new long[WATCHED];
  private final int[] watchedSince = new int[WATCHED];
  private final S3Fifo.@Nullable Fifo[] watchedQueue = new S3Fifo.Fifo[WATCHED];

  /** One eviction in so many is watched, so that most stay listed while the shard turns over. */
  private int watchOneIn = 1;

  /** A ghost in {@code bytes} of memory that is zeroed, or holds an earlier one. */
  public Ghost(Memory memory, int offset, int bytes) {
    keys = new Fingerprints(memory, offset, bytes, Short.SIZE, STAMP_BITS);
  }

  /** Hears of a lookup that did not find its key in RAM. It needs no lock: a race loses a hint. */
  public void missed(long hash) {
    int slot = slotOf(hash);
    if (watchedHash[slot] == hash) {
      watchedHash[slot] = ~hash;
      S3Fifo.Fifo queue = watchedQueue[slot];
      if (queue != null) {
        queue.missed(watchedSince[slot], watchOneIn);
      }
    }
  }

  /** May watch the item that a queue evicts as its {@code number}th. */
  void watch(long hash, S3Fifo.Fifo queue, int number, int shardItems) {
    int oneIn = 1 + shardItems / (WATCHED / 2);
    if (oneIn != watchOneIn) {
      watchOneIn = oneIn;
    }
    // By the number too, or the same few keys would speak for all.
    long draw = ((hash + number) * 0x9e3779b97f4a7c15L) >>> 32;
    if ((draw * oneIn) >>> 32 == 0) {
      int slot = slotOf(hash);
      watchedQueue[slot] = queue;
      watchedSince[slot] = number;
      watchedHash[slot] = hash;
    }
  }

  void add(long hash, int stamp, int shardItems) {
    keys.resize((long) (KEYS_PER_ITEM * shardItems));
    keys.add(hash, stamp);
  }

  /** Forgets a key, and returns its stamp or {@link Fingerprints#ABSENT}. */
  int take(long hash) {
    return keys.take(hash);
  }

  void preload(long hash) {
    keys.preload(hash);
  }

  long size() {
    return keys.size();
  }

  void resize(long size) {
    keys.resize(size);
  }

  /** Writes the watched evictions, each with its queue's place among all the shard's. */
  void saveWatched(DataOutput out, List<S3Fifo.Fifo> queues) throws IOException {
    out.writeInt(watchOneIn);
    for (int slot = 0; slot < WATCHED; slot++) {
      int queue = queues.indexOf(watchedQueue[slot]);
      out.writeByte(queue);
      if (queue >= 0) {
        out.writeLong(watchedHash[slot]);
        out.writeInt(watchedSince[slot]);
      }
    }
  }

  void restoreWatched(DataInput in, List<S3Fifo.Fifo> queues) throws IOException {
    watchOneIn = in.readInt();
    for (int slot = 0; slot < WATCHED; slot++) {
      int queue = in.readByte();
      if (queue >= 0) {
        watchedQueue[slot] = queue < queues.size() ? queues.get(queue) : null;
        watchedHash[slot] = in.readLong();
        watchedSince[slot] = in.readInt();
      }
    }
  }

  private static int slotOf(long hash) {
    return (int) hash & (WATCHED - 1);
  }
}
