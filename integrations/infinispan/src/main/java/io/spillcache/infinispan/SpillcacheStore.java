package io.spillcache.infinispan;

import io.reactivex.rxjava3.core.Flowable;
import io.spillcache.CacheConfig;
import io.spillcache.HybridCache;
import java.io.IOException;
import java.time.Instant;
import java.util.EnumSet;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.Function;
import java.util.function.Predicate;
import org.infinispan.Cache;
import org.infinispan.commons.configuration.ConfiguredBy;
import org.infinispan.commons.time.TimeService;
import org.infinispan.commons.util.IntSet;
import org.infinispan.commons.util.concurrent.CompletableFutures;
import org.infinispan.distribution.DistributionManager;
import org.infinispan.factories.ComponentRegistry;
import org.infinispan.factories.impl.BasicComponentRegistry;
import org.infinispan.globalstate.GlobalStateManager;
import org.infinispan.interceptors.AsyncInterceptorChain;
import org.infinispan.notifications.cachelistener.CacheNotifier;
import org.infinispan.notifications.cachelistener.annotation.CacheEntryExpired;
import org.infinispan.persistence.spi.InitializationContext;
import org.infinispan.persistence.spi.MarshallableEntry;
import org.infinispan.persistence.spi.NonBlockingStore;
import org.infinispan.persistence.spi.PersistenceException;
import org.infinispan.remoting.transport.Transport;
import org.infinispan.topology.CacheTopology;
import org.infinispan.topology.LocalTopologyManager;
import org.infinispan.util.concurrent.BlockingManager;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;

/**
 * Keeps a node's share of an Infinispan cache in Spillcache's RAM and flash. Its size is bounded,
 * so it may lose an entry; it never gives a stale one. Infinispan makes and calls it: see {@link
 * SpillcacheStoreConfigurationBuilder}.
 *
 * @param <K> the keys' type
 * @param <V> the values' type
 */
@ConfiguredBy(SpillcacheStoreConfiguration.class)
@SuppressWarnings("NullAway.Init") // Infinispan calls start first, and publishes what it sets.
public final class SpillcacheStore<K, V> implements NonBlockingStore<K, V> {
  private InitializationContext context;
  private boolean clustered;
  private Restarts restarts;
  private Segments segments;
  private EntryLayout<K, V> layout;
  private Walks walks;
  private Expiry<K, V> expiry;
  private Ownership ownership;
  private BulkReads bulkReads;
  private Changes<K, V> changes;
  private volatile boolean running;

  /** Infinispan calls this. */
  public SpillcacheStore() {}

  /**
   * The engine, for its statistics and metrics. Do not write to it or close it.
   *
   * @throws IllegalStateException if the store is not running
   */
  public HybridCache engine() {
    if (!running) {
      throw new IllegalStateException("the store is not running");
    }
    return segments.engine;
  }

  @Override
  public Set<Characteristic> characteristics() {
    return EnumSet.of(
        Characteristic.BULK_READ, Characteristic.SEGMENTABLE, Characteristic.EXPIRATION);
  }

  @Override
  public CompletionStage<Void> start(InitializationContext context) {
    this.context = context;
    Cache<?, ?> cache = context.getCache();
    clustered = cache.getCacheConfiguration().clustering().cacheMode().isClustered();
    TimeService time = context.getTimeService();
    SpillcacheStoreConfiguration settings = context.getConfiguration();
    CacheConfig.Builder config = settings.engine();
    if (!settings.properties().containsKey("name") && !cache.getName().isBlank()) {
      config.name(cache.getName());
    }
    config.clock(() -> Instant.ofEpochMilli(time.wallClockTime()));
    restarts = new Restarts(config.build(), context, component(GlobalStateManager.class));
    AsyncInterceptorChain chain = component(AsyncInterceptorChain.class);
    CommandWatcher commands = CommandWatcher.in(chain);
    OwnerAgreement.addTo(chain, clustered ? component(DistributionManager.class) : null);
    CacheNotifier<?, ?> notifier = component(CacheNotifier.class);
    return offThread(
        () -> {
          int count = cache.getCacheConfiguration().clustering().hash().numSegments();
          segments = new Segments(restarts.start(), count);
          running = true;
          layout = new EntryLayout<>(context.getMarshallableEntryFactory());
          walks = new Walks(segments.engine.config().name());
          expiry =
              new Expiry<>(
                  segments,
                  walks,
                  layout,
                  time,
                  () -> notifier.hasListener(CacheEntryExpired.class));
          ownership = new Ownership(segments);
          bulkReads = new BulkReads(segments, walks, time);
          BlockingManager blocking = context.getBlockingManager();
          changes =
              new Changes<>(segments, layout, expiry, ownership, bulkReads, commands, blocking);
          followTopology(); // There is one already if the store is added to a running cache.
        });
  }

