package io.spillcache.internal.core;

import java.io.IOException;
import java.lang.ref.Cleaner;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;

/** Private memory from {@code mmap}, resident only once it is touched. */
final class AnonymousMemory implements MemorySource {
  private static final Cleaner CLEANER =
      Cleaner.create(task -> new Thread(task, "spillcache-unmapper"));

  private final List<ByteBuffer> ranges = new ArrayList<>();
  private final boolean wantsHuge;
  private boolean gotHuge;

  AnonymousMemory(boolean hugePages) {
    wantsHuge = hugePages;
    gotHuge = hugePages;
  }

  @Override
  public synchronized Memory allocate(int bytes) throws IOException {
    long alignment = wantsHuge ? Pages.HUGE : 1;
    long mapped = bytes + alignment - 1;
    long address = Pages.map(mapped);
    ByteBuffer range = Libc.bufferAt((address + alignment - 1) & -alignment, bytes);
    CLEANER.register(range, () -> Libc.munmap(address, mapped));
    ranges.add(range);
    if (wantsHuge) {
      gotHuge &= Pages.adviseHuge(range, "enabled");
    }
    return new Memory(range);
  }

  @Override
  public synchronized boolean hugePages() {
    return gotHuge;
  }

  @Override
  public synchronized void release() {
    ranges.forEach(Pages::discard);
    ranges.clear();
  }
}
