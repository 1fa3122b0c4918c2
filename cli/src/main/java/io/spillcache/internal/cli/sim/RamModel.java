package io.spillcache.internal.cli.sim;

import io.spillcache.internal.core.Memory;
import io.spillcache.internal.ram.Ghost;
import io.spillcache.internal.ram.RamGeometry;
import io.spillcache.internal.ram.S3Fifo;
import java.util.Arrays;

/** The RAM tier's shards, with the engine's own eviction queues over arrays. */
final class RamModel implements S3Fifo.Items {
  /** Hears of an item that has been evicted. */
  interface Evictions {
    void evicted(int key, boolean wasRead);
  }

  private static final int FREQUENCY = 0x0f;
  private static final int IN_MAIN = 0x10;
  private static final int WAS_READ = 0x20;

  // An item's four fields lie together, so that a step through a queue misses the cache once.
  private static final int OLDER = 0;
  private static final int NEWER = 1;
  private static final int BYTES = 2;
  private static final int MARKS = 3;

  private final Sample sample;
  private final Evictions evictions;
  private final int[] fields;

  private final Part[] shards;
  private final long slackBytes;

  /** An item number that no key has. */
  private final int spare;

  private boolean filled;

  RamModel(Sample sample, double rate, RamGeometry geometry, Evictions evictions) {
    this.sample = sample;
    this.evictions = evictions;
    spare = sample.keys() + 1;
    fields = new int[4 * (spare + 1)];

    // A sample gets fewer shards, not smaller ones, so that large items still fit.
    shards = new Part[(int) Math.max(1, Math.round(geometry.shards() * rate))];
    double scale = geometry.shards() * rate / shards.length;
    slackBytes = (long) (geometry.slackBytes() * scale);
    double ghostBytes = Math.min(geometry.ghostBytes() * scale, 4.0 * spare / shards.length + 1024);
    int ghost = Math.max(Long.BYTES, (int) ghostBytes & -Long.BYTES);
    Arrays.setAll(shards, i -> new Part((long) (geometry.heapBytes() * scale), ghost));
  }

  boolean contains(int key) {
    return bytes(key) != 0;
  }

  void touch(int key) {
    setFrequency(key, S3Fifo.afterHit(frequency(key)));
    fields[4 * key + MARKS] |= WAS_READ;
  }

  void missed(int key) {
    shardOf(key).ghost.missed(sample.hash(key));
  }

  /** Takes room for an item that is to be linked, which may evict the key's older item. */
  void allocate(int key, int blockBytes) {
    shardOf(key).allocate(blockBytes + RamGeometry.INDEX_BYTES_PER_ITEM);
  }

  /** Publishes an allocated item, in the place of the key's older one if that is here. */
  void link(int key, int blockBytes, boolean wasRead) {
    Part shard = shardOf(key);
    if (contains(key)) {
      shard.free(bytes(key));
      fields[4 * spare + BYTES] = blockBytes;
      shard.queues.replace(key, spare);
      fields[4 * key + BYTES] = blockBytes;
      shard.queues.replace(spare, key);
      setFrequency(key, S3Fifo.afterWrite(frequency(key)));
    } else {
      fields[4 * key + BYTES] = blockBytes;
      fields[4 * key + MARKS] = wasRead ? WAS_READ : 0;
      shard.queues.add(key, sample.hash(key));
    }
  }

  void remove(int key) {
    if (contains(key)) {
      Part shard = shardOf(key);
      shard.queues.remove(key);
      shard.free(bytes(key));
      fields[4 * key + BYTES] = 0;
    }
  }

  /** The items here, or -1 if nothing was ever evicted. */
  long itemsIfFilled() {
    return filled ? Arrays.stream(shards).mapToLong(shard -> shard.queues.count()).sum() : -1;
  }

  private Part shardOf(int key) {
    return shards[(int) (((sample.hash(key) >>> 32) * shards.length) >>> 32)];
  }

  /**
   * One shard, as a count of free bytes. It knows one hole, so that items of one size fill it to
   * the brim, and mixed ones leave the slack free.
   */
  private final class Part {
    final Ghost ghost;
    final S3Fifo queues;
    private long freeBytes;
    private long hole;

    Part(long heapBytes, int ghostBytes) {
      ghost = new Ghost(Memory.direct(ghostBytes), 0, ghostBytes);
      queues = new S3Fifo(RamModel.this, ghost);
      freeBytes = heapBytes;
      hole = heapBytes;
    }

    /** As the engine does: evict until a hole fits, or so much is free that items can be moved. */
    void allocate(int bytes) {
      while (hole < bytes && freeBytes < bytes + slackBytes && queues.count() > 0) {
        int victim = queues.victim();
        queues.evict(victim, sample.hash(victim), queues.count());
        free(bytes(victim));
        fields[4 * victim + BYTES] = 0;
        filled = true;
        evictions.evicted(victim, (fields[4 * victim + MARKS] & WAS_READ) != 0);
      }
      hole = Math.max(0, hole - bytes);
      freeBytes -= bytes;
    }

    void free(int blockBytes) {
      freeBytes += blockBytes + RamGeometry.INDEX_BYTES_PER_ITEM;
      hole = Math.min(freeBytes, Math.max(hole, blockBytes + RamGeometry.INDEX_BYTES_PER_ITEM));
    }
  }

  @Override
  public int older(int item) {
    return fields[4 * item + OLDER];
  }

  @Override
  public void setOlder(int item, int older) {
    fields[4 * item + OLDER] = older;
  }

  @Override
  public int newer(int item) {
    return fields[4 * item + NEWER];
  }

  @Override
  public void setNewer(int item, int newer) {
    fields[4 * item + NEWER] = newer;
  }

  @Override
  public boolean inMain(int item) {
    return (fields[4 * item + MARKS] & IN_MAIN) != 0;
  }

  @Override
  public void setInMain(int item, boolean inMain) {
    fields[4 * item + MARKS] = (fields[4 * item + MARKS] & ~IN_MAIN) | (inMain ? IN_MAIN : 0);
  }

  @Override
  public int bytes(int item) {
    return fields[4 * item + BYTES];
  }

  @Override
  public int frequency(int item) {
    return fields[4 * item + MARKS] & FREQUENCY;
  }

  @Override
  public void setFrequency(int item, int frequency) {
    fields[4 * item + MARKS] = (fields[4 * item + MARKS] & ~FREQUENCY) | frequency;
  }

  @Override
  public boolean isPinned(int item) {
    return false;
  }
}
