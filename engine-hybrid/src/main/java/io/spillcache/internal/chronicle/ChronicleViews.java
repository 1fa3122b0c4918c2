package io.spillcache.internal.chronicle;

import java.nio.ByteBuffer;
import java.util.function.BooleanSupplier;
import net.openhft.chronicle.bytes.Bytes;

/** Shows an item's memory as Chronicle Bytes. */
public final class ChronicleViews {
  static {
    QuietStart.chronicle();
  }

  private ChronicleViews() {}

  /**
   * A view of the buffer's remaining bytes, which refuses access once {@code open} is false. A
   * read-only buffer gives a read-only view, readable from 0 to the size. Any other gives one with
   * both positions at 0, as is usual for Bytes that are to be written.
   */
  public static Bytes<?> of(ByteBuffer memory, BooleanSupplier open) {
    return ItemBytes.over(new ItemStore(new GuardedMemory(memory, open)));
  }
}
