package io.spillcache.internal.core;

import java.io.IOException;

/**
 * Hands out page-aligned memory, and gives all of it back to the system at once. A range is
 * unmapped only when no view of it is reachable, so a buffer kept too long cannot crash the JVM.
 */
public interface MemorySource {
  /** Private memory, which starts as zeros and does not count against the JVM's limits. */
  static MemorySource scratch(boolean nativeAccess, boolean hugePages) {
    return nativeAccess && Libc.available()
        ? new AnonymousMemory(hugePages)
        : new ScratchFileMemory();
  }

  /** The next range. Thread-safe. */
  Memory allocate(int bytes) throws IOException;

  /** Whether the system agreed to back every range with huge pages. */
  default boolean hugePages() {
    return false;
  }

  /** Gives the pages back. What the ranges show afterwards is undefined, but harmless. */
  void release();
}
