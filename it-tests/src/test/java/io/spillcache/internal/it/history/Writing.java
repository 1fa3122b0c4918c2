package io.spillcache.internal.it.history;

import io.spillcache.Allocator;
import io.spillcache.Pool;
import io.spillcache.ReadHandle;
import io.spillcache.WriteHandle;
import io.spillcache.internal.it.history.Ledger.Moment;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;

/** One client's writes and removes, each told to the ledger. */
final class Writing {
  private static final int MAX_CHILDREN = 4;
  private static final int MAX_CHILD_BYTES = 6000;

  /** Hears of the item that an insertion replaced. */
  @FunctionalInterface
  interface Replaced {
    void accept(int key, Moment start, ReadHandle handle);
  }

  private final Trial trial;
  private final Ledger ledger;
  private final SplittableRandom random;

  Writing(Trial trial, SplittableRandom random) {
    this.trial = trial;
    this.random = random;
    ledger = trial.ledger;
  }

  private Allocator anyPool() {
    List<Pool> pools = trial.cache().pools();
    return pools.get(random.nextInt(pools.size()));
  }

  void put(int key) {
    Entry entry = ledger.newEntry(key);
    Entry.Version version = entry.latest;
    byte[] value = Values.of(version.id, trial.workload.anySize(random));
    Moment start = ledger.offer(entry);
    Allocator pool = anyPool();
    Duration ttl = random.nextInt(6) == 0 ? anyTtl(entry) : null;
    boolean stored;
    try {
      stored =
          ttl == null
              ? pool.put(Workload.bytesOf(key), value)
              : pool.put(Workload.bytesOf(key), value, ttl);
    } catch (VirtualMachineError thrown) {
      ledger.written(key, start, "a put that threw should have removed");
      ledger.perhapsInserted(entry);
      throw thrown;
    }
    if (ttl != null) {
      version.latestExpiryMillis = ledger.millis() + ttl.toMillis();
    }
    if (stored) {
      inserted(entry, start);
    } else {
      ledger.refused(entry);
      ledger.written(key, start, "a failed put should have removed");
    }
  }

  private Duration anyTtl(Entry entry) {
    int millis = 1 + random.nextInt(1000);
    entry.earliestExpiryMillis = Math.min(entry.earliestExpiryMillis, ledger.millis() + millis);
    return Duration.ofMillis(millis);
  }

  private void inserted(Entry entry, Moment start) {
    trial.puts.increment();
    ledger.inserted(entry, start);
  }

  void allocateAndInsert(int key, Replaced replaced) {
    int size = trial.workload.anySize(random);
    try (WriteHandle item = anyPool().allocate(Workload.bytesOf(key), size)) {
      if (!item.isPresent()) {
        return;
      }
      Entry entry = ledger.newEntry(key);
      fill(item, entry.latest.id);
      for (int changes = random.nextInt(3); changes > 0; changes--) {
        change(entry, item);
      }
      entry.handles.incrementAndGet();
      try {
        Moment start = ledger.offer(entry);
        if (random.nextBoolean()) {
          WriteHandle old = trial.cache().insertOrReplace(item);
          inserted(entry, start);
          replaced.accept(key, start, old);
        } else if (trial.cache().insert(item)) {
          inserted(entry, start);
        } else {
          ledger.refused(entry);
        }
      } catch (VirtualMachineError thrown) {
        if (entry.insertedAt == Entry.NEVER) {
          ledger.perhapsInserted(entry);
        }
        throw thrown;
      } finally {
        entry.handles.decrementAndGet();
      }
    }
  }

  private static void fill(WriteHandle fresh, long id) {
    Ledger.require(
        fresh.memory().equals(ByteBuffer.allocate(fresh.size())), "old bytes in a new item", id);
    Values.write(id, fresh.memory());
  }

  /** Rewrites an item's bytes, and may change its chain or its time to live too. */
  void change(Entry entry, WriteHandle item) {
    ByteBuffer memory = item.memory();
    try {
      change(entry, item, memory);
    } catch (VirtualMachineError thrown) {
      entry.chainIsInDoubt = true;
      entry.latest.latestExpiryMillis = Entry.NEVER;
      throw thrown;
    }
  }

  private void change(Entry entry, WriteHandle item, ByteBuffer memory) {
    List<Long> chain = new ArrayList<>(entry.latest.chain);
    long expiry = entry.latest.latestExpiryMillis;
    int dice = entry.chainIsInDoubt ? 0 : random.nextInt(8);
    if (dice == 0) {
      Duration ttl = anyTtl(entry);
      item.setTtl(ttl);
      expiry = ledger.millis() + ttl.toMillis();
    } else if (dice == 1) {
      try (WriteHandle child = trial.cache().popChainedItem(item)) {
        Ledger.require(
            chain.isEmpty() ? !child.isPresent() : Values.idOf(child.memory()) == chain.remove(0),
            "a wrong child was popped",
            entry);
      }
    } else if (dice < 5 && chain.size() < MAX_CHILDREN) {
      int size = Math.min(MAX_CHILD_BYTES, trial.workload.anySize(random));
      try (WriteHandle child = trial.cache().allocateChainedItem(item, size)) {
        if (child.isPresent()) {
          chain.add(0, ledger.tick());
          fill(child, chain.get(0));
          trial.cache().addChainedItem(item, child);
        }
      }
    }
    long id = ledger.tick();
    Values.write(id, memory);
    ledger.changed(entry, id, chain, expiry);
  }

  void remove(int key) {
    Moment start = ledger.now();
    trial.cache().remove(Workload.bytesOf(key));
    ledger.written(key, start, "was removed");
  }

  /** Whatever the call answers, the item is not in the cache afterwards. */
  void remove(Entry entry, ReadHandle handle) {
    boolean removed = trial.cache().remove(handle);
    entry.gone(ledger.tick(), removed ? "was removed by its handle" : "remove(handle) had missed");
  }
}
