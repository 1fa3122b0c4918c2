package io.spillcache.internal.api;

import io.spillcache.internal.core.Memory;
import io.spillcache.internal.nvm.ItemParts;
import io.spillcache.internal.ram.Item;
import io.spillcache.internal.ram.RamTier;
import io.spillcache.internal.ram.Values;
import java.util.Arrays;

/** Describes items of the RAM tier in the terms of the flash tier, which does not know it. */
public final class RamItems {
  private final RamTier ram;
  private final ItemParts[] parts;

  public RamItems(RamTier ram) {
    this.ram = ram;
    parts = new ItemParts[ram.geometry().shards()];
    Arrays.setAll(parts, shard -> ItemParts.forSpilling(ram.shard(shard).memory()));
  }

  /** Valid until the next call. */
  public ItemParts describe(int shard, int item) {
    describe(ram.shard(shard).values(), item, parts[shard]);
    return parts[shard];
  }

  /** {@code into} is over the memory of the item's shard. */
  public static void describe(Values values, int item, ItemParts into) {
    Memory memory = into.memory;
    into.keyOffset = item + Item.HEADER_BYTES;
    into.keyLength = Item.keyLength(memory, item);
    into.valueLength = values.length(item);
    into.valueArray = values.overflowOf(item);
    into.pool = Item.pool(memory, item);
    into.created = Item.created(memory, item);
    into.expiry = Item.expiry(memory, item);
    into.clearChildren();
    for (int child = Item.chain(memory, item); child != 0; child = Item.next(memory, child)) {
      into.addChild(
          Item.valueOffset(memory, child), values.length(child), values.overflowOf(child));
    }
  }
}
