package io.spillcache.internal.core;

import java.io.IOException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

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

  /** Whether a page takes memory only once it is touched. */
  default boolean isLazy() {
    return false;
  }

  /** Whether the process got huge pages for most of the ranges. */
  default boolean hugePages() {
    return false;
  }

  /** The directory of the files behind the ranges, if that is on a disk. */
  default @Nullable Path directoryOnDisk() {
    return null;
  }

  /** Gives the pages back. What the ranges show afterwards is undefined, but harmless. */
  void release();
}
