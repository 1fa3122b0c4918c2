package io.spillcache.internal.record;

import io.spillcache.HybridCache;
import io.spillcache.internal.core.CacheClock;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.zip.CRC32C;

/**
 * A recording's bytes. Fixed-width numbers are big-endian, and "var" is seven bits a byte, low bits
 * first.
 *
 * <pre>
 * file     magic u64, the writer's process id u64, a block with the subject, blocks with events
 * block    length u32, CRC-32C u32, that many bytes
 * subject  version u8, key share f64, RAM, flash, write budget, items held: u64 each, admission
 * events   ending u8; reads, hits, writes, dropped events: u64 each, since the start; then each
 * event    kind u8, var milliseconds since the block's last event or 1970, id u64, var key size,
 *          var value size if it is a hit or a write, var time to live for a write or an expiry
 * </pre>
 */
final class RecordingLayout {
  /** "SPILLREC". */
  static final long MAGIC = 0x5350494c4c524543L;

  static final byte VERSION = 1;
  static final int START_BYTES = 2 * Long.BYTES;
  static final int FRAME_BYTES = 2 * Integer.BYTES;
  static final int MAX_BLOCK_BYTES = 64 << 10;

  /** Where a block's first event is. */
  static final int EVENTS_OFFSET = FRAME_BYTES + 1 + 4 * Long.BYTES;

  static final int MAX_EVENT_BYTES = 1 + 9 + Long.BYTES + 5 + 5 + 9;

  /** By the byte that stands for each. */
  static final List<Ending> ENDINGS = List.of(Ending.OPEN, Ending.CLOSED, Ending.FULL);

  private RecordingLayout() {}

  static boolean hasMagic(byte[] start) {
    return start.length >= Long.BYTES && ByteBuffer.wrap(start).getLong() == MAGIC;
  }

  /** Frames the block that ends at {@code end}. */
  static void seal(byte[] block, int end) {
    ByteBuffer.wrap(block).putInt(end - FRAME_BYTES).putInt(checksum(block, end));
  }

  static int checksum(byte[] block, int end) {
    CRC32C crc = new CRC32C();
    crc.update(block, FRAME_BYTES, end - FRAME_BYTES);
    return (int) crc.getValue();
  }

  static void putSubject(ByteBuffer out, Subject subject) {
    out.put(VERSION).putDouble(subject.keyShare());
    out.putLong(subject.ramBytes()).putLong(subject.nvmBytes());
    out.putLong(subject.writeBudget()).putLong(subject.itemsHeld());
    out.put(subject.admission().getBytes(StandardCharsets.US_ASCII));
  }

  /** Reads what follows the version. */
  static Subject subject(ByteBuffer in) {
    double keyShare = in.getDouble();
    long ramBytes = count(in);
    long nvmBytes = count(in);
    long writeBudget = count(in);
    long itemsHeld = count(in);
    String admission = StandardCharsets.US_ASCII.decode(in).toString();
    return new Subject(keyShare, ramBytes, nvmBytes, admission, writeBudget, itemsHeld);
  }

  static void putEvent(ByteBuffer out, Event event, long timeBefore) {
    out.put((byte) event.kind.position());
    putVar(out, event.time - timeBefore);
    out.putLong(event.id);
    putVar(out, event.keySize);
    if (event.kind.hasValue()) {
      putVar(out, event.size);
    }
    if (event.kind.hasTtl()) {
      putVar(out, event.ttl);
    }
  }

  /** Throws {@link IllegalArgumentException} or {@link BufferUnderflowException} if it is none. */
  static void event(ByteBuffer in, Event event, long timeBefore) {
    int kind = in.get();
    require(Event.Kind.exists(kind));
    event.kind = Event.Kind.at(kind);
    event.time = timeBefore + var(in, CacheClock.MAX_TIME - timeBefore);
    event.id = in.getLong();
    event.keySize = (int) var(in, HybridCache.MAX_KEY_SIZE);
    event.size = event.kind.hasValue() ? (int) var(in, Integer.MAX_VALUE) : 0;
    event.ttl = event.kind.hasTtl() ? var(in, CacheClock.MAX_TIME) : 0;
  }

  /** A u64 that is small enough to add up. */
  static long count(ByteBuffer in) {
    long count = in.getLong();
    require(count >= 0);
    return Math.min(count, 1L << 50);
  }

  static void require(boolean holds) {
    if (!holds) {
      throw new IllegalArgumentException("a field is out of range");
    }
  }

  private static void putVar(ByteBuffer out, long value) {
    for (; value >= 0x80; value >>>= 7) {
      out.put((byte) (value | 0x80));
    }
    out.put((byte) value);
  }

  private static long var(ByteBuffer in, long max) {
    long value = 0;
    for (int shift = 0; ; shift += 7) {
      require(shift < Long.SIZE - 1);
      byte next = in.get();
      value |= (next & 0x7fL) << shift;
      if (next >= 0) {
        require(value <= max);
        return value;
      }
    }
  }
}
