package io.spillcache.internal.ram;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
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
 * #tryUnpin} and reading a pinned item need no lock; every other method needs the shard's.
 *
 * <p>Each method that changes the shard is a change of its {@link SpinningLock}, and so is the life
 * of a new block until it is linked, pinned or discarded. One that is cut short empties the shard.
 */
public final class Shard {
  public static final int MAX_ITEMS_AROUND = RamIndex.PAGE_SLOTS;

  // Short of the field's end by more than any number of threads that race past the check.
  private static final int MAX_PINS = 4_000_000;

  /** A hole for less than this is as hard to make as one for the block that would stand for it. */
  private static final int MIN_OVERFLOW_BYTES = 64;

  final Memory memory;
  final Heap heap;
  final RamIndex index;
  final Ghost ghost;
  final QueuedItems queued;
  final Values values;
  final List<ShardPool> pools = new ArrayList<>(RamTier.MAX_POOLS);
  final Evictor evictor;
  int expiringItems;

  final ShardLock lock;
  private final Reader reader;
  private final Budgets budgets;
  private @Nullable ItemListener listener;

  Shard(
      Memory memory,
      RamGeometry geometry,
      KeyHasher hasher,
      InstantSource clock,
      Budgets budgets,
      Values.Limit overflowLimit) {
    this.memory = memory;
    this.budgets = budgets;
    heap = new Heap(memory, geometry.heapOffset(), geometry.heapBytes());
    lock = ShardLock.of(new ShardRepair(this)::run);
    index = new RamIndex(memory, geometry, hasher, lock);
    ghost = new Ghost(memory, geometry.ghostOffset(), geometry.ghostBytes());
    queued = new QueuedItems(memory, index, lock);
    values = new Values(memory, overflowLimit);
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

  /** Tells eviction of a lookup that did not find its key here. It needs no lock. */
  public void missed(long hash) {
    ghost.missed(hash);
  }

  public Reader reader() {
    return reader;
  }

  public Values values() {
    return values;
  }

  public SpinningLock lock() {
    return lock;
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

  /** Lets the steps until {@link #depart} use, and add to, what a write has achieved so far. */
  public void arrive(RoomClaim claim) {
    evictor.arrive(claim);
  }

  /** If the write comes back, the room that it has made is kept for it. */
  public void depart(RoomClaim claim, boolean comesBack) {
    evictor.depart(claim, comesBack);
  }

  /**
   * Makes the {@link #allocated} item, whose value is not written yet. It must be linked, {@link
   * #pinNew pinned} or {@link #discard discarded} before the lock is given up.
   */
  public Room allocate(
      int pool, byte[] key, int valueLength, boolean note, long created, long expiry) {
    Room room = allocateBlock(pool, key.length, valueLength, note);
    if (room == Room.MADE) {
      Item.setTimes(memory, allocated(), created, expiry);
      memory.putBytes(allocated() + Item.HEADER_BYTES, key);
    }
    return room;
  }

  /** As {@link #allocate}, for a child of a parent that is pinned or new. */
  public Room allocateChild(int parent, int valueLength) {
    Room room = allocateBlock(Item.pool(memory, parent), 0, valueLength, false);
    if (room == Room.MADE) {
      Item.setChain(memory, allocated(), parent);
    }
    return room;
  }

  /** The block of the allocation that has just succeeded. */
  public int allocated() {
    return lock.block;
  }

  private Room allocateBlock(int pool, int keyLength, int valueLength, boolean note) {
    int bytes = Item.blockBytes(keyLength, valueLength, note);
    lock.beginChange();
    Room room = evictor.keepToBudget(pool, bytes);
    if (room == Room.MADE) {
      room = evictor.allocate(pool, bytes, valueLength < MIN_OVERFLOW_BYTES);
    }
    if (room == Room.MADE) {
      Item.format(memory, allocated(), keyLength, valueLength, note, pool);
    } else if (room == Room.NONE && valueLength >= MIN_OVERFLOW_BYTES && evictor.couldHold(bytes)) {
      room = allocateOverflow(pool, keyLength, valueLength, note);
    }
    if (room == Room.MADE) {
      charge(allocated(), 1);
    } else {
      lock.endChange();
    }
    return room;
  }

  private Room allocateOverflow(int pool, int keyLength, int valueLength, boolean note) {
    if (!values.mayOverflow(valueLength) && evictor.claim().evictedOverflow < valueLength) {
      evictor.claim().overflowWanted = valueLength;
      return Room.OVERFLOW_FULL;
    }
    byte[] overflow = values.newOverflow(valueLength);
    if (overflow == null) {
      return Room.NONE;
    }
    Room room = evictor.allocate(pool, Item.blockBytes(keyLength, Item.OVERFLOWS, note), true);
    if (room == Room.MADE) {
      Item.format(memory, allocated(), keyLength, Item.OVERFLOWS, note, pool);
      values.adopt(allocated(), overflow);
    }
    return room;
  }

  /** Makes room for several blocks at once, so that allocating them is seldom postponed. */
  public Room gather(int pool, int bytes) {
    lock.beginChange();
    Room room = evictor.keepToBudget(pool, bytes);
    room = room == Room.MADE ? evictor.gather(pool, bytes) : room;
    lock.endChange();
    return room;
  }

  /** Gives a new block its first pin. */
  public void pinNew(int block) {
    addToState(block, 1);
    lock.endChange();
  }

  /** Puts a new child at the front of its new parent's chain. */
  public void attachNew(int parent, int child) {
    Chains.push(this, parent, child);
    lock.endChange();
  }

  /** Frees a new item with its chain. */
  public void discard(int item) {
    dispose(item);
    lock.endChange();
  }

  /** Makes sure that the index can take one more key with this hash. */
  public Room makeSlot(long hash, int pool) {
    lock.beginChange();
    Room room = evictor.makeSlot(hash, pool);
    lock.endChange();
    return room;
  }

  /** Publishes a new or a pinned item whose key is absent, after {@link #makeSlot}. */
  public void link(int item, long hash, boolean wasRead) {
    beginLinking(item);
    poolOf(item).queues.add(item, hash);
    index.add(index.pageOf(hash), hash, Bucket.entry(item, hash, wasRead));
    lock.endChange();
  }

  /** Publishes a new or a pinned item in the place of a linked one with the same key. */
  public void replace(int old, int item, long hash, End end) {
    beginLinking(item);
    if (Item.pool(memory, old) == Item.pool(memory, item)) {
      poolOf(item).queues.replace(old, item);
    } else {
      poolOf(old).queues.remove(old);
      poolOf(item).queues.add(item, hash);
    }
    int slot = index.slotOf(old, hash);
    index.lockBucket(slot);
    index.beginWrite();
    repoint(slot, item);
    index.unlockBucket();
    markUnlinked(old, end);
    lock.endChange();
  }

  /** A new item's change is open already. */
  private void beginLinking(int item) {
    if (Item.pins(memory, item) != 0) {
      lock.beginChange();
    }
    addToState(item, Item.LINKED);
    countExpiring(0, Item.expiry(memory, item));
  }

  /** Whether {@link #overwrite} could put a value where a linked item is. */
  public boolean fitsInPlace(int old, int pool, int valueLength) {
    return Item.blockBytes(memory, old)
            == Item.blockBytes(Item.keyLength(memory, old), valueLength, false)
        && Item.pool(memory, old) == pool
        && Item.chain(memory, old) == 0
        && !Item.overflows(memory, old);
  }

  /** Ends an item and makes its successor in the same block, unless it is pinned. */
  public boolean overwrite(int item, long hash, End end, byte[] value, long created, long expiry) {
    int slot = index.slotOf(item, hash);
    lock.beginChange();
    index.lockBucket(slot);
    boolean unpinned = Item.pins(memory, item) == 0;
    if (unpinned) {
      listener().ended(item, end);
      index.beginWrite();
      countExpiring(Item.expiry(memory, item), expiry);
      Item.reformat(memory, item, value.length);
      Item.setTimes(memory, item, created, expiry);
      memory.putBytes(Item.valueOffset(memory, item), value);
      repoint(slot, item);
    }
    index.unlockBucket();
    lock.endChange();
    return unpinned;
  }

  private void repoint(int slot, int item) {
    int entry = Bucket.withItem(memory.getInt(slot), item);
    memory.putIntRelease(
        slot, Bucket.withFrequency(entry, S3Fifo.afterWrite(Bucket.frequency(entry))));
  }

  /** Takes a linked item out of the cache. It is disposed of when it is no longer pinned. */
  public void unlink(int item, long hash, End end) {
    int slot = index.slotOf(item, hash);
    lock.beginChange();
    index.lockBucket(slot);
    index.beginWrite();
    index.remove(slot, hash);
    index.unlockBucket();
    poolOf(item).queues.remove(item);
    markUnlinked(item, end);
    lock.endChange();
  }

  /**
   * Records that a pinned item, for which the index had no slot, was inserted and evicted at once.
   */
  public void endUnlinked(int item) {
    memory.getAndAddInt(item + Item.STATE, End.EVICTED.stateBits());
  }

  /** Evicts a linked item, unless it is pinned. */
  public Room evict(int item) {
    queued.locate(item);
    lock.beginChange();
    Room room = evictor.evictLocated(item);
    lock.endChange();
    return room;
  }

  /** Evicts a pool's next victim. */
  public Room evictFrom(int pool) {
    lock.beginChange();
    Room room = evictor.evictFrom(pool);
    lock.endChange();
    return room;
  }

  /** An unpinned item in the cache whose value or child overflows, or 0. */
  public int idleOverflowItem() {
    return values.idleOverflowItem();
  }

  public long overflowBytes() {
    return values.overflowBytes();
  }

  /** What a pool's budget is charged in this shard. */
  public long charged(int pool) {
    return pools.get(pool).chargedBytes;
  }

  /** What evicting a pool's items here would give its budget, counted until it is enough. */
  public long unpinnedCharge(int pool, long enough) {
    return sumUnpinned(pool, enough, true);
  }

  /** What evicting a pool's items here would give the heap, counted until it is enough. */
  long unpinnedBytes(int pool, long enough) {
    return sumUnpinned(pool, enough, false);
  }

  private long sumUnpinned(int pool, long enough, boolean asCharged) {
    S3Fifo queues = pools.get(pool).queues;
    long sum = 0;
    for (int item = queues.first(); item != 0 && sum < enough; item = queues.after(item)) {
      if (Item.pins(memory, item) == 0) {
        sum += asCharged ? chargeOf(item) : Item.blockBytes(memory, item);
        for (int child = Item.chain(memory, item); child != 0; child = Item.next(memory, child)) {
          sum += asCharged ? chargeOf(child) : Item.blockBytes(memory, child);
        }
      }
    }
    return sum;
  }

  public void setExpiry(int item, long expiry) {
    if (Item.isLinked(memory, item)) {
      countExpiring(Item.expiry(memory, item), expiry);
    }
    Item.setExpiry(memory, item, expiry);
  }

  /** Moves the creation time of an item that is not linked yet up to {@code earliest}. */
  public void postdate(int item, long earliest) {
    if (Item.created(memory, item) < earliest) {
      Item.setTimes(memory, item, earliest, Item.expiry(memory, item));
    }
  }

  public boolean hasExpiringItems() {
    return expiringItems > 0;
  }

  /** The items whose hashes share an index page with this one. */
  public int[] itemsAround(long hash) {
    int[] found = new int[MAX_ITEMS_AROUND];
    return Arrays.copyOf(found, itemsAround(hash, found));
  }

  /** Lists those items in an array of {@link #MAX_ITEMS_AROUND}, and returns how many there are. */
  public int itemsAround(long hash, int[] into) {
    int count = index.copyEntries(index.pageOf(hash), into);
    for (int i = 0; i < count; i++) {
      into[i] = Bucket.item(into[i]);
    }
    return count;
  }

  /** The last hash, taken as unsigned, that shares an index page with this one. */
  public long lastHashAround(long hash) {
    return index.lastHashAround(hash);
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

  /**
   * Drops a pin, unless it is the last one of a block that is not linked. Then the caller must lock
   * the shard and {@link #release} it, so that a repair never meets a block that is being freed.
   */
  public boolean tryUnpin(int block) {
    while (true) {
      int state = memory.getIntAcquire(block + Item.STATE);
      if ((state & (Item.LINKED | Item.PIN_MASK)) == 1) {
        return false;
      } else if (memory.compareAndSetInt(block + Item.STATE, state, state - 1)) {
        return true;
      }
    }
  }

  /** Drops a pin, for the holder of the lock. */
  public void release(int block) {
    if (!tryUnpin(block)) {
      memory.putInt(block + Item.STATE, memory.getInt(block + Item.STATE) - 1);
      lock.beginChange();
      dispose(block);
      lock.endChange();
    }
  }

  /** Frees an unlinked, unpinned item with its chain, or such a child. */
  private void dispose(int item) {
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
    charge(block, -1);
    values.free(block);
    heap.free(block, Item.blockBytes(memory, block));
  }

  private long chargeOf(int block) {
    return Item.blockBytes(memory, block)
        + RamGeometry.INDEX_BYTES_PER_ITEM
        + (Item.overflows(memory, block) ? values.length(block) : 0L);
  }

  void charge(int block, long sign) {
    int pool = Item.pool(memory, block);
    long charged = sign * chargeOf(block);
    pools.get(pool).blockBytes += sign * Item.blockBytes(memory, block);
    pools.get(pool).chargedBytes += charged;
    budgets.charge(pool, charged);
  }

  /** For a repair, which charges again what it keeps. */
  void forgetTotals() {
    for (int pool = 0; pool < pools.size(); pool++) {
      budgets.charge(pool, -pools.get(pool).chargedBytes);
      pools.get(pool).chargedBytes = 0;
      pools.get(pool).blockBytes = 0;
      pools.get(pool).queues.clear();
    }
    expiringItems = 0;
    values.forgetBlocks();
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

  /** One step, so that of this and the last unpin exactly one sees that it came second. */
  void markUnlinked(int item, End end) {
    countExpiring(Item.expiry(memory, item), 0);
    if ((addToState(item, end.stateBits() - Item.LINKED) & Item.PIN_MASK) == 0) {
      dispose(item);
    }
  }
}
