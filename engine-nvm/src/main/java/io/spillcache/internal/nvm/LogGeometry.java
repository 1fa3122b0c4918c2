package io.spillcache.internal.nvm;

import io.spillcache.internal.nvm.device.Device;

/**
 * The sizes that follow from a flash tier's configuration. The log is written a segment at a time
 * and reclaimed a region at a time, and a record may cross the bounds of both. Stored caches depend
 * on these formulas: see docs/formats.md before changing one.
 *
 * @param bytes the configured size
 * @param span how much log the device can hold, a multiple of the segment size
 */
public record LogGeometry(long bytes, long span) {
  private static final int REGIONS = 128;

  /** The geometry of a file, whose first block is its label. */
  public static LogGeometry ofFile(long bytes) {
    return ofFiles(1, bytes);
  }

  /** The geometry of files that each have a label, and take the segments in turn. */
  public static LogGeometry ofFiles(int files, long bytesEach) {
    long bytes = files * bytesEach;
    return new LogGeometry(bytes, files * ((bytesEach - Device.BLOCK) & -segmentBytes(bytes)));
  }

  private static int segmentBytes(long bytes) {
    return (int) Math.max(16 << 10, Math.min(1 << 20, Long.highestOneBit(bytes / 64)));
  }

  public int segmentBytes() {
    return segmentBytes(bytes);
  }

  public long regionBytes() {
    return Math.max(segmentBytes(), (span / REGIONS) & -segmentBytes());
  }

  /** Room that spills leave to the items that reclaim writes again. */
  public long reserveBytes() {
    return regionBytes() / 2;
  }

  /** What can be written before anything must go for it. The region that reclaim freed is not. */
  public long room(long capacity, long tail, long head) {
    return capacity - (head - tail) - reserveBytes() - (tail == 0 ? 1 : 2) * regionBytes();
  }

  public long maxRecordBytes() {
    return bytes / 4;
  }

  /**
   * Records start at multiples of this: 16 up to 4 GiB, and twice as much for each fourfold size.
   * Coarser locations leave an index entry more bits of the hash.
   */
  public int alignment() {
    return 16 << (Math.max(0, spanBits() - 31) / 2);
  }

  /** What a record takes in the log. */
  public int aligned(int recordBytes) {
    return (recordBytes + alignment() - 1) & -alignment();
  }

  public int locationBits() {
    return spanBits() - Integer.numberOfTrailingZeros(alignment());
  }

  /** The bits of the hash that an index entry holds. */
  public int tagBits() {
    return Math.min(32, Long.SIZE - Ref.DETAIL_BITS - locationBits());
  }

  /**
   * The bits of the hash that choose an index partition. With the tag they keep collisions under 1
   * in 10,000 in a log full of records ten times the alignment, and partitions quick to rebuild.
   */
  public int partitionBits() {
    return Math.max(4, Math.max(2 * locationBits() - 46, locationBits() - 19));
  }

  public int indexChunkBytes() {
    return (int) Math.max(64 << 10, Math.min(16 << 20, Long.highestOneBit(span / 4096)));
  }

  /** What the index takes before it has any entry. */
  public int emptyIndexBytes() {
    return IndexHeader.bytes(1 << partitionBits());
  }

  private int spanBits() {
    return Long.SIZE - Long.numberOfLeadingZeros(span - 1);
  }
}
