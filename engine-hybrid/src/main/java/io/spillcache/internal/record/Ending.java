package io.spillcache.internal.record;

/** Why a recording has no more events. */
public enum Ending {
  /** No last block: the cache is still recording, or was killed, or could not write. */
  OPEN,
  CLOSED,
  /** The file reached its size limit. */
  FULL,
  /** A block is not as it was written. */
  DAMAGED
}
