package io.spillcache.internal.hybrid.read;

/** What a lookup is to give. */
enum Want {
  /** A copy of the value. */
  COPY,
  READ,
  WRITE,
  /** A copy of whatever record the hash leads to, which stays on flash. */
  PROBE;

  boolean pins() {
    return this == READ || this == WRITE;
  }
}
