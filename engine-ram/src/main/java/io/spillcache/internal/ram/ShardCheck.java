package io.spillcache.internal.ram;

import io.spillcache.internal.core.Invariant;
import io.spillcache.internal.core.Memory;

/** Checks one shard's structures against each other, by walking all of them. */
final class ShardCheck {
  private ShardCheck() {}

  /** Returns the number of pins on items. */
  static long run(Shard shard) {
    Memory memory = shard.memory;
    shard.heap.check();
    long[] poolBytes = new long[shard.pools.size()];
    long linked = 0;
    long expiring = 0;
    long pins = 0;
    long unclaimedChildren = 0;
    long overflowBytes = 0;
    for (int block = shard.heap.start;
        block < shard.heap.end;
        block += Block.bytes(memory, block)) {
      int kind = Block.kind(memory, block);
      if (kind == Block.FREE || kind == Block.FIXED) {
        continue;
      }
      poolBytes[Item.pool(memory, block)] += Item.blockBytes(memory, block);
      overflowBytes += Item.overflows(memory, block) ? shard.values.length(block) : 0;
      boolean isLinked = Item.isLinked(memory, block);
      Invariant.holds(isLinked || Item.pins(memory, block) > 0, "a block has leaked", block);
      if (kind == Block.CHILD) {
        unclaimedChildren += isLinked ? 1 : 0;
        continue;
      }
      pins += Item.pins(memory, block);
      unclaimedChildren -= checkChain(shard, block);
      if (isLinked) {
        linked++;
        expiring += Long.signum(Item.expiry(memory, block));
        Invariant.equal(
            shard.find(shard.hashOf(block), Item.key(memory, block)), block, "a key's item");
      }
    }
    Invariant.equal(unclaimedChildren, 0, "linked children in no chain");

    Invariant.equal(overflowBytes, shard.overflowBytes(), "overflow values' bytes");
    Invariant.equal(expiring, shard.expiringItems, "expiring items");

    long queued = 0;
    for (int number = 0; number < poolBytes.length; number++) {
      int pool = number;
      S3Fifo queues = shard.pools.get(pool).queues;
      queues.check(
          item ->
              Invariant.holds(
                  Item.isLinked(memory, item) && Item.pool(memory, item) == pool,
                  "a queue holds a stranger",
                  item));
      queued += queues.count();
      Invariant.equal(poolBytes[pool], shard.pools.get(pool).blockBytes, "a pool's bytes");
    }
    Invariant.equal(queued, linked, "queued items");
    Invariant.equal(shard.index.countEntries(), linked, "index entries");
    return pins;
  }

  private static int checkChain(Shard shard, int parent) {
    Memory memory = shard.memory;
    int children = 0;
    long size = 0;
    int newer = 0;
    for (int child = Item.chain(memory, parent); child != 0; child = Item.next(memory, child)) {
      Invariant.holds(
          Item.chain(memory, child) == parent && Item.previous(memory, child) == newer,
          "a chain is tangled",
          child);
      size += shard.values.length(child) + Chains.CHILD_OVERHEAD;
      children++;
      newer = child;
    }
    Invariant.equal(size, Chains.size(memory, parent), "a chain's size");
    return children;
  }
}
