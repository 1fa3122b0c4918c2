package io.spillcache.internal.nvm;

import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;

/**
 * One of the two imagined logs of a {@link Trial}. It is only a head, counted in ticks: a key is in
 * the log until the head reaches the tick that the key's entry has for it.
 */
final class TrialLog {
  /** The ticks that it takes to write the whole log once. */
  static final int LAP = 24;

  static final int FIELD_BITS = 7;

  /** What is left of a key that has long gone, or was never here. */
  static final int GONE = -LAP;

  private static final int MASK = (1 << FIELD_BITS) - 1;

  /** A field tells this many ticks past, and the rest of its range ahead. */
  private static final int PAST = 3 * LAP;

  /** Reclaim takes rewrites region by region, so few can be saved up. */
  private static final double MAX_SAVED_REWRITES = LAP / 10.0;

  private final int shift;
  private double head;
  private double rewriteRoom;

  /** A log whose field in an entry starts at this bit. */
  TrialLog(int shift) {
    this.shift = shift;
  }

  long tick() {
    return (long) head;
  }

  /** The ticks until an entry's key leaves the log, which is 0 or less if it has. */
  int left(int entry) {
    return (((entry >>> shift) - (int) tick() + PAST) & MASK) - PAST;
  }

  int withLeft(int entry, int left) {
    return (entry & ~(MASK << shift)) | (((int) tick() + left) & MASK) << shift;
  }

  boolean holds(int entry) {
    return left(entry) > 0;
  }

  /** Writes a record that is so many ticks long, and returns its new entry. */
  int write(int entry, double length) {
    head += length;
    rewriteRoom = Math.min(MAX_SAVED_REWRITES, rewriteRoom + length);
    return withLeft(entry, LAP);
  }

  /** A hit earns one more lap, as {@link RewritePolicy} has it. The rewrite is counted at once. */
  int hit(int entry, double length) {
    int left = left(entry);
    if (left > LAP || rewriteRoom <= 0) {
      return entry;
    }
    int rewritten = withLeft(entry, left + LAP);
    head += length;
    rewriteRoom -= length;
    return rewritten;
  }

  /** Keeps the field of a key that has gone from wrapping round. Due once a lap. */
  int tidy(int entry) {
    return withLeft(entry, Math.max(GONE, left(entry)));
  }

  void save(DataOutput out) throws IOException {
    out.writeDouble(head);
    out.writeDouble(rewriteRoom);
  }

  void restore(DataInput in) throws IOException {
    head = in.readDouble();
    rewriteRoom = in.readDouble();
  }
}
