package io.spillcache.internal.core;

/** Hashes keys. Stored layouts depend on the function, and tests replace it to force collisions. */
@FunctionalInterface
public interface KeyHasher {
  /** The hash of the first {@code length} bytes, of which there is at least one. */
  long hash(byte[] key, int length);
}
