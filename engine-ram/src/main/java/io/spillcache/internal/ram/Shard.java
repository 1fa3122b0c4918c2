package io.spillcache.internal.ram;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.spillcache.internal.core.Fingerprints;
import io.spillcache.internal.core.KeyHasher;
import io.spillcache.internal.core.Memory;
import io.spillcache.internal.core.SpinningLock;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * One shard's items, from allocation to disposal. {@link #reader()}, {@link #retain}, {@link
 * #unpin} and reading a pinned item need no lock; every other method needs the shard's.
 *
 * <p>Methods that may evict return a positive result, or one of the codes below.
 */
public final class Shard {
  /** All that could make room is pinned, or belongs to a pool within its budget. */
  public static final int NO_ROOM = 0;

  /** The listener postponed an eviction. Do what it wants outside the lock, and try again. */
  public static final int POSTPONED = -1;

  /** The pool is at its budget, and must give up an item in another shard. */
  public static final int OVER_BUDGET = -2;

  // Short of the field's end by more than any number of threads that race past the check.
  private static final int MAX_PINS = 4_000_000;

  final Memory memory;
  final Heap heap;
  final RamIndex index;
  final Fingerprints ghost;
  final QueuedItems queued;
  final List<ShardPool> pools = new ArrayList<>();
  final Evictor evictor;
  int expiringItems;

  private final SpinningLock lock = new SpinningLock();
  private final Reader reader;
  private final Budgets budgets;
  private @Nullable ItemListener listener;

  Shard(
      Memory memory, RamGeometry geometry, KeyHasher hasher, InstantSource clock, Budgets budgets) {
    this.memory = memory;
    this.budgets = budgets;
    heap = new Heap(memory, geometry.heapOffset(), geometry.heapBytes());
    index = new RamIndex(memory, geometry, hasher);
    ghost = new Fingerprints(memory, geometry.ghostOffset(), geometry.ghostBytes());
    queued = new QueuedItems(memory, index);
    reader = new Reader(memory, index, clock);
    evictor = new Evictor(this, budgets, geometry.slackBytes());
    growPools(1);
  }

  void growPools(int count) {
    while (pools.size() < count) {
      pools.add(new ShardPool(new S3Fifo(queued, ghost)));
    }
  }

  /** Must be called before the first item is allocated. */
  public void listen(ItemListener listener) {
    this.listener = listener;
  }

  ItemListener listener() {
    return Objects.requireNonNull(listener);
  }

  public Memory memory() {
    return memory;
  }

  public Reader reader() {
    return reader;
  }

  public void lock() {
    lock.lock();
  }

  public void unlock() {
    lock.unlock();
  }

  /** Starts loading all that storing a new item will touch, which another processor may hold. */
  public void preloadStore(long hash, int pool) {
    preload(hash);
    heap.preload();
    memory.preload(pools.get(pool).queues.newest());
  }

  /** Starts loading what linking or evicting a key will touch. */
  void preload(long hash) {
    index.preload(hash);
    ghost.preload(hash);
  }

  /** A key's item, expired or not, or 0. */
  public int find(long hash, byte[] key) {
    long sighting = index.locate(hash, key);
    return sighting == 0 ? 0 : Bucket.item(memory.getInt(RamIndex.slotOf(sighting)));
  }

  public long hashOf(int item) {
    return index.hashOf(item);
  }

  /** Counts a hit on a linked item. */
  public void touch(int item, long hash) {
    int slot = index.slotOf(item, hash);
    Bucket.touch(memory, slot, memory.getInt(slot));
  }

  /** An unlinked item with one pin, whose value is not written yet. */
  public int allocate(
      int pool, byte[] key, int valueLength, boolean note, long created, long expiry) {
    int item = allocateBlock(pool, key.length, valueLength, note);
    if (item > 0) {
      Item.setTimes(memory, item, created, expiry);
      memory.putBytes(item + Item.HEADER_BYTES, key);
    }
    return item;
  }

  /** An unlinked child with one pin, for a parent that the caller has pinned. */
  public int allocateChild(int parent, int valueLength) {
    int child = allocateBlock(Item.pool(memory, parent), 0, valueLength, false);
    if (child > 0) {
      Item.setChain(memory, child, parent);
    }
    return child;
  }