  /** Does not start it: the store starts in the middle of the cache's components. */
  private <T> T component(Class<T> type) {
    Cache<?, ?> cache = context.getCache();
    return ComponentRegistry.of(cache)
        .getComponent(BasicComponentRegistry.class)
        .getComponent(type)
        .wired();
  }

  @Override
  public CompletionStage<Void> stop() {
    if (!running) {
      return CompletableFutures.completedNull();
    }
    running = false;
    walks.cancelAll();
    return offThread(() -> restarts.stop(segments.engine));
  }

  @Override
  public CompletionStage<Void> destroy() {
    return running ? clear().thenCompose(cleared -> stop()) : stop();
  }

  @Override
  public CompletionStage<@Nullable MarshallableEntry<K, V>> load(int segment, Object key) {
    try {
      if (isUnconfirmed()) {
        return CompletableFutures.completedNull();
      }
      byte[] marshalled = layout.marshalKey(key);
      return segments
          .get(segment, EntryLayout.hash(marshalled))
          .thenApply(
              stored ->
                  stored != null && EntryLayout.hasKey(stored, marshalled)
                      ? live(stored, key, /* withValue= */ true)
                      : null);
    } catch (RuntimeException e) {
      return CompletableFuture.failedStage(e);
    }
  }

  /** Until the node has joined, the cluster may have moved on. A preload comes before that. */
  private boolean isUnconfirmed() {
    return clustered && !ownership.isKnown();
  }

  private @Nullable MarshallableEntry<K, V> live(
      byte[] stored, @Nullable Object key, boolean withValue) {
    MarshallableEntry<K, V> entry = layout.decode(stored, key, withValue);
    return entry == null || expiry.isOver(entry) ? null : entry;
  }

  @Override
  public CompletionStage<Void> write(
      int segment, MarshallableEntry<? extends K, ? extends V> entry) {
    return changes.one(segment, entry.getKey(), entry);
  }

  /** Gives null, as the SPI allows: to know whether the key was there would take a read. */
  @Override
  public CompletionStage<@Nullable Boolean> delete(int segment, Object key) {
    return changes.one(segment, key, null).thenApply(deleted -> null);
  }

  @Override
  public CompletionStage<Void> batch(
      int publisherCount,
      Publisher<SegmentedPublisher<Object>> removePublisher,
      Publisher<SegmentedPublisher<MarshallableEntry<K, V>>> writePublisher) {
    return changes.batch(publisherCount, removePublisher, writePublisher);
  }

  @Override
  public CompletionStage<Void> clear() {
    return changes.clear();
  }

  @Override
  public CompletionStage<Void> addSegments(IntSet added) {
    return offThread(this::followTopology);
  }

  private void followTopology() {
    if (clustered) {
      Cache<?, ?> cache = context.getCache();
      CacheTopology topology =
          component(LocalTopologyManager.class).getCacheTopology(cache.getName());
      if (topology != null) {
        ownership.update(topology, component(Transport.class).getAddress());
      }
    }
  }

  @Override
  public CompletionStage<Void> removeSegments(IntSet removed) {
    return offThread(() -> segments.drop(removed));
  }

  @Override
  public Publisher<MarshallableEntry<K, V>> publishEntries(
      IntSet wanted, @Nullable Predicate<? super K> filter, boolean includeValues) {
    Function<byte[], @Nullable MarshallableEntry<K, V>> decode =
        stored -> {
          MarshallableEntry<K, V> entry = live(stored, null, includeValues);
          return entry != null && (filter == null || filter.test(entry.getKey())) ? entry : null;
        };
    return Flowable.defer(
        () -> isUnconfirmed() ? Flowable.empty() : bulkReads.read(wanted, decode));
  }

  @Override
  public CompletionStage<Long> size(IntSet wanted) {
    return Flowable.fromPublisher(publishEntries(wanted, null, false)).count().toCompletionStage();
  }

  @Override
  public CompletionStage<Long> approximateSize(IntSet wanted) {
    return context
        .getBlockingManager()
        .supplyBlocking(() -> segments.estimateSize(wanted), "spillcache-size");
  }

  /** Infinispan's reaper calls this once a minute, unless told otherwise. */
  @Override
  public Publisher<MarshallableEntry<K, V>> purgeExpired() {
    return Flowable.defer(
        () -> {
          bulkReads.tidy();
          return isUnconfirmed() ? Flowable.empty() : expiry.purge();
        });
  }

  @FunctionalInterface
  private interface Task {
    void run() throws IOException;
  }

  private CompletionStage<Void> offThread(Task task) {
    Runnable wrapped =
        () -> {
          try {
            task.run();
          } catch (IOException | RuntimeException e) {
            throw new PersistenceException("The Spillcache store failed: " + e.getMessage(), e);
          }
        };
    return context.getBlockingManager().runBlocking(wrapped, "spillcache");
  }
}
