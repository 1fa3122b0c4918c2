package io.spillcache.internal.nvm;

import io.spillcache.internal.nvm.device.Device;
import java.util.Arrays;

/**
 * What the index knows of a record, in a long that is 0 for none: its position in the log, roughly
 * how many blocks it touches (6 bits), whether it was hit (1), and whether its item is in RAM (1).
 */
public final class Ref {
  static final int DETAIL_BITS = 8;
  static final long DETAIL_MASK = (1 << DETAIL_BITS) - 1;
  static final long IN_RAM = 1;
  static final long HIT = 2;

  /** Blocks by size class: exact to 16, then in steps of a quarter. */
  private static final int[] BLOCKS = new int[64];

  static {
    for (int i = 1; i < BLOCKS.length; i++) {
      BLOCKS[i] = i <= 16 ? i : BLOCKS[i - 1] + BLOCKS[i - 1] / 4;
    }
  }

  private Ref() {}

  static long of(long position, int recordBytes) {
    int blocks = (int) ((position % Device.BLOCK + recordBytes + Device.BLOCK - 1) / Device.BLOCK);
    int found = blocks <= 16 ? blocks : Arrays.binarySearch(BLOCKS, blocks);
    return at(position, (long) (found >= 0 ? found : -found - 1) << 2);
  }

  static long at(long position, long details) {
    return (position << (DETAIL_BITS - 4)) | details;
  }

  public static long position(long ref) {
    return (ref >>> DETAIL_BITS) << 4;
  }

  /** The start of the blocks to read. */
  static long readStart(long ref) {
    return position(ref) & -Device.BLOCK;
  }

  /** The length of the blocks to read, which is at least the record's. */
  public static int readBytes(long ref) {
    return (int) Math.min(1 << 30, (long) BLOCKS[(int) (ref & DETAIL_MASK) >>> 2] * Device.BLOCK);
  }

  static boolean isInRam(long ref) {
    return (ref & IN_RAM) != 0;
  }

  static boolean wasHit(long ref) {
    return (ref & HIT) != 0;
  }

  /** Whether both name the same record, whatever their flags. */
  public static boolean same(long ref, long other) {
    return ((ref ^ other) & ~(IN_RAM | HIT)) == 0;
  }
}
