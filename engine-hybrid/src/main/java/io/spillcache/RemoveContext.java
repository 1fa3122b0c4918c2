package io.spillcache;

/** Why an item left the cache. */
public enum RemoveContext {
  /** It was removed, replaced or cleared. */
  REMOVAL,
  /** It gave way to other items. */
  EVICTION,
  /** Its time to live had passed. */
  EXPIRY
}
