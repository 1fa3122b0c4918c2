package io.spillcache.internal.ram;

import io.spillcache.internal.core.Memory;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BooleanSupplier;

/**
 * Goes through the items of a tier that nothing changes, by how much eviction values them. An
 * item's heat is its frequency, and one more in the main queue. Among equals the newer is hotter,
 * and the queues of all shards and pools take turns.
 */
public final class HeatOrder {
  private static final int HOTTEST = 4;

  private final List<Cursor> cursors = new ArrayList<>();
  private final boolean hottestFirst;
  private final BooleanSupplier goOn;
  private final List<Cursor> unfinished = new ArrayList<>();
  private int pass = -1;
  private int turn;
  private int shard;
  private int item;

  /** {@code goOn} is asked now and then, also while no item comes up. */
  public HeatOrder(RamTier ram, boolean hottestFirst, BooleanSupplier goOn) {
    this.hottestFirst = hottestFirst;
    this.goOn = goOn;
    for (int number = 0; number < ram.geometry().shards(); number++) {
      for (ShardPool pool : ram.shard(number).pools) {
        cursors.add(new Cursor(number, ram.shard(number), pool.queues, true));
        cursors.add(new Cursor(number, ram.shard(number), pool.queues, false));
      }
    }
  }

  /** Moves to the next item, and tells whether there is one. */
  public boolean next() {
    while (pass <= HOTTEST) {
      if (turn == unfinished.size()) {
        turn = 0;
        unfinished.removeIf(cursor -> cursor.item == 0);
        if (!goOn.getAsBoolean()) {
          return false;
        } else if (unfinished.isEmpty()) {
          pass++;
          cursors.stream().filter(Cursor::rewind).forEach(unfinished::add);
        }
      } else if (unfinished.get(turn++).step()) {
        return true;
      }
    }
    return false;
  }

  /** Whether every item has come up. */
  public boolean isFinished() {
    return pass > HOTTEST;
  }

  public int shard() {
    return shard;
  }

  public int item() {
    return item;
  }

  /** From 0, for an item that was never read. */
  public int heat() {
    return hottestFirst ? HOTTEST - pass : pass;
  }

  private final class Cursor {
    private final int number;
    private final Shard owner;
    private final S3Fifo queues;
    private final boolean main;
    private int item;

    /** Bounds the walk, should damage have made the queue a ring. */
    private int left;

    Cursor(int number, Shard owner, S3Fifo queues, boolean main) {
      this.number = number;
      this.owner = owner;
      this.queues = queues;
      this.main = main;
    }

    /** Starts a pass, and tells whether the queue could have items for it. */
    boolean rewind() {
      left = queues.count();
      item = queues.end(main, hottestFirst);
      return item != 0 && heat() != (main ? 0 : HOTTEST);
    }

    boolean step() {
      Memory memory = owner.memory;
      int current = item;
      int following = hottestFirst ? Item.next(memory, current) : Item.previous(memory, current);
      item = --left > 0 ? following : 0;
      memory.preload(item);
      shard = number;
      HeatOrder.this.item = current;
      return owner.queued.frequency(current) + (main ? 1 : 0) == heat();
    }
  }
}
