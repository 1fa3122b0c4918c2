package io.spillcache.internal.nvm;

import io.spillcache.internal.core.Memory;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * The layout of a record in the log, little-endian.
 *
 * <pre>
 *  0 int   CRC32C from byte 8 on, xor the low half of the log's id, the offset in the region / 16,
 *          and the sequence number times 0x9e3779b9
 *  4 int   sequence number of the region in which the record starts
 *  8 int   the record's length
 * 12 int   the value's length
 * 16 long  key length (16 bits), creation time (48)
 * 24 long  pool (16 bits), expiry or 0 (48)
 * 32       key, value, and for each child, newest first, an int length and its value
 * </pre>
 */
public final class RecordLayout {
  public static final int HEADER_BYTES = 32;

  private static final int SEQUENCE = 4;
  private static final int LENGTH = 8;
  private static final int VALUE_LENGTH = 12;
  private static final int KEY_AND_CREATED = 16;
  private static final int POOL_AND_EXPIRY = 24;

  /** Where a record's bytes go, in order. */
  @FunctionalInterface
  interface Sink {
    void put(Memory from, int offset, int bytes);
  }

  /** All of a record that is known before its place is. The item must not change meanwhile. */
  static final class Draft {
    final ItemParts item;

    /** The header from the record's length on, and room for a child's length. */
    private final ByteBuffer description =
        ByteBuffer.allocate(HEADER_BYTES - LENGTH + Integer.BYTES).order(ByteOrder.LITTLE_ENDIAN);

    private final ByteBuffer window;
    private final CRC32C crc = new CRC32C();

    Draft(ItemParts item) {
      this.item = item;
      window = item.memory.slice(0, item.memory.size());
      update();
    }

    /** Describes the item as it is now, with no allocation. */
    void update() {
      description
          .clear()
          .putInt(bytes())
          .putInt(item.valueLength)
          .putLong((item.created << 16) | item.keyLength)
          .putLong((item.expiry << 16) | item.pool);
      int described = description.position();
      crc.reset();
      crc.update(description.array(), 0, described);
      if (item.valueArray == null) {
        sum(item.keyOffset, item.keyLength + item.valueLength, null);
      } else {
        sum(item.keyOffset, item.keyLength, null);
        sum(0, item.valueLength, item.valueArray);
      }
      for (int child = 0; child < item.childCount(); child++) {
        description.putInt(described, item.childLength(child));
        crc.update(description.array(), described, Integer.BYTES);
        sum(item.childOffset(child), item.childLength(child), item.childArray(child));
      }
    }

    private void sum(int offset, int bytes, byte @Nullable [] array) {
      if (array == null) {
        crc.update(window.limit(offset + bytes).position(offset));
      } else {
        crc.update(array, 0, bytes);
      }
    }

    int bytes() {
      return RecordLayout.bytes(item);
    }
  }

  private final int salt;
  private final long regionBytes;

  RecordLayout(long logId, long regionBytes) {
    salt = (int) logId;
    this.regionBytes = regionBytes;
  }

  /** The length of the record of an item without a chain, before alignment. */
  public static int bytes(int keyLength, int valueLength) {
    return HEADER_BYTES + keyLength + valueLength;
  }

  static int bytes(ItemParts item) {
    return bytes(item.keyLength, item.valueLength)
        + item.childCount() * Integer.BYTES
        + item.childBytes();
  }

  /**
   * Gives {@code sink} the record for a position. {@code scratch} has room for a header and an int.
   */
  void write(Draft record, long position, Memory scratch, Sink sink) {
    ItemParts item = record.item;
    scratch.putInt(0, (int) record.crc.getValue() ^ saltOf(position, sequenceOf(position)));
    scratch.putInt(SEQUENCE, sequenceOf(position));
    scratch.copyFrom(LENGTH, record.description, 0, HEADER_BYTES - LENGTH);
    sink.put(scratch, 0, HEADER_BYTES);
    if (item.valueArray == null) {
      sink.put(item.memory, item.keyOffset, item.keyLength + item.valueLength);
    } else {
      sink.put(item.memory, item.keyOffset, item.keyLength);
      write(item.valueArray, scratch, sink);
    }
    for (int child = 0; child < item.childCount(); child++) {
      scratch.putInt(HEADER_BYTES, item.childLength(child));
      sink.put(scratch, HEADER_BYTES, Integer.BYTES);
      byte[] array = item.childArray(child);
      if (array == null) {
        sink.put(item.memory, item.childOffset(child), item.childLength(child));
      } else {
        write(array, scratch, sink);
      }
    }
  }

  private static void write(byte[] array, Memory scratch, Sink sink) {
    for (int done = 0; done < array.length; done += scratch.size()) {
      int piece = Math.min(scratch.size(), array.length - done);
      scratch.putBytes(0, array, done, piece);
      sink.put(scratch, 0, piece);
    }
  }

  /**
   * The item at {@code offset}, or null unless that is the whole record written at {@code
   * position}.
   */
  @Nullable ItemParts read(Memory memory, int offset, int available, long position) {
    if (available < HEADER_BYTES) {
      return null;
    }
    int length = memory.getInt(offset + LENGTH);
    if (length <= HEADER_BYTES || length > available) {
      return null;
    }
    // A record of an earlier lap has a good checksum too, and may be an older value of the same
    // key.
    int sequence = memory.getInt(offset + SEQUENCE);
    if (sequence != sequenceOf(position)) {
      return null;
    }
    CRC32C crc = new CRC32C();
    crc.update(memory.slice(offset + LENGTH, length - LENGTH));
    return memory.getInt(offset) == ((int) crc.getValue() ^ saltOf(position, sequence))
        ? parse(memory, offset, offset + length)
        : null;
  }

  private static @Nullable ItemParts parse(Memory memory, int offset, int end) {
    ItemParts item = new ItemParts(memory);
    item.keyOffset = offset + HEADER_BYTES;
    item.keyLength = (int) memory.getLong(offset + KEY_AND_CREATED) & 0xffff;
    item.created = memory.getLong(offset + KEY_AND_CREATED) >>> 16;
    item.pool = (int) memory.getLong(offset + POOL_AND_EXPIRY) & 0xffff;
    item.expiry = memory.getLong(offset + POOL_AND_EXPIRY) >>> 16;
    item.valueLength = memory.getInt(offset + VALUE_LENGTH);
    if (item.keyLength == 0
        || item.valueLength < 0
        || item.valueLength > end - item.valueOffset()) {
      return null;
    }
    for (int at = item.valueOffset() + item.valueLength; at < end; ) {
      int length = end - at < Integer.BYTES ? -1 : memory.getInt(at);
      at += Integer.BYTES;
      if (length < 0 || length > end - at) {
        return null;
      }
      item.addChild(at, length, null);
      at += length;
    }
    return item;
  }

  /** Ties a record to its place: a buffer may hold one from elsewhere. */
  private int saltOf(long position, int sequence) {
    return salt ^ (int) ((position % regionBytes) >>> 4) ^ (sequence * 0x9e3779b9);
  }

  private int sequenceOf(long position) {
    return (int) (position / regionBytes);
  }
}
