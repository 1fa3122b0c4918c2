package io.spillcache.jcache;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.spillcache.HybridCache;
import io.spillcache.typed.Codec;
import io.spillcache.typed.Codecs;
import io.spillcache.typed.ObjectCache;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.System.Logger.Level;
import java.nio.ByteBuffer;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * Keeps copies in the object cache of the same name. A stored value is a 0 and the value's bytes,
 * or a 1, the deadline in 8 bytes and the value's bytes. The engine does the expiring; the deadline
 * is there for an update that must keep it.
 */
final class EngineStore<K, V> implements Store<K, V> {
  /** Tells the codec's refusal from the engine's, which is of the size. */
  private static final class UnstorableException extends IllegalArgumentException {
    UnstorableException(String cache, Exception refusal) {
      super("The cache \"" + cache + "\" " + refusal.getMessage(), refusal);
    }
  }

  private static final byte ETERNAL = 0;
  private static final byte MORTAL = 1;

  private final HybridCache engine;
  private final InstantSource clock;
  private final StoredForms.OfCache<K, V> forms;
  private final Losses losses;
  private final ObjectCache<EnginePlace, Item<V>> items;
  private final AtomicBoolean warned = new AtomicBoolean();

  EngineStore(
      HybridCache engine,
      String name,
      Settings.OfCache settings,
      StoredForms.OfCache<K, V> forms,
      Losses losses) {
    this.engine = engine;
    this.forms = forms;
    this.losses = losses;
    clock = engine.config().clock();
    Codec<EnginePlace> places =
        Codec.of(place -> place.bytes, bytes -> new EnginePlace(forms.keys().decode(bytes), bytes));
    ObjectCache.Builder<EnginePlace, Item<V>> builder =
        ObjectCache.builder(engine, name, places, Codec.of(this::encode, this::decode));
    if (settings.ttl != null) {
      builder.defaultTtl(settings.ttl);
    }
    items = builder.pool(settings.pool).build();
  }

  /** Empties a name, if the engine could hold anything under it. */
  static void clear(HybridCache engine, String name) {
    if (!name.isEmpty() && name.getBytes(UTF_8).length <= 255) {
      bytesOf(engine, name).invalidateAll();
    }
  }

  private static ObjectCache<byte[], byte[]> bytesOf(HybridCache engine, String name) {
    return ObjectCache.of(engine, name, Codecs.byteArrays(), Codecs.byteArrays());
  }

  @Override
  public EnginePlace placeOf(K key) {
    try {
      return new EnginePlace(key, forms.keys().encode(key));
    } catch (IllegalArgumentException e) {
      throw new UnstorableException(items.name(), e);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public Map<K, Item<V>> getAll(Collection<? extends K> keys) {
    List<EnginePlace> places = keys.stream().map(this::placeOf).toList();
    Map<EnginePlace, Item<V>> stored = items.getAllPresent(places);
    Map<K, Item<V>> found = new HashMap<>();
    for (EnginePlace place : places) {
      Item<V> item = place.restored(stored.get(place));
      if (item != null) {
        found.put(place.key, item);
      }
    }
    return found;
  }

  @Override
  public List<K> keys() {
    List<K> keys = new ArrayList<>();
    ObjectCache.of(engine, items.name(), forms.keys(), Codecs.byteArrays())
        .forEach((key, value) -> keys.add(key));
    return keys;
  }

  @Override
  public void clear() {
    items.invalidateAll();
  }

  @Override
  public void watch(Watcher<K, V> watcher) {
    losses.listen(
        items.name(),
        (key, value, cause) -> {
          if (cause == ObjectCache.RemovalCause.EVICTED) {
            watcher.evicted();
          } else if (cause == ObjectCache.RemovalCause.EXPIRED) {
            watcher.expired(() -> entryOf(key, value));
          }
        });
  }

  private Map.@Nullable Entry<K, V> entryOf(byte[] keyBytes, byte[] valueBytes) {
    try {
      K key = forms.keys().decode(keyBytes);
      V value = forms.restore(key, decode(valueBytes).value());
      return value == null ? null : Map.entry(key, value);
    } catch (IOException ofAChangedClass) {
      return null;
    }
  }

  @Override
  public void close() {
    losses.forget(items.name());
    if (engine.config().persistence().isEmpty()) {
      clear();
    }
  }

  private byte[] encode(Item<V> item) throws IOException {
    byte[] value;
    try {
      value = forms.values().encode(item.value());
    } catch (IllegalArgumentException e) {
      throw new UnstorableException(items.name(), e);
    }
    ByteBuffer stored =
        item.deadline() == Item.NEVER
            ? ByteBuffer.allocate(1 + value.length).put(ETERNAL)
            : ByteBuffer.allocate(9 + value.length).put(MORTAL).putLong(item.deadline());
    return stored.put(value).array();
  }

  private Item<V> decode(byte[] stored) throws IOException {
    boolean eternal = stored.length >= 1 && stored[0] == ETERNAL;
    if (!eternal && (stored.length < 9 || stored[0] != MORTAL)) {
      throw new IOException("the value was not stored through JCache");
    }
    V value = forms.values().decode(Arrays.copyOfRange(stored, eternal ? 1 : 9, stored.length));
    return new Item<>(value, eternal ? Item.NEVER : ByteBuffer.wrap(stored).getLong(1));
  }

  /** A key with its bytes, by which it is compared. */
  final class EnginePlace implements Place<V> {
    private final K key;
    private final byte[] bytes;

    private EnginePlace(K key, byte[] bytes) {
      this.key = key;
      this.bytes = bytes;
    }

    @Override
    public @Nullable Item<V> get() {
      return restored(items.getIfPresent(this));
    }

    private @Nullable Item<V> restored(@Nullable Item<V> stored) {
      V value = stored == null ? null : forms.restore(key, stored.value());
      return stored == null || value == null ? null : new Item<>(value, stored.deadline());
    }

    @Override
    public void put(Item<V> item) {
      Item<V> stored = new Item<>(forms.prepare(key, item.value()), item.deadline());
      try {
        if (item.deadline() == Item.NEVER) {
          items.put(this, stored);
        } else {
          items.put(this, stored, item.lifeFrom(clock.millis()));
        }
      } catch (UnstorableException e) {
        throw e;
      } catch (IllegalArgumentException tooLarge) {
        // It throws again if it is the key that is too large.
        remove();
        System.getLogger("io.spillcache")
            .log(
                warned.getAndSet(true) ? Level.DEBUG : Level.WARNING,
                () ->
                    "The cache \"%s\" did not keep a %s: %s"
                        .formatted(
                            items.name(),
                            item.value().getClass().getTypeName(),
                            tooLarge.getMessage()));
      }
    }

    @Override
    public void remove() {
      items.invalidate(this);
    }

    @Override
    public boolean equals(@Nullable Object other) {
      return other instanceof EngineStore<?, ?>.EnginePlace place
          && Arrays.equals(bytes, place.bytes);
    }

    @Override
    public int hashCode() {
      return Arrays.hashCode(bytes);
    }
  }
}
