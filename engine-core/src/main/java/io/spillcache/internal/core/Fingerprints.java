package io.spillcache.internal.core;

/**
 * Remembers roughly the last so many hashes that were added, in two bytes each. Each long is a
 * queue of four fingerprints. Not thread-safe.
 */
public final class Fingerprints {
  private static final long LANE_LOW_BITS = 0x0001_0001_0001_0001L;
  private static final long LANE_HIGH_BITS = LANE_LOW_BITS << 15;

  private final Memory memory;
  private final int offset;
  private final int maxGroups;
  private int groups;

  /** A table in {@code bytes} of memory that is zeroed, or holds an earlier table. */
  public Fingerprints(Memory memory, int offset, int bytes) {
    this.memory = memory;
    this.offset = offset;
    maxGroups = bytes / Long.BYTES;
    groups = 1;
  }

  /**
   * Sets how many hashes to remember, as far as the memory allows. A new size forgets about as many
   * as it differs by, so it is taken on only when it is a sixteenth off.
   */
  public void resize(long hashes) {
    int wanted = (int) Math.max(1, Math.min(maxGroups, hashes / 4));
    if (Math.abs(wanted - groups) > groups / 16) {
      groups = wanted;
    }
  }

  /** How many hashes are remembered; {@link #resize} restores it. */
  public long size() {
    return 4L * groups;
  }

  public void preload(long hash) {
    memory.preload(groupOf(hash));
  }

  public void add(long hash) {
    int group = groupOf(hash);
    memory.putLong(group, memory.getLong(group) << 16 | fingerprintOf(hash));
  }

  /** Forgets a hash, and tells whether it was remembered. Wrong once in 16,000 times. */
  public boolean remove(long hash) {
    int group = groupOf(hash);
    long lanes = memory.getLong(group);
    long difference = lanes ^ (fingerprintOf(hash) * LANE_LOW_BITS);
    long equal = (difference - LANE_LOW_BITS) & ~difference & LANE_HIGH_BITS;
    if (equal == 0) {
      return false;
    }
    memory.putLong(group, lanes & ~(0xffffL << (Long.numberOfTrailingZeros(equal) - 15)));
    return true;
  }

  // Multiplied, because the hashes of one shard or one sample agree in some of their bits.
  private int groupOf(long hash) {
    int lowerHalf = Integer.highestOneBit(groups);
    int group = (int) ((hash * 0x9e3779b97f4a7c15L) >>> 32) & (2 * lowerHalf - 1);
    // As in linear hashing, so that most hashes keep their group when the size changes.
    return offset + (group < groups ? group : group - lowerHalf) * Long.BYTES;
  }

  private static long fingerprintOf(long hash) {
    return Math.max(1, (hash >>> 16) & 0xffff);
  }
}
