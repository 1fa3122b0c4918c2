package io.spillcache.internal.it.history;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.spillcache.RemoveContext;
import io.spillcache.RemovedItem;
import io.spillcache.internal.it.history.Entry.Version;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.stream.IntStream;

/**
 * Judges a history as it happens. A counter orders the starts and ends of all calls. When a write,
 * a remove or a certain miss returns, it ends each item of its key that was inserted before it
 * began, and no lookup that begins later may find one of those. Calls that overlap may take effect
 * in any order. Thread-safe.
 */
public final class Ledger implements InstantSource {
  /** The start of a call. */
  record Moment(long tick, long millis) {}

  private final AtomicLong ticks = new AtomicLong();
  private final AtomicLong millis = new AtomicLong(1_000_000);
  private final Map<Long, Version> versions = new ConcurrentHashMap<>();

  /** By key, the inserted items that no call has ended yet. */
  private final List<List<Entry>> candidates;

  /** By key, the latest start of a write or a remove that has returned. */
  private final AtomicLongArray writtenAt;

  Ledger(int keys) {
    writtenAt = new AtomicLongArray(keys);
    candidates = IntStream.range(0, keys).<List<Entry>>mapToObj(key -> new ArrayList<>(2)).toList();
  }

  @Override
  public Instant instant() {
    return Instant.ofEpochMilli(millis());
  }

  @Override
  public long millis() {
    return millis.get();
  }

  public void advance(long byMillis) {
    millis.addAndGet(byMillis);
  }

  long tick() {
    return ticks.incrementAndGet();
  }

  Moment now() {
    return new Moment(tick(), millis());
  }

  Entry newEntry(int key) {
    Entry entry = new Entry(key, tick());
    versions.put(entry.latest.id, entry.latest);
    return entry;
  }

  /** Records a change in place, which the caller has made through a handle that is still open. */
  void changed(Entry entry, long id, List<Long> chain, long latestExpiryMillis) {
    Version old = entry.latest;
    entry.latest = entry.new Version(id, List.copyOf(chain), latestExpiryMillis);
    versions.put(id, entry.latest);
    old.changedAt = tick();
  }

  /** Call just before the item is inserted. */
  Moment offer(Entry entry) {
    entry.goneAt = Entry.NEVER;
    return now();
  }

  void inserted(Entry entry, Moment start) {
    written(entry.key, start, "was replaced");
    perhapsInserted(entry);
  }

  /** The call that offered the item has returned or thrown, so later ones end it if it is there. */
  void perhapsInserted(Entry entry) {
    entry.insertedAt = tick();
    List<Entry> entries = candidates.get(entry.key);
    synchronized (entries) {
      entries.add(entry);
    }
  }

  void refused(Entry entry) {
    entry.gone(0, "was refused");
    require(entry.callbacks.get() == 0, "a refused item had a callback", entry);
  }

  /** As {@link #ended}, for a call that breaks the key's watches. */
  void written(int key, Moment start, String why) {
    writtenAt.accumulateAndGet(key, start.tick, Math::max);
    ended(key, start, why);
  }

  boolean wasWrittenAfter(int key, long tick) {
    return writtenAt.get(key) > tick;
  }

  /** A call has returned after which the key holds nothing from before the call. */
  void ended(int key, Moment start, String why) {
    List<Entry> entries = candidates.get(key);
    synchronized (entries) {
      for (Iterator<Entry> each = entries.iterator(); each.hasNext(); ) {
        Entry entry = each.next();
        if (entry.insertedAt < start.tick) {
          entry.gone(tick(), why);
          each.remove();
        }
      }
    }
  }

  /** Checks what a lookup that began at {@code start} has found. */
  @CanIgnoreReturnValue
  Version found(int key, Moment start, ByteBuffer value) {
    Version version = versionOf(key, value);
    Entry entry = version.entry();
    if (entry.goneAt < start.tick) {
      throw new AssertionError("stale: found " + entry + ", which " + entry.whyGone);
    }
    require(version.changedAt > start.tick, "stale: found bytes from before a change", entry);
    require(version.latestExpiryMillis > start.millis, "stale: found an expired item", entry);
    return version;
  }

  /** Checks a remove callback. */
  @CanIgnoreReturnValue
  Version calledBack(RemovedItem item) {
    Version version = versionOf(Workload.keyOf(item.key()), item.memory());
    Entry entry = version.entry();
    require(entry.callbacks.incrementAndGet() == 1, "a second callback", entry);
    require(entry.goneAt != 0, "a callback for an item that was not inserted", entry);
    require(entry.handles.get() == 0, "a callback while a handle is open", entry);
    require(version.equals(entry.latest), "a callback with bytes from before a change", entry);
    require(
        item.context() != RemoveContext.EXPIRY || entry.earliestExpiryMillis <= millis(),
        "a callback for an expiry that is not due",
        entry);
    checkChain(version, item.chainedItems());
    entry.gone(tick(), "has had its callback");
    return version;
  }

  Version versionOf(int key, ByteBuffer value) {
    Version version = versions.get(Values.idOf(value));
    require(version != null && version.entry().key == key, "another key's value under key", key);
    return version;
  }

  static void checkChain(Version version, List<ByteBuffer> chain) {
    require(
        chain.stream().map(Values::idOf).toList().equals(version.chain)
            || version.entry().chainIsInDoubt,
        "a wrong chain",
        version.entry());
  }

  static void require(boolean condition, String fault, Object where) {
    if (!condition) {
      throw new AssertionError(fault + ": " + where);
    }
  }
}
