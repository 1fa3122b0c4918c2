package io.spillcache.internal.core;

/**
 * Remembers roughly the last so many hashes that were added. Each long is a queue of lanes, and a
 * lane holds a fingerprint above a stamp of the caller's. Threads that race may lose an entry, and
 * nothing worse.
 */
public final class Fingerprints {
  /** What {@link #take} gives for a hash that is not remembered. */
  public static final int ABSENT = -1;

  private static final long MIXER = 0x9e3779b97f4a7c15L;
  private static final int MAX_DRAWS = 6;

  private final Memory memory;
  private final int offset;
  private final int maxGroups;
  private final int laneBits;
  private final int lanes;
  private final long laneMask;
  private final long stampMask;
  private final long laneLowBits;
  private int groups = 1;

  /**
   * A table in {@code bytes} of memory that is zeroed, or holds an earlier table.
   *
   * @param laneBits 8 or 16, of which the fingerprint has all but {@code stampBits}
   */
  public Fingerprints(Memory memory, int offset, int bytes, int laneBits, int stampBits) {
    this.memory = memory;
    this.offset = offset;
    this.laneBits = laneBits;
    maxGroups = bytes / Long.BYTES;
    lanes = Long.SIZE / laneBits;
    laneMask = (1L << laneBits) - 1;
    stampMask = (1L << stampBits) - 1;
    laneLowBits = Long.divideUnsigned(-1, laneMask);
  }

  /**
   * Sets how many hashes to remember, as far as the memory allows. A new size forgets about as many
   * as it differs by, so it is taken on only when it is a sixteenth off.
   */
  public void resize(long hashes) {
    int wanted =
        (int) Math.max(1, Math.min(maxGroups, hashes >> Integer.numberOfTrailingZeros(lanes)));
    if (Math.abs(wanted - groups) > groups / 16) {
      groups = wanted;
    }
  }

  /** How many hashes are remembered; {@link #resize} restores it. */
  public long size() {
    return (long) lanes * groups;
  }

  /** The memory in use, from the table's start. */
  public int bytes() {
    return groups * Long.BYTES;
  }

  public void preload(long hash) {
    memory.preload(groupOf(hash));
  }

  /** Remembers a hash, with the low bits of a stamp. */
  public void add(long hash, int stamp) {
    int group = groupOf(hash);
    memory.putLong(
        group, memory.getLong(group) << laneBits | fingerprintOf(hash) | (stamp & stampMask));
  }

  /**
   * Forgets a hash, and returns its stamp or {@link #ABSENT}. It finds a stranger as often as one
   * of a long's fingerprints agrees by chance.
   */
  public int take(long hash) {
    int group = groupOf(hash);
    long queue = memory.getLong(group);
    long difference = (queue & ~(stampMask * laneLowBits)) ^ (fingerprintOf(hash) * laneLowBits);
    long equal = (difference - laneLowBits) & ~difference & (laneLowBits << (laneBits - 1));
    if (equal == 0) {
      return ABSENT;
    }
    int shift = Long.numberOfTrailingZeros(equal) - (laneBits - 1);
    memory.putLong(group, queue & ~(laneMask << shift));
    return (int) (queue >>> shift & stampMask);
  }

  /**
   * Spreads hashes evenly over any number of groups, and most keep theirs when it changes. A draw
   * beyond the last group is repeated, and one in the lower half stands for the first draw's place
   * there.
   */
  private int groupOf(long hash) {
    int count = groups;
    int lowerHalf = Integer.highestOneBit(count);
    // Multiplied, because the hashes of one shard or one sample agree in some of their bits.
    long draw = hash * MIXER;
    int home = (int) (draw >>> 32) & (lowerHalf - 1);
    for (int i = 0; i < MAX_DRAWS; i++, draw = (draw ^ (draw >>> 29)) * MIXER) {
      int group = (int) (draw >>> 32) & (2 * lowerHalf - 1);
      if (group < count) {
        return offset + (group < lowerHalf ? home : group) * Long.BYTES;
      }
    }
    return offset + home * Long.BYTES;
  }

  private long fingerprintOf(long hash) {
    return Math.max(stampMask + 1, (hash >>> 16) & laneMask & ~stampMask);
  }
}