  private int allocateBlock(int pool, int keyLength, int valueLength, boolean note) {
    int bytes = Item.blockBytes(keyLength, valueLength, note);
    int block = evictor.allocate(pool, bytes);
    if (block > 0) {
      Item.format(memory, block, keyLength, valueLength, note, pool, 1);
      charge(pool, bytes, 1);
    }
    return block;
  }

  /** Makes sure that the index can take one more key with this hash. */
  public int makeSlot(long hash, int pool) {
    return evictor.makeSlot(hash, pool);
  }

  /** Publishes an item whose key is absent, after {@link #makeSlot}. */
  public void link(int item, long hash, boolean wasRead) {
    markLinked(item);
    poolOf(item).queues.add(item, hash);
    index.add(index.pageOf(hash), hash, Bucket.entry(item, hash, wasRead));
  }

  /** Publishes an item in the place of a linked one with the same key, which ends. */
  public void replace(int old, int item, long hash, End end) {
    markLinked(item);
    if (Item.pool(memory, old) == Item.pool(memory, item)) {
      poolOf(item).queues.replace(old, item);
    } else {
      poolOf(old).queues.remove(old);
      poolOf(item).queues.add(item, hash);
    }
    int slot = index.slotOf(old, hash);
    long version = Bucket.beginWrite(memory, Bucket.of(slot), Bucket.lock(memory, Bucket.of(slot)));
    repoint(slot, item);
    Bucket.unlock(memory, Bucket.of(slot), version);
    markUnlinked(old, end);
  }

  /** Whether {@link #overwrite} could put a value where a linked item is. */
  public boolean fitsInPlace(int old, int pool, int valueLength) {
    return Item.blockBytes(memory, old)
            == Item.blockBytes(Item.keyLength(memory, old), valueLength, false)
        && Item.pool(memory, old) == pool
        && Item.chain(memory, old) == 0;
  }

  /** Ends an item and makes its successor in the same block, unless it is pinned. */
  public boolean overwrite(int item, long hash, End end, byte[] value, long created, long expiry) {
    int slot = index.slotOf(item, hash);
    long version = Bucket.lock(memory, Bucket.of(slot));
    try {
      if (Item.pins(memory, item) != 0) {
        return false;
      }
      listener().ended(item, end);
      version = Bucket.beginWrite(memory, Bucket.of(slot), version);
      countExpiring(Item.expiry(memory, item), expiry);
      Item.reformat(memory, item, value.length);
      Item.setTimes(memory, item, created, expiry);
      memory.putBytes(Item.valueOffset(memory, item), value);
      repoint(slot, item);
      return true;
    } finally {
      Bucket.unlock(memory, Bucket.of(slot), version);
    }
  }

  private void repoint(int slot, int item) {
    int entry = Bucket.withItem(memory.getInt(slot), item);
    memory.putIntRelease(
        slot, Bucket.withFrequency(entry, S3Fifo.afterWrite(Bucket.frequency(entry))));
  }

  /** Takes a linked item out of the cache. It is disposed of when it is no longer pinned. */
  public void unlink(int item, long hash, End end) {
    int slot = index.slotOf(item, hash);
    long version = Bucket.beginWrite(memory, Bucket.of(slot), Bucket.lock(memory, Bucket.of(slot)));
    index.remove(slot, hash);
    Bucket.unlock(memory, Bucket.of(slot), version);
    poolOf(item).queues.remove(item);
    markUnlinked(item, end);
  }

  /**
   * Records that a pinned item, for which the index had no slot, was inserted and evicted at once.
   */
  public void endUnlinked(int item) {
    memory.getAndAddInt(item + Item.STATE, End.EVICTED.stateBits());
  }

  /** Evicts a linked item: 1, {@link #POSTPONED}, or {@link #NO_ROOM} if it is pinned. */
  public int evict(int item) {
    queued.locate(item);
    return evictor.evictLocated(item);
  }

  /** Evicts a pool's next victim, with the results of {@link #evict}. */
  public int evictFrom(int pool) {
    return evictor.evictFrom(pool);
  }

