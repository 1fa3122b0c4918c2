package io.spillcache.internal.nvm;

import io.spillcache.internal.core.Runs;
import io.spillcache.internal.nvm.device.Device;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * The layout of the block that marks a flash file, or a RocksDB directory, as a cache's.
 * Big-endian.
 *
 * <pre>
 *  0 long  magic number, "SPILLNVM"
 *  8 long  the holder's process id
 * 16 int   version
 * 20 long  the log's id, random for each log that starts empty
 * 28 long  generation: how many times a cache has started on this log
 * 36 long  the two {@link Runs}; not in version 1
 * 52 int   CRC32C of the bytes from 16 to here
 * </pre>
 *
 * The version covers the label, the log's geometry and {@link RecordLayout}.
 *
 * @param runs null in a label of version 1
 */
public record FlashLabel(long logId, long generation, @Nullable Runs runs) {
  public static final int VERSION = 2;

  static final long MAGIC = 0x5350494c4c4e564dL;

  private static final int CHECKED = 16;
  private static final int FIRST_CHECKSUM = 36;
  private static final int CHECKSUM = 52;

  static final int MAX_BYTES = CHECKSUM + Integer.BYTES;

  /** The label of the file so many places on, where a log has several: its id is that much more. */
  FlashLabel shifted(int places) {
    return new FlashLabel(logId + places, generation, runs);
  }

  /** A first block that names no log, but lets a cache use the device again. */
  static byte[] disowned() {
    return ByteBuffer.allocate(Device.BLOCK).putLong(MAGIC).array();
  }

  /** Whether a file that starts with these bytes is a cache's, even if it was cut short. */
  static boolean isOurs(byte[] start) {
    int length = Math.min(start.length, Long.BYTES);
    return Arrays.equals(
        start, 0, length, ByteBuffer.allocate(Long.BYTES).putLong(MAGIC).array(), 0, length);
  }

  /** The label in a file's first bytes, or null unless it is whole and of a known version. */
  public static @Nullable FlashLabel decode(byte[] start) {
    ByteBuffer bytes = ByteBuffer.wrap(start);
    if (start.length < CHECKSUM + Integer.BYTES || !isOurs(start)) {
      return null;
    }
    int version = bytes.getInt(CHECKED);
    int end = version == 1 ? FIRST_CHECKSUM : CHECKSUM;
    if (version < 1 || version > VERSION || bytes.getInt(end) != checksum(start, end)) {
      return null;
    }
    return new FlashLabel(
        bytes.getLong(20),
        bytes.getLong(28),
        version == 1 ? null : new Runs(bytes.getLong(36), bytes.getLong(44)));
  }

  byte[] encode() {
    ByteBuffer bytes = ByteBuffer.allocate(Device.BLOCK);
    bytes
        .putLong(MAGIC)
        .putLong(ProcessHandle.current().pid())
        .putInt(runs == null ? 1 : VERSION)
        .putLong(logId)
        .putLong(generation);
    if (runs != null) {
      bytes.putLong(runs.kept()).putLong(runs.starting());
    }
    return bytes.putInt(checksum(bytes.array(), bytes.position())).array();
  }

  private static int checksum(byte[] label, int end) {
    CRC32C crc = new CRC32C();
    crc.update(label, CHECKED, end - CHECKED);
    return (int) crc.getValue();
  }
}
