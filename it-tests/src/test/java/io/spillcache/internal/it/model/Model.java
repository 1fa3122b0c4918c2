package io.spillcache.internal.it.model;

import static org.assertj.core.api.Assertions.assertThat;

import io.spillcache.ReadHandle;
import io.spillcache.RemoveContext;
import io.spillcache.RemovedItem;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicLong;

/**
 * What a cache should hold. Every item's value starts with an id of its own, so a callback names
 * its item exactly, and an item is in the model until it is removed or its callback says it has
 * gone.
 */
final class Model {
  static final class Entry {
    final String key;
    final long id;
    final List<byte[]> chain = new ArrayList<>();
    byte[] value;
    long expiry;
    boolean removed;
    int handles;

    Entry(String key, long id, byte[] value, long expiry) {
      this.key = key;
      this.id = id;
      this.value = value;
      this.expiry = expiry;
    }
  }

  final AtomicLong now = new AtomicLong(1_000_000);
  final Queue<RemovedItem> callbacks = new ConcurrentLinkedQueue<>();
  final Map<String, Entry> current = new HashMap<>();
  final Map<Long, Entry> owedACallback = new HashMap<>();

  void inserted(Entry entry) {
    remove(entry.key);
    current.put(entry.key, entry);
    owedACallback.put(entry.id, entry);
  }

  void remove(String key) {
    Entry old = current.remove(key);
    if (old != null) {
      old.removed = true;
    }
  }

  boolean hasExpired(Entry entry) {
    return entry.expiry != 0 && entry.expiry <= now.get();
  }

  /** The key's entry, unless it has expired. */
  Entry live(String key) {
    Entry entry = current.get(key);
    return entry == null || hasExpired(entry) ? null : entry;
  }

  /** Checks the callbacks so far, and forgets their items. */
  void takeCallbacks() {
    for (RemovedItem item = callbacks.poll(); item != null; item = callbacks.poll()) {
      Entry entry = owedACallback.remove(item.memory().getLong());
      assertThat(entry).as("the item of a callback, which must not have had one").isNotNull();
      assertThat(entry.handles).as("handles open at the callback").isZero();
      assertThat(new String(item.key(), StandardCharsets.UTF_8)).isEqualTo(entry.key);
      checkBytes(entry, item.memory(), item.chainedItems());
      if (item.context() == RemoveContext.EXPIRY) {
        assertThat(hasExpired(entry)).as("has expired").isTrue();
      } else if (item.context() == RemoveContext.REMOVAL) {
        assertThat(entry.removed).as("was removed").isTrue();
      }
      current.remove(entry.key, entry);
    }
  }

  static void check(Entry entry, ReadHandle handle) {
    assertThat(entry).as("the entry of a hit").isNotNull();
    assertThat(new String(handle.key(), StandardCharsets.UTF_8)).isEqualTo(entry.key);
    assertThat(handle.expiryTime().map(Instant::toEpochMilli).orElse(0L)).isEqualTo(entry.expiry);
    checkBytes(entry, handle.memory(), handle.chainedItems());
  }

  private static void checkBytes(Entry entry, ByteBuffer value, List<ByteBuffer> chain) {
    assertThat(value).isEqualTo(ByteBuffer.wrap(entry.value));
    assertThat(chain).isEqualTo(entry.chain.stream().map(ByteBuffer::wrap).toList());
  }
}
