package io.spillcache.internal.core;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/** Private memory from {@code mmap}, resident only once it is touched. */
final class AnonymousMemory implements MemorySource {
  private final List<Mapping> mappings = new ArrayList<>();
  private final boolean wantsHuge;

  /** The ranges whose first page came huge, less those whose first page did not. */
  private int hugeLead;

  AnonymousMemory(boolean hugePages) {
    wantsHuge = hugePages;
  }

  @Override
  public synchronized Memory allocate(int bytes) throws IOException {
    Mapping mapping = Mapping.anonymous(bytes, wantsHuge);
    mappings.add(mapping);
    hugeLead += wantsHuge && mapping.startsWithHugePage() ? 1 : -1;
    return new Memory(mapping.buffer);
  }

  @Override
  public boolean isLazy() {
    return !wantsHuge;
  }

  @Override
  public synchronized boolean hugePages() {
    return hugeLead > 0;
  }

  @Override
  public synchronized void release() {
    mappings.forEach(Mapping::discard);
    mappings.clear();
  }
}
