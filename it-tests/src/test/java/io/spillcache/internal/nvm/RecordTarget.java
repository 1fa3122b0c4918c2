package io.spillcache.internal.nvm;

import io.spillcache.internal.core.Invariant;
import io.spillcache.internal.core.Memory;
import io.spillcache.internal.it.fuzz.FuzzTarget;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.List;

/** A flash record, with its checksum mended. One that is accepted must be written back the same. */
public final class RecordTarget implements FuzzTarget {
  private static final int MAX_BYTES = 4096;
  private static final long POSITION = 5 << 20;

  private final RecordLayout layout = new RecordLayout(7, 1 << 20);
  private final Memory memory = Memory.direct(MAX_BYTES);
  private final Memory scratch = Memory.direct(2 * RecordLayout.HEADER_BYTES);
  private final int salt;

  public RecordTarget() {
    byte[] good = record(0);
    salt = littleEndian(good).getInt(0) ^ FuzzTarget.checksum(good, 8, good.length);
  }

  private static ByteBuffer littleEndian(byte[] bytes) {
    return ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
  }

  private byte[] record(int children) {
    ItemParts item = new ItemParts(Memory.direct(16));
    item.keyLength = 3;
    item.valueLength = 5;
    for (int child = 0; child < children; child++) {
      item.addChild(0, child, null);
    }
    return written(item);
  }

  private byte[] written(ItemParts item) {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    layout.write(
        new RecordLayout.Draft(item),
        POSITION,
        scratch,
        (from, at, bytes) -> out.writeBytes(from.getBytes(at, bytes)));
    return out.toByteArray();
  }

  @Override
  public List<byte[]> seeds() {
    return List.of(record(0), record(3));
  }

  @Override
  public boolean run(byte[] input) {
    byte[] bytes = Arrays.copyOf(input, Math.min(input.length, MAX_BYTES));
    int length = bytes.length < RecordLayout.HEADER_BYTES ? 0 : littleEndian(bytes).getInt(8);
    if (length >= 8 && length <= bytes.length) {
      littleEndian(bytes).putInt(0, FuzzTarget.checksum(bytes, 8, length) ^ salt);
    }
    // At the very end, so that a read beyond the input throws.
    int offset = MAX_BYTES - bytes.length;
    memory.putBytes(offset, bytes);
    ItemParts item = layout.read(memory, offset, bytes.length, POSITION);
    Invariant.holds(
        item == null || Arrays.equals(written(item), Arrays.copyOf(bytes, length)),
        "an item differs from its record",
        length);
    return item != null;
  }
}
