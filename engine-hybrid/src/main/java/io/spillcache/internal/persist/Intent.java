package io.spillcache.internal.persist;

/** Which of the three ways to start a cache was called. */
public enum Intent {
  CREATE,
  ATTACH,
  OPEN
}
