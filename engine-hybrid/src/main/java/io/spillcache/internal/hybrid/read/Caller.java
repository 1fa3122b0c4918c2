package io.spillcache.internal.hybrid.read;

/** Who starts a lookup. */
enum Caller {
  /** A user's thread that waits for the result. */
  WAITING,
  /** A user's thread that goes on. */
  ASYNC,
  /** Possibly an engine thread, which must run no callback. */
  ENGINE
}
