package io.spillcache;

/**
 * A named budget of RAM. All pools share one key space and one flash tier. A pool evicts its own
 * items to stay within its budget, and no other pool's churn evicts from it while it does.
 *
 * <p>Not for users to implement: it will grow.
 */
public interface Pool extends Allocator {
  /** The name of the pool that has what the others leave. */
  String DEFAULT = "default";

  /** The pool's name. */
  String name();

  /** The budget in bytes. */
  long size();

  /**
   * Changes the budget, and evicts what no longer fits and is not pinned.
   *
   * @throws IllegalArgumentException for the default pool, or if the pools would exceed the RAM
   *     size
   */
  void resize(long bytes);

  /** The pool's statistics as of now. */
  PoolStats stats();
}
