package io.spillcache.jcache;

import java.lang.System.Logger.Level;
import java.time.InstantSource;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ExecutorService;
import java.util.function.Supplier;
import javax.cache.Cache;
import javax.cache.CacheManager;
import javax.cache.configuration.CacheEntryListenerConfiguration;
import javax.cache.configuration.Configuration;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.integration.CacheLoaderException;
import javax.cache.integration.CompletionListener;
import javax.cache.processor.EntryProcessor;
import javax.cache.processor.EntryProcessorException;
import javax.cache.processor.EntryProcessorResult;
import org.jspecify.annotations.Nullable;

/** A cache as the standard sees it. A change goes to the writer first, and stops if that fails. */
final class JCache<K, V> implements Cache<K, V> {
  private static final int LOADING_THREADS = 4;

  final Types types;
  private final JCacheManager manager;
  private final String name;

  /** Its monitor guards it and the beans. */
  private final MutableConfiguration<K, V> configuration;

  private final Store<K, V> store;
  private final Deadlines deadlines;
  private final Database<K, V> database;
  private final Listeners<K, V> listeners = new Listeners<>(this);
  private final Statistics statistics = new Statistics();
  private final Beans beans = new Beans(this);
  private final Entries<K, V> entries;
  private final Batches<K, V> batches;
  private final ExecutorService loading = Background.threads(LOADING_THREADS, "loader");
  private volatile boolean closed;

  JCache(
      JCacheManager manager,
      String name,
      MutableConfiguration<K, V> configuration,
      Store<K, V> store,
      InstantSource clock) {
    this.manager = manager;
    this.name = name;
    this.configuration = configuration;
    this.store = store;
    types = new Types(configuration.getKeyType(), configuration.getValueType());
    deadlines = new Deadlines(configuration.getExpiryPolicyFactory().create(), clock);
    database = new Database<>(configuration);
    entries = new Entries<>(store, deadlines, listeners, statistics);
    batches = new Batches<>(entries, database);
    configuration.getCacheEntryListenerConfigurations().forEach(listeners::add);
    enableManagement(configuration.isManagementEnabled());
    enableStatistics(configuration.isStatisticsEnabled());
  }

  @Override
  public @Nullable V get(K key) {
    check(key);
    long start = statistics.start();
    Item<V> item = store.placeOf(key).get();
    statistics.lookedUp(item == null ? 0 : 1, 1, start);
    if (item != null) {
      entries.accessed(key, item);
      return item.value();
    }
    return database.readsThrough ? entries.<@Nullable V>change(key, this::load) : null;
  }

  /** Those who waited for the lock find what its holder loaded. */
  private @Nullable V load(Entries<K, V>.Claim claim) {
    V value = claim.value();
    if (value == null) {
      value = database.load(claim.key);
      if (value != null) {
        claim.loaded(value);
      }
    }
    return value;
  }

  @Override
  public Map<K, V> getAll(Set<? extends K> keys) {
    checkAll(keys);
    long start = statistics.start();
    Map<K, Item<V>> items = store.getAll(keys);
    statistics.lookedUp(items.size(), keys.size(), start);
    Map<K, V> found = new HashMap<>();
    items.forEach(
        (key, item) -> {
          entries.accessed(key, item);
          found.put(key, item.value());
        });
    if (database.readsThrough) {
      List<? extends K> missing = keys.stream().filter(key -> !found.containsKey(key)).toList();
      found.putAll(batches.load(missing, /* replacing= */ false));
    }
    return found;
  }

  @Override
  public boolean containsKey(K key) {
    check(key);
    return store.placeOf(key).get() != null;
  }

  @Override
  public void loadAll(Set<? extends K> keys, boolean replacing, @Nullable CompletionListener done) {
    checkAll(keys);
    List<K> wanted = List.copyOf(keys);
    if (database.hasLoader()) {
      loading.execute(() -> loadAllNow(wanted, replacing, done));
    } else if (done != null) {
      done.onCompletion();
    }
  }

