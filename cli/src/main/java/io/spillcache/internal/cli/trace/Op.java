package io.spillcache.internal.cli.trace;

/** What a request does. */
public enum Op {
  READ,
  WRITE,
  DELETE,
  /**
   * The write with which a service followed a miss. It counts as a write and does nothing, since
   * that read fills the cache itself, and only where it misses.
   */
  FILL,
  /** Gives a value another time to live. It does not count as a request. */
  EXPIRE
}
