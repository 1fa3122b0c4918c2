package io.spillcache.internal.ram;

/** One pool's part of one shard. */
final class ShardPool {
  final S3Fifo queues;

  /** The blocks of items and children, inserted or not. */
  long blockBytes;

  /** Those bytes and a share of the index, as the budget counts them. */
  long chargedBytes;

  long evictions;

  ShardPool(S3Fifo queues) {
    this.queues = queues;
  }
}
