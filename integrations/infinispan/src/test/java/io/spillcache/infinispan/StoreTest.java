package io.spillcache.infinispan;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.reactivex.rxjava3.core.Flowable;
import io.spillcache.CacheStats;
import io.spillcache.HybridCache;
import java.lang.reflect.Proxy;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.infinispan.Cache;
import org.infinispan.commons.time.DefaultTimeService;
import org.infinispan.commons.time.TimeService;
import org.infinispan.commons.util.IntSet;
import org.infinispan.commons.util.IntSets;
import org.infinispan.configuration.cache.CacheMode;
import org.infinispan.container.versioning.NumericVersion;
import org.infinispan.context.Flag;
import org.infinispan.factories.GlobalComponentRegistry;
import org.infinispan.factories.impl.BasicComponentRegistry;
import org.infinispan.metadata.EmbeddedMetadata;
import org.infinispan.metadata.Metadata;
import org.infinispan.notifications.Listener;
import org.infinispan.notifications.cachelistener.annotation.CacheEntryExpired;
import org.infinispan.notifications.cachelistener.event.CacheEntryExpiredEvent;
import org.infinispan.persistence.spi.MarshallableEntry;
import org.infinispan.persistence.spi.MarshallableEntryFactory;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The SPI's contract, on a local cache whose clock the test sets. */
class StoreTest {
  private static final IntSet ALL = IntSets.immutableRangeSet(256);

  private final AtomicLong now = new AtomicLong(1_000_000_000_000L);
  private Node node;
  private Cache<Object, Object> cache;
  private SpillcacheStore<Object, Object> store;

  @BeforeEach
  void start(@TempDir Path directory) {
    node = Node.local(Node.config(directory, CacheMode.LOCAL, 1));
    GlobalComponentRegistry registry = GlobalComponentRegistry.of(node.manager);
    BasicComponentRegistry components = registry.getComponent(BasicComponentRegistry.class);
    components.replaceComponent(TimeService.class.getName(), new Clock(), false);
    registry.rewire();
    cache = node.cache();
    store = node.store();
  }

  private final class Clock extends DefaultTimeService {
    @Override
    public long wallClockTime() {
      return now.get();
    }
  }

  @AfterEach
  void stop() {
    node.close();
  }

  private static <T> T join(CompletionStage<T> stage) {
    return stage.toCompletableFuture().join();
  }

  private void fillFlash(int count) {
    Values.fill(node, count, 1, 1000);
    store.engine().flush();
  }

  private List<Object> keysOf(IntSet segments) {
    return Flowable.fromPublisher(store.publishKeys(segments, null)).toList().blockingGet();
  }

  @Test
  void metadataSurvivesFlashAndEntriesEndOnTime() {
    Metadata metadata =
        new EmbeddedMetadata.Builder().lifespan(5000).version(new NumericVersion(42)).build();
    cache.getAdvancedCache().put("mortal", "value", metadata);
    cache.put("immortal", "", Long.MAX_VALUE, TimeUnit.MILLISECONDS);
    long created = now.getAndAdd(4999);
    fillFlash(3000);

    var entry = join(store.load(node.segmentOf("mortal"), "mortal"));
    assertThat(store.engine().stats().nvmHits()).isPositive();
    assertThat(entry.getValue()).isEqualTo("value");
    assertThat(entry.getMetadata().lifespan()).isEqualTo(5000);
    assertThat(entry.getMetadata().version()).isEqualTo(metadata.version());
    assertThat(entry.created()).isEqualTo(created);

    now.incrementAndGet();
    assertThat(node.stored("mortal")).isNull();
    assertThat(keysOf(ALL)).hasSize(3001).contains("immortal").doesNotContain("mortal");
  }

  /** Hears of expired keys. */
  @Listener
  public static final class Expired {
    final List<Object> keys = new CopyOnWriteArrayList<>();

    @CacheEntryExpired
    public void expired(CacheEntryExpiredEvent<?, ?> event) {
      keys.add(event.getKey() + "=" + event.getValue());
    }
  }

  @Test
  void theReaperReadsFlashOnlyWhenAListenerIsOwedAnEntry() {
    Expired expired = new Expired();
    cache.addListener(expired);
    cache.put("soon", "1", 1, TimeUnit.SECONDS);
    cache.put("later", "2", 2, TimeUnit.SECONDS);
    fillFlash(3000);
    cache.evict("soon");
    cache.evict("later");
    var reaper = cache.getAdvancedCache().getExpirationManager();

    long reads = store.engine().stats().nvmReads();
    reaper.processExpiration();
    assertThat(store.engine().stats().nvmReads()).isEqualTo(reads);

    now.addAndGet(1000);
    assertThat(node.stored("soon")).isNull();
    reaper.processExpiration();
    assertThat(expired.keys).containsExactly("soon=1");
    now.addAndGet(1000);
    reaper.processExpiration();
    assertThat(expired.keys).containsExactly("soon=1", "later=2");
  }

  @Test
  void segmentsAreDroppedWithoutARead() {
    fillFlash(3000);
    IntSet half = IntSets.immutableRangeSet(128);
    long reads = store.engine().stats().nvmReads();

    join(store.removeSegments(half));
    join(store.addSegments(half));

    assertThat(keysOf(half)).isEmpty();
    assertThat(store.engine().stats().nvmReads()).isEqualTo(reads);
    var kept =
        IntStream.range(0, 3000).mapToObj(Values::key).filter(key -> node.segmentOf(key) >= 128);
    assertThat(new HashSet<>(keysOf(ALL))).isEqualTo(kept.collect(Collectors.toSet()));
    for (int id = 0; id < 3000; id++) {
      String key = Values.key(id);
      assertThat(node.stored(key) == null).isEqualTo(half.contains(node.segmentOf(key)));
    }
  }

