package io.spillcache.internal.nvm.device;

import java.util.Comparator;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Knows what each stretch of the log takes on disk, and from that how much log fits. It predicts
 * nothing: bytes that are not in a table yet count at full size, so the capacity has shrunk before
 * data that does not compress arrives. It takes no lock, since a write must not wait.
 */
final class RocksLedger {
  /** A table file of {@code bytes} that holds the log from {@code start} to {@code end}. */
  record Table(String file, long start, long end, long bytes) {}

  private final RocksSizes sizes;
  private volatile long capacity;

  /** Newest first. */
  private volatile Table[] tables = {};

  private final AtomicLong head = new AtomicLong();
  private final AtomicLong unflushed = new AtomicLong();

  /** The changes that the capacity does not show yet. Whoever makes the first reckons for all. */
  private final AtomicInteger changes = new AtomicInteger();

  RocksLedger(RocksSizes sizes) {
    this.sizes = sizes;
    this.capacity = sizes.plainCapacity();
  }

  long capacity() {
    return capacity;
  }

  /** Notes a write as soon as it is asked for. Never throws. */
  void accepted(long position, long bytes) {
    unflushed.addAndGet(bytes);
    raiseHead(position + bytes);
    changed();
  }

  /** Notes that accepted bytes have reached a table, or never will. Never throws. */
  void settled(long bytes) {
    unflushed.addAndGet(-bytes);
    changed();
  }

  void tablesAre(List<Table> live) {
    Table[] sorted =
        live.stream().sorted(Comparator.comparingLong(Table::end).reversed()).toArray(Table[]::new);
    if (sorted.length > 0) {
      raiseHead(sorted[0].end());
    }
    tables = sorted;
    changed();
  }

  long tableBytes() {
    long bytes = 0;
    for (Table table : tables) {
      bytes += table.bytes();
    }
    return bytes;
  }

  /** The position that must be discarded to free a table. */
  long oldestEnd() {
    Table[] now = tables;
    return now.length == 0 ? Long.MAX_VALUE : now[now.length - 1].end();
  }

  private void raiseHead(long end) {
    for (long seen = head.get(); seen < end && !head.compareAndSet(seen, end); ) {
      seen = head.get();
    }
  }

  private void changed() {
    if (sizes.compressed() && changes.getAndIncrement() == 0) {
      for (int seen = 1; seen != 0; seen = changes.addAndGet(-seen)) {
        capacity = reckon();
      }
    }
  }

  /** What fits is the newest tables that the disk has room for, and any room left at full size. */
  private long reckon() {
    long end = head.get();
    long pending = unflushed.get();
    long room = sizes.bytes() - pending - sizes.piece();
    long start = end - pending;
    for (Table table : tables) {
      if (table.bytes() > room) {
        break;
      }
      room -= table.bytes();
      start = Math.min(start, table.start());
    }
    long fits = (end - start + sizes.piece() + room) & -Device.BLOCK;
    return Math.max(sizes.plainCapacity(), Math.min(fits, sizes.span()));
  }
}
