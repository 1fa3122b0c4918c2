package io.spillcache.internal.nvm.device;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Decides which transfers go to the device next. Small reads, big reads and writes each have a
 * share of the ring that the others cannot take, and big transfers take turns in parts.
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
    final ArrayDeque<Transfer> waiting = new ArrayDeque<>();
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

  /** A transfer whose lane has room. It holds its place there until {@link #leave}. */
  @Nullable Transfer admit() {
    for (Lane lane : lanes) {
      if (lane.free > 0 && !lane.waiting.isEmpty()) {
        lane.free--;
        return lane.waiting.poll();
      }
    }
    return null;
  }

  void leave(Transfer transfer) {
    laneOf(transfer).free++;
  }

  /** Removes all that wait. */
  List<Transfer> drain() {
    List<Transfer> all = new ArrayList<>();
    for (Lane lane : lanes) {
      all.addAll(lane.waiting);
      lane.waiting.clear();
    }
    return all;
  }
}
