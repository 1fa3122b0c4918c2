package io.spillcache.internal.ram;

/**
 * How a RAM size divides into shards, and a shard into its index directory, its ghost table and its
 * heap, in that order. It depends on the size alone, so any machine can attach a stored cache.
 */
public record RamGeometry(long ramSize, int shards, int shardBytes) {
  /** What an item takes in the index, on average. */
  public static final int INDEX_BYTES_PER_ITEM = 10;

  private static final long MIB = 1 << 20;
  private static final long MAX_SHARD_BYTES = 1 << 30;

  /** A shard is at least four times the largest value. */
  public static RamGeometry of(long ramSize) {
    long shards;
    if (ramSize < 16 * MIB) {
      shards = ramSize < 8 * MIB ? 1 : 2;
    } else if (ramSize < 256 * MIB) {
      shards = ramSize < 128 * MIB ? 4 : 8;
    } else {
      shards = Math.max(16, (ramSize + MAX_SHARD_BYTES - 1) / MAX_SHARD_BYTES);
    }
    return new RamGeometry(ramSize, (int) shards, (int) (ramSize / shards) & -4096);
  }

  public int maxValueSize() {
    return (int) Math.max(Math.min(4 * MIB, ramSize / 16), Math.min(256 * MIB, ramSize / 64));
  }

  /** Rises with the hash, taken as unsigned. */
  public int shardOf(long hash) {
    return (int) (((hash >>> 32) * shards) >>> 32);
  }

  /** The first hash of a shard, taken as unsigned. */
  public long firstHashOf(int shard) {
    return shard == 0 ? 0 : lastHashOf(shard - 1) + 1;
  }

  /** The last hash of a shard, taken as unsigned. */
  public long lastHashOf(int shard) {
    return (((((shard + 1L) << 32) + shards - 1) / shards) << 32) - 1;
  }

  /** Where a hash lies within its shard's range, as a 32-bit fraction. */
  long fractionOf(long hash) {
    return (hash >>> 32) * shards & 0xffffffffL;
  }

  int maxDirectoryDepth() {
    return 31 - Integer.numberOfLeadingZeros(shardBytes / 4096);
  }

  int ghostOffset() {
    return (2 * Integer.BYTES) << maxDirectoryDepth();
  }

  public int ghostBytes() {
    return shardBytes / 128 & -Long.BYTES;
  }

  int heapOffset() {
    return ghostOffset() + ghostBytes();
  }

  /** What one shard has for its items and its index pages. */
  public int heapBytes() {
    return shardBytes - heapOffset() - Long.BYTES;
  }

  /** Where no hole fits, a shard evicts until this much is free, and only then moves items. */
  public int slackBytes() {
    return shardBytes / 25;
  }

  /** What the pools can count on together. */
  public long usableBytes() {
    return (long) shards * (heapBytes() - slackBytes());
  }
}