  public void setExpiry(int item, long expiry) {
    if (Item.isLinked(memory, item)) {
      countExpiring(Item.expiry(memory, item), expiry);
    }
    Item.setExpiry(memory, item, expiry);
  }

  public boolean hasExpiringItems() {
    return expiringItems > 0;
  }

  /** The items whose hashes share an index page with this one. */
  public int[] itemsAround(long hash) {
    int[] found = index.entries(index.pageOf(hash));
    Arrays.setAll(found, i -> Bucket.item(found[i]));
    return found;
  }

  /** Adds a pin to an item that the caller has pinned, or found under the lock. */
  public void retain(int item) {
    addPin(memory, item);
  }

  static void addPin(Memory memory, int item) {
    if ((memory.getAndAddInt(item + Item.STATE, 1) & Item.PIN_MASK) >= MAX_PINS) {
      memory.getAndAddInt(item + Item.STATE, -1);
      throw new IllegalStateException(
          "an item has "
              + MAX_PINS
              + " open handles, the most that it may: are they being closed?");
    }
  }

  /** Drops a pin, and tells whether the caller must now lock the shard and {@link #dispose}. */
  public boolean unpin(int item) {
    return (memory.getAndAddInt(item + Item.STATE, -1) & (Item.LINKED | Item.PIN_MASK)) == 1;
  }

  /** Drops the pin of an item that no other thread has seen, and that is linked next. */
  public void disown(int item) {
    memory.putInt(item + Item.STATE, memory.getInt(item + Item.STATE) - 1);
  }

  /** Drops a pin, for the holder of the lock. */
  public void release(int item) {
    if (unpin(item)) {
      dispose(item);
    }
  }

  /** Frees an unlinked, unpinned item with its chain, or such a child. */
  public void dispose(int item) {
    if (Block.kind(memory, item) == Block.ITEM) {
      End end = End.of(memory.getInt(item + Item.STATE));
      if (end != End.NONE) {
        listener().ended(item, end);
      }
      for (int child = Item.chain(memory, item); child != 0; ) {
        int older = Item.next(memory, child);
        free(child);
        child = older;
      }
    }
    free(item);
  }

  private void free(int block) {
    int bytes = Item.blockBytes(memory, block);
    charge(Item.pool(memory, block), bytes, -1);
    heap.free(block, bytes);
  }

  private void charge(int pool, int blockBytes, long sign) {
    long charged = sign * (blockBytes + RamGeometry.INDEX_BYTES_PER_ITEM);
    pools.get(pool).blockBytes += sign * blockBytes;
    pools.get(pool).chargedBytes += charged;
    budgets.charge(pool, charged);
  }

  /** Writes only on a change: every store here takes the line from the other processors. */
  private void countExpiring(long expiryBefore, long expiryAfter) {
    if ((expiryBefore == 0) != (expiryAfter == 0)) {
      expiringItems += expiryBefore == 0 ? 1 : -1;
    }
  }

  int items() {
    int items = 0;
    for (int pool = 0; pool < pools.size(); pool++) {
      items += pools.get(pool).queues.count();
    }
    return items;
  }

  ShardPool poolOf(int item) {
    return pools.get(Item.pool(memory, item));
  }

  /**
   * Returns the earlier state of an item that is not in the index. With no pin nobody else can
   * reach it, and an atomic step would only wait for every store before it.
   */
  @CanIgnoreReturnValue
  private int addToState(int item, int delta) {
    int state = memory.getIntAcquire(item + Item.STATE);
    if ((state & Item.PIN_MASK) != 0) {
      return memory.getAndAddInt(item + Item.STATE, delta);
    }
    memory.putInt(item + Item.STATE, state + delta);
    return state;
  }

  private void markLinked(int item) {
    addToState(item, Item.LINKED);
    countExpiring(0, Item.expiry(memory, item));
  }

  /** One step, so that of this and the last unpin exactly one sees that it came second. */
  void markUnlinked(int item, End end) {
    countExpiring(Item.expiry(memory, item), 0);
    if ((addToState(item, end.stateBits() - Item.LINKED) & Item.PIN_MASK) == 0) {
      dispose(item);
    }
  }
}