  private void loadAllNow(List<K> keys, boolean replacing, @Nullable CompletionListener done) {
    try {
      requireOpen();
      Set<K> present = replacing ? Set.of() : store.getAll(keys).keySet();
      batches.load(keys.stream().filter(key -> !present.contains(key)).toList(), replacing);
    } catch (Throwable e) {
      if (done == null) {
        System.getLogger("io.spillcache").log(Level.WARNING, "Loading \"" + name + "\" failed", e);
      } else {
        done.onException(e instanceof Exception failure ? failure : new CacheLoaderException(e));
      }
      return;
    }
    if (done != null) {
      done.onCompletion();
    }
  }

  @Override
  public void put(K key, V value) {
    check(key, value);
    entries.run(key, claim -> write(claim, value));
  }

  @Override
  public @Nullable V getAndPut(K key, V value) {
    check(key, value);
    return entries.<@Nullable V>change(
        key,
        claim -> {
          V older = claim.lookUp();
          write(claim, value);
          return older;
        });
  }

  @Override
  public void putAll(Map<? extends K, ? extends V> map) {
    requireOpen();
    Map<K, V> values = new LinkedHashMap<>(Objects.requireNonNull(map, "map is null"));
    values.forEach(this::check);
    batches.put(values);
  }

  @Override
  public boolean putIfAbsent(K key, V value) {
    check(key, value);
    return entries.change(
        key,
        claim -> {
          boolean absent = claim.lookUp() == null;
          if (absent) {
            write(claim, value);
          }
          return absent;
        });
  }

  @Override
  public boolean replace(K key, V expected, V value) {
    check(key, value);
    types.checkValue(expected);
    return entries.change(
        key,
        claim -> {
          boolean holds = holds(claim, expected);
          if (holds) {
            write(claim, value);
          }
          return holds;
        });
  }

  @Override
  public boolean replace(K key, V value) {
    return getAndReplace(key, value) != null;
  }

  @Override
  public @Nullable V getAndReplace(K key, V value) {
    check(key, value);
    return entries.<@Nullable V>change(
        key,
        claim -> {
          V older = claim.lookUp();
          if (older != null) {
            write(claim, value);
          }
          return older;
        });
  }

  @Override
  public boolean remove(K key) {
    check(key);
    return entries.change(
        key,
        claim -> {
          boolean present = claim.value() != null;
          delete(claim);
          return present;
        });
  }

  @Override
  public boolean remove(K key, V expected) {
    check(key, expected);
    return entries.change(
        key,
        claim -> {
          boolean holds = holds(claim, expected);
          if (holds) {
            delete(claim);
          }
          return holds;
        });
  }

  @Override
  public @Nullable V getAndRemove(K key) {
    check(key);
    return entries.<@Nullable V>change(
        key,
        claim -> {
          V older = claim.lookUp();
          delete(claim);
          return older;
        });
  }

  @Override
  public void removeAll(Set<? extends K> keys) {
    checkAll(keys);
    batches.remove(keys);
  }

  @Override
  public void removeAll() {
    requireOpen();
    if (database.writesThrough() || !listeners.isEmpty() || statistics.isEnabled()) {
      entries.overtakeAll();
      batches.remove(store.keys());
    } else {
      entries.clear();
    }
  }

  @Override
  public void clear() {
    requireOpen();
    entries.clear();
  }

  private void write(Entries<K, V>.Claim claim, V value) {
    database.write(claim.key, value);
    claim.put(value);
  }

  private void delete(Entries<K, V>.Claim claim) {
    database.delete(claim.key);
    claim.remove();
  }

  /** To find another value is an access. A copy of an array counts by its content. */
  private boolean holds(Entries<K, V>.Claim claim, V expected) {
    boolean holds = Objects.deepEquals(claim.lookUp(), expected);
    if (!holds) {
      claim.accessed();
    }
    return holds;
  }

  @Override
  public <T> @Nullable T invoke(K key, EntryProcessor<K, V, T> processor, Object... arguments) {
    check(key);
    Objects.requireNonNull(processor, "processor is null");
    return entries.<@Nullable T>change(
        key, claim -> new ProcessedEntry<>(claim, database, types).process(processor, arguments));
  }

