package io.spillcache.internal.nvm.device;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import java.util.Comparator;
import java.util.List;

/**
 * Knows what each stretch of the log takes on disk, and from that how much log fits. It predicts
 * nothing: bytes that are not in a table yet count at full size, so the capacity has shrunk before
 * data that does not compress arrives. No I/O happens under its lock.
 */
final class RocksLedger {
  /** A table file of {@code bytes} that holds the log from {@code start} to {@code end}. */
  record Table(long start, long end, long bytes) {}

  private final RocksSizes sizes;
  private volatile long capacity;

  /** Newest first. */
  @GuardedBy("this")
  private List<Table> tables = List.of();

  @GuardedBy("this")
  private long head;

  @GuardedBy("this")
  private long unflushed;

  RocksLedger(RocksSizes sizes) {
    this.sizes = sizes;
    this.capacity = sizes.plainCapacity();
  }

  long capacity() {
    return capacity;
  }

  /** Notes a write as soon as it is asked for. */
  synchronized void accepted(long position, long bytes) {
    head = Math.max(head, position + bytes);
    unflushed += bytes;
    reckon();
  }

  /** Notes that accepted bytes have reached a table, or never will. */
  synchronized void settled(long bytes) {
    unflushed -= bytes;
    reckon();
  }

  synchronized void tablesAre(List<Table> live) {
    tables = live.stream().sorted(Comparator.comparingLong(Table::end).reversed()).toList();
    if (!tables.isEmpty()) {
      head = Math.max(head, tables.get(0).end());
    }
    reckon();
  }

  synchronized long tableBytes() {
    return tables.stream().mapToLong(Table::bytes).sum();
  }

  /** The position that must be discarded to free a table. */
  synchronized long oldestEnd() {
    return tables.isEmpty() ? Long.MAX_VALUE : tables.get(tables.size() - 1).end();
  }

  /** What fits is the newest tables that the disk has room for, and any room left at full size. */
  @GuardedBy("this")
  private void reckon() {
    long room = sizes.bytes() - unflushed - sizes.piece();
    long start = head - unflushed;
    for (Table table : tables) {
      if (table.bytes() > room) {
        break;
      }
      room -= table.bytes();
      start = Math.min(start, table.start());
    }
    long fits = (head - start + sizes.piece() + room) & -Device.BLOCK;
    capacity = Math.max(sizes.plainCapacity(), Math.min(fits, sizes.span()));
  }
}
