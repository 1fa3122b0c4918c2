package io.spillcache.internal.ram;

import io.spillcache.internal.core.SpinningLock;

/**
 * A shard's lock, with what its holder notes down during a change. The holder owns this cache line
 * already. Anywhere else, each note would take one more line from the other processors.
 */
class ShardLock extends SpinningLock {
  /** The bucket that the holder has locked, or 0, and its next version. */
  int bucket;

  long bucketVersion;

  /** The block that was allocated last. */
  int block;

  /** The item that was located last, with its hash and its slot. */
  int located;

  long hash;
  int slot;

  private ShardLock(Runnable repair) {
    super(repair);
  }

  /** A lock whose fields share no line with whatever lies behind it. */
  @SuppressWarnings("unused")
  static ShardLock of(Runnable repair) {
    return new ShardLock(repair) {
      private long p1;
      private long p2;
      private long p3;
      private long p4;
      private long p5;
      private long p6;
      private long p7;
    };
  }
}
