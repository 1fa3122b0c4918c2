package io.spillcache.jcache;

import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import javax.cache.Cache;
import javax.cache.configuration.CompleteConfiguration;
import javax.cache.integration.CacheLoader;
import javax.cache.integration.CacheLoaderException;
import javax.cache.integration.CacheWriter;
import javax.cache.integration.CacheWriterException;
import org.jspecify.annotations.Nullable;

/** What stands behind a cache: its loader and its writer, if it has them. */
final class Database<K, V> {
  private final @Nullable CacheLoader<K, V> loader;
  private final @Nullable CacheWriter<K, V> writer;
  final boolean readsThrough;

  @SuppressWarnings("unchecked") // A writer of supertypes only reads the entries.
  Database(CompleteConfiguration<K, V> configuration) {
    var loaders = configuration.getCacheLoaderFactory();
    var writers = configuration.isWriteThrough() ? configuration.getCacheWriterFactory() : null;
    loader = loaders == null ? null : loaders.create();
    writer = writers == null ? null : (CacheWriter<K, V>) writers.create();
    readsThrough = loader != null && configuration.isReadThrough();
  }

  boolean hasLoader() {
    return loader != null;
  }

  boolean writesThrough() {
    return writer != null;
  }

  @Nullable V load(K key) {
    try {
      return loader == null ? null : loader.load(key);
    } catch (RuntimeException e) {
      throw loadFailure(e);
    }
  }

  Map<K, V> loadAll(Collection<K> keys) {
    try {
      Map<K, V> loaded = loader == null || keys.isEmpty() ? null : loader.loadAll(keys);
      return loaded == null ? Map.of() : loaded;
    } catch (RuntimeException e) {
      throw loadFailure(e);
    }
  }

  void write(K key, V value) {
    withWriter(present -> present.write(new Pair<>(key, value)));
  }

  void delete(K key) {
    withWriter(present -> present.delete(key));
  }

  /** Writes entries, and gives the keys that were written to {@code done}, even if some fail. */
  void writeAll(Map<K, V> entries, Consumer<Set<K>> done) {
    Collection<Cache.Entry<? extends K, ? extends V>> left = new ArrayList<>();
    entries.forEach((key, value) -> left.add(new Pair<>(key, value)));
    Set<K> written = new HashSet<>(entries.keySet());
    try {
      withWriter(present -> present.writeAll(left));
    } catch (RuntimeException | Error e) {
      left.forEach(entry -> written.remove(entry.getKey()));
      throw e;
    } finally {
      done.accept(written);
    }
  }

  /** As {@link #writeAll}. */
  void deleteAll(Collection<? extends K> keys, Consumer<Set<K>> done) {
    Set<K> left = new HashSet<>(keys);
    Set<K> deleted = new HashSet<>(keys);
    try {
      withWriter(present -> present.deleteAll(left));
    } catch (RuntimeException | Error e) {
      deleted.removeAll(left);
      throw e;
    } finally {
      done.accept(deleted);
    }
  }

  void close() {
    Each.close(loader, writer);
  }

  private void withWriter(Consumer<CacheWriter<K, V>> call) {
    try {
      if (writer != null) {
        call.accept(writer);
      }
    } catch (RuntimeException e) {
      throw e instanceof CacheWriterException ? e : new CacheWriterException(e);
    }
  }

  private static RuntimeException loadFailure(RuntimeException e) {
    return e instanceof CacheLoaderException ? e : new CacheLoaderException(e);
  }
}
