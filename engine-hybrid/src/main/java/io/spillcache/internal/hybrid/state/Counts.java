package io.spillcache.internal.hybrid.state;

import io.spillcache.internal.core.Counters;
import io.spillcache.internal.record.Event.Kind;
import io.spillcache.internal.record.Recorder;
import org.jspecify.annotations.Nullable;

/** The counts that the hot path keeps, and its way to a recorder. Counting never throws. */
public final class Counts {
  private static final int RAM_HITS = 0;
  private static final int NVM_HITS = 1;
  private static final int MISSES = 2;
  private static final int PUTS = 3;

  // The life cycle's, in the same stripes so that a call touches one line for both.
  static final int HANDLES = 4;
  static final int VISITORS = 5;

  final Counters counters = new Counters();

  private volatile @Nullable Recorder recorder;

  /**
   * Counts a lookup that did not go to flash. {@code size} is negative for a miss. No lock is held.
   */
  public void lookedUp(byte[] key, int size) {
    add(size >= 0 ? RAM_HITS : MISSES, 1);
    Recorder told = recorder;
    if (told != null) {
      told.lookedUp(key, size);
    }
  }

  /** Counts the RAM hits and misses of a batch, whose other lengths are below -1. */
  public void lookedUp(byte[][] keys, int[] lengths, int ramHits, int misses) {
    add(RAM_HITS, ramHits);
    add(MISSES, misses);
    Recorder told = recorder;
    for (int i = 0; told != null && i < keys.length; i++) {
      if (lengths[i] >= -1) {
        told.lookedUp(keys[i], lengths[i]);
      }
    }
  }

  /** Counts a lookup that took a lock, or went to flash. */
  public void settled(byte[] key, int size, boolean wentToFlash) {
    add(size < 0 ? MISSES : wentToFlash ? NVM_HITS : RAM_HITS, 1);
    note(
        size < 0 ? Kind.MISS : wentToFlash ? Kind.FLASH_HIT : Kind.RAM_HIT,
        key,
        Math.max(0, size),
        0);
  }

  public void put(byte[] key, int size, long expiry) {
    add(PUTS, 1);
    note(Kind.WRITE, key, size, expiry);
  }

  public void removed(byte[] key) {
    note(Kind.REMOVE, key, 0, 0);
  }

  public void expiryMoved(byte[] key, long expiry) {
    note(Kind.EXPIRY, key, 0, expiry);
  }

  /** Notes the end of a group's items, or with an empty prefix of all. */
  public void cleared(byte[] prefix) {
    Recorder told = recorder;
    if (told != null) {
      told.cleared(prefix);
    }
  }

  private void note(Kind kind, byte[] key, int size, long expiry) {
    Recorder told = recorder;
    if (told != null) {
      told.note(kind, key, size, expiry);
    }
  }

  public @Nullable Recorder recorder() {
    return recorder;
  }

  /** Replaces the recorder, if it is the expected one. */
  @SuppressWarnings("ReferenceEquality")
  public synchronized void swapRecorder(@Nullable Recorder expected, @Nullable Recorder next) {
    if (recorder == expected) {
      recorder = next;
    }
  }

  private void add(int counter, int delta) {
    counters.add(counters.stripe(), counter, delta);
  }

  public long ramHits() {
    return counters.sum(RAM_HITS);
  }

  public long nvmHits() {
    return counters.sum(NVM_HITS);
  }

  public long misses() {
    return counters.sum(MISSES);
  }

  public long puts() {
    return counters.sum(PUTS);
  }
}
