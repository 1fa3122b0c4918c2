package io.spillcache.internal.it.history;

/**
 * One effect of a call of an object cache on one key, which took place at some moment between two
 * ticks. Values are known by their ids, and {@link #ABSENT} stands for none.
 */
record TypedStep(Kind kind, long seen, long written, long start, long end) {
  static final long ABSENT = 0;

  enum Kind {
    /** Found {@code seen}. */
    READ,
    /** Found anything but {@code seen}. */
    MISMATCH,
    /** Left {@code written}, whatever was there. */
    WRITE,
    /** Found {@code seen} and left {@code written}, in one step. */
    SWAP,
    /** Began to load {@code written}. */
    BEGIN_LOAD,
    /** May have stored {@code written}, but only if nothing was written since its load began. */
    END_LOAD,
    /** Found {@code seen}, or joined its load, which no write had overtaken. */
    READ_OR_JOIN
  }
}
