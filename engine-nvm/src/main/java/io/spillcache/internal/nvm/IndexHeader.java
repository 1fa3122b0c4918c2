package io.spillcache.internal.nvm;

import io.spillcache.internal.core.CacheClock;
import io.spillcache.internal.core.Memory;

/**
 * The layout of the start of a flash index, little-endian. It is kept current, with single stores.
 *
 * <pre>
 *    0 long   tail: no entry is below this position
 *  128 long   head: no position from here on was ever used
 *  256 long   durable: all below has reached the device
 *  384 long   entries whose item is in RAM too, as of a clean shutdown
 *  512 long   the lead of the cache's clock; 0 in version 1
 *  520 long   that clock's latest time; 0 in version 1
 * 4096 int[]  entries in each partition
 * </pre>
 */
public final class IndexHeader {
  private static final int TAIL = 0;
  private static final int HEAD = 128;
  private static final int DURABLE = 256;
  private static final int IN_RAM = 384;
  private static final int CLOCK_LEAD = 512;
  private static final int CLOCK_LATEST = 520;
  private static final int COUNTS = 4096;

  private final Memory memory;

  IndexHeader(Memory memory) {
    this.memory = memory;
  }

  static int bytes(int partitions) {
    return (COUNTS + partitions * Integer.BYTES + 4095) & -4096;
  }

  long tail() {
    return memory.getLongAcquire(TAIL);
  }

  void setTail(long position) {
    memory.putLongRelease(TAIL, position);
  }

  long head() {
    return memory.getLongAcquire(HEAD);
  }

  void setHead(long position) {
    memory.putLongRelease(HEAD, position);
  }

  long durable() {
    return memory.getLongAcquire(DURABLE);
  }

  void setDurable(long position) {
    memory.putLongRelease(DURABLE, position);
  }

  long inRam() {
    return memory.getLong(IN_RAM);
  }

  void setInRam(long entries) {
    memory.putLong(IN_RAM, entries);
  }

  /** Notes the time for a start after a kill. */
  public void recordTime(CacheClock clock) {
    long latest = clock.latest();
    memory.putLongRelease(CLOCK_LEAD, clock.lead());
    memory.putLongRelease(CLOCK_LATEST, latest);
  }

  /** Lets a clock go on from what {@link #recordTime} last noted. */
  public void resumeTime(CacheClock clock) {
    clock.resume(memory.getLong(CLOCK_LEAD), memory.getLong(CLOCK_LATEST));
  }

  /** Lets an empty log begin at the start of a region. */
  void startAt(long position) {
    setTail(position);
    setHead(position);
    setDurable(position);
  }

  void copyPositionsAndTime(IndexHeader from) {
    for (int field : new int[] {TAIL, HEAD, DURABLE, CLOCK_LEAD, CLOCK_LATEST}) {
      memory.putLong(field, from.memory.getLong(field));
    }
  }

  int count(int partition) {
    return memory.getInt(COUNTS + partition * Integer.BYTES);
  }

  void setCount(int partition, int entries) {
    memory.putInt(COUNTS + partition * Integer.BYTES, entries);
  }
}
