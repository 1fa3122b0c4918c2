package io.spillcache.internal.bench.store;

import io.spillcache.internal.bench.work.Items;

/**
 * How large a store is.
 *
 * @param items the items that RAM must hold, for peers that are bounded by count or have an
 *     overhead of their own
 * @param ram Spillcache's RAM size, and that of the peers with a disk tier
 * @param flash the size of the disk tier, or 0 for none
 * @param presized whether peers may size their tables at the start, which Spillcache never does
 */
public record Sizing(int items, int valueSize, long ram, long flash, boolean presized) {
  /** What Spillcache is given for each item beyond key and value, unless a benchmark says. */
  private static final int ALLOWANCE = 64;

  /** RAM alone, with room for {@code items}. */
  public static Sizing ram(int items, int valueSize) {
    return new Sizing(items, valueSize, bytes(items, valueSize, ALLOWANCE), 0, true);
  }

  public static Sizing hybrid(long ram, long flash, int valueSize) {
    return new Sizing((int) (ram / valueSize), valueSize, ram, flash, true);
  }

  public Sizing withRam(long bytes) {
    return new Sizing(items, valueSize, bytes, flash, presized);
  }

  /** With tables that start small. */
  public Sizing growing() {
    return new Sizing(items, valueSize, ram, flash, false);
  }

  /** The bytes that the items take at {@code overhead} each. */
  long bytes(int overhead) {
    return bytes(items, valueSize, overhead);
  }

  private static long bytes(long items, int valueSize, int overhead) {
    return items * (Items.KEY_SIZE + valueSize + overhead);
  }
}
