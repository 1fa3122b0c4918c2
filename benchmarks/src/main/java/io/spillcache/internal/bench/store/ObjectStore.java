package io.spillcache.internal.bench.store;

import io.spillcache.HybridCache;
import io.spillcache.internal.bench.work.Items;
import io.spillcache.typed.Codec;
import io.spillcache.typed.Codecs;
import io.spillcache.typed.ObjectCache;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The typed cache, with the peers' key objects, and values whose codec costs nothing. */
final class ObjectStore implements Store {
  private final SpillcacheStore engine;
  private final ObjectCache<Key, byte[]> cache;

  ObjectStore(HybridCache engine, long front) {
    this.engine = new SpillcacheStore(engine);
    cache =
        ObjectCache.builder(engine, "bench", Codec.of(Key::bytes, Key::of), Codecs.byteArrays())
            .front(front)
            .build();
  }

  @Override
  public byte @Nullable [] get(byte[] key, byte[] into) {
    return cache.getIfPresent(Key.of(key));
  }

  @Override
  public void getAll(byte[][] keys, byte[][] into, int[] lengths, byte[] @Nullable [] found) {
    List<Key> asked = new ArrayList<>(keys.length);
    for (byte[] key : keys) {
      asked.add(Key.of(key));
    }
    Map<Key, byte[]> present = cache.getAllPresent(asked);
    for (int i = 0; i < keys.length; i++) {
      found[i] = present.get(asked.get(i));
    }
  }

  @Override
  public long sum(byte[] key) {
    byte[] value = cache.getIfPresent(Key.of(key));
    return value == null ? 0 : Items.sum(value);
  }

  @Override
  public void put(byte[] key, byte[] value) {
    if (!cache.put(Key.of(key), value)) {
      throw new IllegalStateException("Spillcache refused a write");
    }
  }

  @Override
  public long items() {
    return engine.items();
  }

  @Override
  public long usedBytes() {
    return engine.usedBytes();
  }

  @Override
  public void settle() {
    engine.settle();
  }

  @Override
  public void close() {
    engine.close();
  }
}
