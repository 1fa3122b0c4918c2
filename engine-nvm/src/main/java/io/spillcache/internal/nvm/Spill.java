package io.spillcache.internal.nvm;

/** What came of offering an evicted item to flash. */
public enum Spill {
  WRITTEN,

  /**
   * The write buffers or the log are full for now. Nothing has changed: wait, and offer it again.
   */
  NO_ROOM,

  NOT_ADMITTED,
  OVER_BUDGET,
  TOO_LARGE,
  OUT_OF_SERVICE,
  INDEX_FULL
}