  @Override
  public <T> Map<K, EntryProcessorResult<T>> invokeAll(
      Set<? extends K> keys, EntryProcessor<K, V, T> processor, Object... arguments) {
    checkAll(keys);
    Objects.requireNonNull(processor, "processor is null");
    Map<K, EntryProcessorResult<T>> results = new HashMap<>();
    for (K key : keys) {
      try {
        T result = invoke(key, processor, arguments);
        if (result != null) {
          results.put(key, () -> result);
        }
      } catch (RuntimeException e) {
        results.put(
            key,
            () -> {
              throw e instanceof EntryProcessorException ? e : new EntryProcessorException(e);
            });
      }
    }
    return results;
  }

  @Override
  public Iterator<Entry<K, V>> iterator() {
    requireOpen();
    return new EntryIterator<>(store, entries, statistics, this::remove);
  }

  @Override
  public void registerCacheEntryListener(CacheEntryListenerConfiguration<K, V> listener) {
    requireOpen();
    synchronized (configuration) {
      configuration.addCacheEntryListenerConfiguration(listener);
      try {
        listeners.add(listener);
      } catch (RuntimeException e) {
        configuration.removeCacheEntryListenerConfiguration(listener);
        throw e;
      }
      watchIfNeeded();
    }
  }

  @Override
  public void deregisterCacheEntryListener(CacheEntryListenerConfiguration<K, V> listener) {
    requireOpen();
    synchronized (configuration) {
      configuration.removeCacheEntryListenerConfiguration(listener);
      listeners.remove(listener);
    }
  }

  void enableManagement(boolean enabled) {
    synchronized (configuration) {
      configuration.setManagementEnabled(enabled);
      beans.showConfiguration(enabled, this::copyOfConfiguration);
    }
  }

  void enableStatistics(boolean enabled) {
    synchronized (configuration) {
      configuration.setStatisticsEnabled(enabled);
      statistics.enable(enabled);
      beans.showStatistics(enabled, statistics);
      watchIfNeeded();
    }
  }

  /** Only when asked, since the engine must read an item that ends on flash to show it. */
  private void watchIfNeeded() {
    if (statistics.isEnabled() || listeners.hearOfExpiry()) {
      store.watch(
          new Store.Watcher<>() {
            @Override
            public void evicted() {
              statistics.evicted();
            }

            @Override
            public void expired(Supplier<Map.@Nullable Entry<K, V>> entry) {
              listeners.expired(entry);
            }
          });
    }
  }

  @Override
  public <C extends Configuration<K, V>> C getConfiguration(Class<C> type) {
    return Types.unwrap(copyOfConfiguration(), type);
  }

  private MutableConfiguration<K, V> copyOfConfiguration() {
    synchronized (configuration) {
      return new MutableConfiguration<>(configuration);
    }
  }

  @Override
  public String getName() {
    return name;
  }

  @Override
  public CacheManager getCacheManager() {
    return manager;
  }

  @Override
  public <T> T unwrap(Class<T> type) {
    return Types.unwrap(this, type);
  }

  @Override
  public void close() {
    manager.release(this, this::stop);
  }

  private void stop() {
    closed = true;
    loading.shutdown();
    synchronized (configuration) {
      beans.showConfiguration(false, this::copyOfConfiguration);
      beans.showStatistics(false, statistics);
    }
    listeners.close();
    database.close();
    Each.close(deadlines.policy);
    entries.close();
  }

  @Override
  public boolean isClosed() {
    return closed;
  }

  private void check(K key) {
    requireOpen();
    types.checkKey(key);
  }

  private void check(K key, V value) {
    check(key);
    types.checkValue(value);
  }

  private void checkAll(Set<? extends K> keys) {
    requireOpen();
    types.checkKeys(keys);
  }

  private void requireOpen() {
    if (closed) {
      throw new IllegalStateException("the cache \"" + name + "\" is closed");
    }
  }
}
