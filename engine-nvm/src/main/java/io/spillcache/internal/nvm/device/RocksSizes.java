package io.spillcache.internal.nvm.device;

/**
 * How a RocksDB device divides the {@code bytes} of disk that it is given. Touches no RocksDB
 * class.
 *
 * <p>The directory may take 1.15 times that. Beyond {@link #dataLimit()} it needs three tables'
 * worth for each flush at worst, and one more: the flush's write-ahead log and its new table; and
 * if the process is killed just then, the table that recovery makes of each log, the current
 * included.
 */
record RocksSizes(long bytes, boolean compressed) {
  /** The memtables that are flushed at once, so that one is built while the other is synced. */
  static final int FLUSHES = 2;

  private static final long MIB = 1 << 20;
  private static final int MAX_GAIN = 4;

  /** MANIFEST, OPTIONS and LOG, each with its predecessor. */
  private static final long BOOKKEEPING = 256 << 10;

  static RocksSizes of(long bytes, String compression) {
    if (bytes < MIB || bytes > Long.MAX_VALUE / (2 * MAX_GAIN)) {
      throw new IllegalArgumentException(
          "RocksDB takes from 1 MiB to 1 EiB, not " + bytes + " bytes");
    }
    return switch (compression) {
      case "NONE" -> new RocksSizes(bytes, false);
      case "LZ4", "ZSTD" -> new RocksSizes(bytes, true);
      default ->
          throw new IllegalArgumentException(
              "Compression is NONE, LZ4 or ZSTD, not " + compression);
    };
  }

  /** The log that fits however badly it compresses. */
  long plainCapacity() {
    return bytes / MIB * MIB;
  }

  long span() {
    return compressed ? MAX_GAIN * plainCapacity() : plainCapacity();
  }

  /** The log that one memtable, and so one table, holds. It grows to keep open files near 2,000. */
  long table() {
    return Math.max(Math.min(bytes / 80, 16 * MIB), span() / 2048) / Device.BLOCK * Device.BLOCK;
  }

  /** The most that the log may hold back in the piece that it is filling. */
  long piece() {
    return Math.min(MIB, span() / 64);
  }

  /**
   * The most that tables and the current memtable may take. Never less than a full log needs, with
   * RocksDB's framing and a half-discarded oldest table: that is why the bound has a minimum size.
   */
  long dataLimit() {
    long bounded = bytes + bytes / 20 * 3 - table() * (30 * FLUSHES + 11) / 10 - BOOKKEEPING;
    return Math.max(bounded, bytes + bytes / 40 + table());
  }
}
