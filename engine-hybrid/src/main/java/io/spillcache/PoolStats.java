package io.spillcache;

/** One pool's figures at one moment. Not for users to implement: it will grow. */
public interface PoolStats {
  /** The RAM that the pool's items take, with their headers and their share of the index. */
  long usedBytes();

  /** The pool's items in RAM. */
  long items();

  /** The items that were evicted from RAM since the cache started. */
  long evictions();
}
