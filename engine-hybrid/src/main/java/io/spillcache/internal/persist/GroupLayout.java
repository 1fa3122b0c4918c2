package io.spillcache.internal.persist;

import io.spillcache.internal.core.Runs;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * The layout of {@code spillcache.groups}, big-endian. Its version is the metadata's.
 *
 * <pre>
 *  0 long  magic number, "SPILLGRP"
 *  8 long  the two {@link Runs}
 * 24 int   the number of entries
 * 28 int   CRC32C of bytes 0 to 27
 * 32       entries: the prefix's length as a short, the prefix, and the state twice
 * </pre>
 *
 * A state is bornFrom and logFrom as longs, swept as a byte, and a CRC32C of the prefix and those.
 * One write replaces both copies, so wherever it is cut short, one of them is whole. Nothing counts
 * after the last entry, so a new one is appended before the header is written.
 */
final class GroupLayout {
  static final int HEADER_BYTES = 32;

  private static final long MAGIC = 0x5350494c4c475250L;
  private static final int STATE_BYTES = 2 * Long.BYTES + 1 + Integer.BYTES;

  private GroupLayout() {}

  static byte[] header(Runs runs, int entries) {
    ByteBuffer header = ByteBuffer.allocate(HEADER_BYTES).putLong(MAGIC);
    header.putLong(runs.kept()).putLong(runs.starting()).putInt(entries);
    CRC32C crc = new CRC32C();
    crc.update(header.array(), 0, header.position());
    return header.putInt((int) crc.getValue()).array();
  }

  static byte[] entry(GroupEnd end) {
    byte[] prefix = end.prefix();
    ByteBuffer entry = ByteBuffer.allocate(Short.BYTES + prefix.length + 2 * STATE_BYTES);
    entry.putShort((short) prefix.length).put(prefix);
    int checksum = checksum(end);
    for (int copy = 0; copy < 2; copy++) {
      entry.putLong(end.bornFrom()).putLong(end.logFrom());
      entry.put((byte) (end.swept() ? 1 : 0)).putInt(checksum);
    }
    return entry.array();
  }

  static int checksum(GroupEnd end) {
    CRC32C crc = new CRC32C();
    crc.update(end.prefix());
    ByteBuffer state = ByteBuffer.allocate(STATE_BYTES);
    state.putLong(end.bornFrom()).putLong(end.logFrom()).put((byte) (end.swept() ? 1 : 0));
    crc.update(state.flip());
    return (int) crc.getValue();
  }

  /** Every entry, or null unless the file is whole and is this run's. */
  static @Nullable List<GroupEnd> decode(byte[] file, long run) {
    if (file.length < HEADER_BYTES) {
      return null;
    }
    ByteBuffer bytes = ByteBuffer.wrap(file);
    Runs runs = new Runs(bytes.getLong(8), bytes.getLong(16));
    int entries = bytes.getInt(24);
    if (!runs.include(run)
        || !ByteBuffer.wrap(header(runs, entries)).equals(bytes.slice(0, HEADER_BYTES))) {
      return null;
    }
    bytes.position(HEADER_BYTES);
    List<GroupEnd> ends = new ArrayList<>();
    try {
      while (ends.size() < entries) {
        byte[] prefix = new byte[Short.toUnsignedInt(bytes.getShort())];
        bytes.get(prefix);
        GroupEnd first = state(prefix, bytes);
        GroupEnd second = state(prefix, bytes);
        GroupEnd whole = first != null ? first : second;
        if (whole == null) {
          return null;
        }
        ends.add(whole);
      }
    } catch (BufferUnderflowException | IllegalArgumentException malformed) {
      return null;
    }
    return ends;
  }

  private static @Nullable GroupEnd state(byte[] prefix, ByteBuffer bytes) {
    GroupEnd end = new GroupEnd(prefix, bytes.getLong(), bytes.getLong(), bytes.get() != 0);
    return bytes.getInt() == checksum(end) ? end : null;
  }
}