  @Test
  void aWalkGoesNoFurtherThanItIsAskedAndEndsWhenCancelled() throws InterruptedException {
    fillFlash(3000);
    AtomicInteger seen = new AtomicInteger();
    CompletableFuture<Thread> walker = new CompletableFuture<>();
    CountDownLatch received = new CountDownLatch(10);
    Predicate<Object> counting =
        key -> {
          walker.complete(Thread.currentThread());
          return seen.incrementAndGet() > 0;
        };
    var subscriber =
        Flowable.fromPublisher(store.publishEntries(ALL, counting, true))
            .doOnNext(entry -> received.countDown())
            .test(10);
    received.await();
    while (walker.join().getState() != Thread.State.WAITING) {
      Thread.onSpinWait();
    }

    assertThat(store.engine().stats().openHandles()).isZero();
    subscriber.cancel();
    walker.join().join();
    assertThat(seen).hasValue(10);
  }

  @Test
  void aSegmentAtATimeCostsOnePassAndAReadAnEntryAndSeesLaterWrites() {
    fillFlash(4000);
    CacheStats before = store.engine().stats();
    List<Object> keys = new ArrayList<>(keysOf(IntSets.immutableSet(0)));
    Set<Object> expected = new HashSet<>(keys);
    for (int id = 0; id < 4100; id++) {
      String key = Values.key(id);
      if (node.segmentOf(key) != 0) {
        if (id < 100) {
          cache.remove(key);
          continue;
        } else if (id >= 3900) {
          cache.put(key, "new");
        }
        expected.add(key);
      }
    }
    for (int segment = 1; segment < 256; segment++) {
      keys.addAll(keysOf(IntSets.immutableSet(segment)));
    }

    assertThat(keys).hasSameSizeAs(expected);
    assertThat(new HashSet<>(keys)).isEqualTo(expected);
    assertThat(store.engine().stats().nvmBytesRead() - before.nvmBytesRead())
        .isLessThan(before.nvmBytesWritten() + 4100 * 8192L);
  }

  @Test
  void aListingOverItsBudgetKeepsTheSegmentsThatComeNext() {
    Listing listing = new Listing(2, 4, 550 * Long.BYTES);
    for (int hash = 0; hash < 1200; hash++) {
      listing.add(hash % 4, hash % 600);
    }
    assertThat(listing.of(3)).isNull();
    listing.finish();

    assertThat(listing.of(3)).hasSize(150).doesNotHaveDuplicates();
    assertThat(listing.of(1)).isNull();
  }

  @Test
  void anEntryThatCannotBeStoredLeavesNoOlderOne() {
    cache.put("large", "old");
    cache.put("large", new byte[2 * Node.RAM]);
    assertThat(node.stored("large")).isNull();

    cache.put("odd", "old");
    assertThatThrownBy(() -> cache.put("odd", new Object())).hasMessageContaining("Object");
    assertThat(node.stored("odd")).isNull();

    String longKey = "k".repeat(2 * HybridCache.MAX_KEY_SIZE);
    cache.put(longKey, "kept");
    assertThat(node.stored(longKey)).isEqualTo("kept");
  }

  @Test
  void aRemoveThatLoadsNothingStillReachesTheStore() {
    cache.put("key", "old");
    cache.evict("key");
    cache.getAdvancedCache().withFlags(Flag.IGNORE_RETURN_VALUES).remove("key");
    assertThat(cache.get("key")).isNull();

    cache.put("key", "old");
    cache.clear();
    assertThat(cache.get("key")).isNull();
  }

  @Test
  void aDeleteWaitsUntilAnEarlierLoadHasReachedMemory() throws Exception {
    cache.put("key", "old");
    cache.evict("key");
    CompletableFuture<Void> loaded = new CompletableFuture<>();
    CompletableFuture<Void> goOn = new CompletableFuture<>();
    // Holding the key's place in memory stops the read between the store and memory.
    Thread holder =
        new Thread(
            () ->
                cache
                    .getAdvancedCache()
                    .getDataContainer()
                    .compute(
                        "key",
                        (key, old, factory) -> {
                          loaded.complete(null);
                          goOn.join();
                          return old;
                        }));
    holder.start();
    loaded.join();
    Thread reader = new Thread(() -> cache.get("key"));
    reader.start();
    while (reader.getState() != Thread.State.BLOCKED) {
      Thread.onSpinWait();
    }

    CompletableFuture<?> deleted = store.delete(node.segmentOf("key"), "key").toCompletableFuture();
    try {
      while (node.stored("key") != null) {
        Thread.onSpinWait();
      }
      join(store.delete(node.segmentOf("other"), "other"));
      assertThat(deleted).isNotDone();
    } finally {
      goOn.complete(null);
    }
    deleted.join();
    reader.join();
    holder.join();
  }

  @Test
  void aWriteLeavesTheCallersThread() {
    CompletableFuture<Thread> writer = new CompletableFuture<>();
    MarshallableEntryFactory<?, ?> entries = node.component(MarshallableEntryFactory.class);
    MarshallableEntry<?, ?> entry = entries.create("k", "v");
    Object spy =
        Proxy.newProxyInstance(
            getClass().getClassLoader(),
            new Class<?>[] {MarshallableEntry.class},
            (proxy, method, arguments) -> {
              if (method.getName().equals("expiryTime")) {
                writer.complete(Thread.currentThread());
              }
              return method.invoke(entry, arguments);
            });

    join(store.write(node.segmentOf("k"), (MarshallableEntry<?, ?>) spy));

    assertThat(writer.join().getName()).startsWith("blocking-thread");
    assertThat(node.stored("k")).isEqualTo("v");
  }
}
