package io.spillcache.internal.nvm.device;

import java.io.IOException;
import org.jspecify.annotations.Nullable;

/**
 * Decides which transfers go to the device next. Small reads, big reads and writes each have a
 * share of the queue that the others cannot take, and big transfers take turns in parts.
 */
final class Lanes {
  /** The longest read that counts as small. */
  static final int SMALL = 64 << 10;

  /** The most that one request moves. */
  static final int PART = 1 << 20;

  private static final int SMALL_READS = 224;
  private static final int BIG_READS = 8;
  private static final int WRITES = 12;

  /** The most transfers that are let in at once. */
  static final int SLOTS = SMALL_READS + BIG_READS + WRITES;

  private static final class Lane {
    final Chain<Transfer> waiting = new Chain<>();
    int free;

    Lane(int slots) {
      free = slots;
    }
  }

  private final Lane[] lanes = {new Lane(SMALL_READS), new Lane(BIG_READS), new Lane(WRITES)};

  private Lane laneOf(Transfer transfer) {
    return lanes[transfer.write ? 2 : transfer.buffer.capacity() > SMALL ? 1 : 0];
  }

  void add(Transfer transfer) {
    laneOf(transfer).waiting.add(transfer);
  }

  /** A waiting transfer whose lane has room. */
  @Nullable Transfer next() {
    for (Lane lane : lanes) {
      if (lane.free > 0 && !lane.waiting.isEmpty()) {
        return lane.waiting.peek();
      }
    }
    return null;
  }

  /** Lets in what {@link #next} gave. It holds its place until {@link #leave}. */
  void admit(Transfer transfer) {
    Lane lane = laneOf(transfer);
    lane.free--;
    lane.waiting.poll();
  }

  void leave(Transfer transfer) {
    laneOf(transfer).free++;
  }

  void failWaiting(IOException failure) {
    for (Lane lane : lanes) {
      for (Transfer next = lane.waiting.poll(); next != null; next = lane.waiting.poll()) {
        next.complete(failure);
      }
    }
  }
}
