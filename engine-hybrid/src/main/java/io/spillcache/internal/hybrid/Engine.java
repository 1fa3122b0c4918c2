package io.spillcache.internal.hybrid;

import io.spillcache.CacheConfig;
import io.spillcache.CacheStats;
import io.spillcache.HybridCache;
import io.spillcache.Pool;
import io.spillcache.ReadHandle;
import io.spillcache.ShutdownStatus;
import io.spillcache.StartMode;
import io.spillcache.WriteHandle;
import io.spillcache.internal.api.Keys;
import io.spillcache.internal.core.Scheduler;
import io.spillcache.internal.persist.Intent;
import io.spillcache.internal.persist.Seams;
import io.spillcache.internal.persist.Storage;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The {@link HybridCache}: it starts the parts, and passes each call to the one whose job it is.
 */
public final class Engine implements HybridCache {
  private final Parts parts;
  private final Storage storage;
  private final Lookups lookups;
  private final Writes writes;
  private final Deletes deletes;
  private final Chaining chaining;
  private final Sweeper sweeper;
  private final Shutdown shutdown;

  private Engine(Parts parts, Storage storage) {
    this.parts = parts;
    this.storage = storage;
    lookups = new Lookups(parts, !storage.releasesGently());
    deletes = new Deletes(parts, lookups);
    writes = new Writes(parts, lookups, deletes);
    chaining = new Chaining(parts, writes);
    sweeper = new Sweeper(parts, deletes);
    shutdown = new Shutdown(parts, storage);
  }

  /** Starts a cache. Users get {@link Seams#REAL}; tests replace some of it. */
  public static Engine start(CacheConfig config, Intent intent, Seams seams) {
    Storage storage = Storage.open(Objects.requireNonNull(config, "config is null"), intent, seams);
    Scheduler scheduler = null;
    boolean started = false;
    try {
      scheduler = seams.scheduler(config.name());
      Engine engine = new Engine(new Parts(config, storage, scheduler), storage);
      scheduler.everyTick(engine::tick);
      scheduler.whenIdle(engine.lookups::helpFlash);
      started = true;
      return engine;
    } catch (IOException failure) {
      throw new UncheckedIOException(
          "cache " + config.name() + " cannot start: " + failure.getMessage(), failure);
    } finally {
      if (!started) {
        Optional.ofNullable(scheduler).ifPresent(Scheduler::close);
        storage.abort();
      }
    }
  }

  private void tick() {
    if (parts.flash != null) {
      parts.flash.upkeep().tick();
    }
    sweeper.reap();
  }

  @Override
  public CacheConfig config() {
    return parts.config;
  }

  @Override
  public StartMode startMode() {
    return storage.startMode();
  }

  @Override
  public int maxValueSize() {
    return parts.maxValueSize;
  }

  @Override
  public int maxChainSize() {
    return parts.maxChainSize;
  }

  @Override
  public WriteHandle allocate(byte[] key, int size) {
    return writes.allocate(0, key, size, null, false);
  }

  @Override
  public WriteHandle allocate(byte[] key, int size, Duration ttl) {
    return writes.allocate(0, key, size, ttl, true);
  }

  @Override
  public boolean put(byte[] key, byte[] value) {
    return writes.put(0, key, value, null, false);
  }

  @Override
  public boolean put(byte[] key, byte[] value, Duration ttl) {
    return writes.put(0, key, value, ttl, true);
  }

  @Override
  public boolean insert(WriteHandle item) {
    return writes.insert(item);
  }

  @Override
  public WriteHandle insertOrReplace(WriteHandle item) {
    return writes.insertOrReplace(item);
  }

  @Override
  public ReadHandle find(byte[] key) {
    return lookups.find(key, /* useFlash= */ true, /* counted= */ true);
  }

  @Override
  public ReadHandle findFast(byte[] key) {
    return lookups.find(key, /* useFlash= */ false, /* counted= */ true);
  }

  @Override
  public ReadHandle peek(byte[] key) {
    return lookups.find(key, /* useFlash= */ false, /* counted= */ false);
  }

  @Override
  public WriteHandle findToWrite(byte[] key) {
    return lookups.findToWrite(key);
  }

  @Override
  public boolean remove(byte[] key) {
    return deletes.remove(key);
  }

  @Override
  public boolean remove(ReadHandle item) {
    return deletes.remove(item);
  }

  @Override
  public byte @Nullable [] get(byte[] key) {
    return lookups.get(key);
  }

  @Override
  public int get(byte[] key, byte[] into) {
    return lookups.get(key, into);
  }

  @Override
  public CompletableFuture<byte @Nullable []> getAsync(byte[] key) {
    return lookups.getAsync(key);
  }

  @Override
  public CompletableFuture<List<byte @Nullable []>> getAllAsync(Collection<?> keys) {
    return new BatchLookup(parts, lookups, Keys.bytesOf(keys)).start();
  }

  @Override
  public WriteHandle allocateChainedItem(ReadHandle parent, int size) {
    return chaining.allocate(parent, size);
  }

  @Override
  public void addChainedItem(WriteHandle parent, WriteHandle child) {
    chaining.add(parent, child);
  }

  @Override
  public WriteHandle popChainedItem(WriteHandle parent) {
    return chaining.pop(parent);
  }

  @Override
  public Pool addPool(String name, long bytes) {
    return new PoolView(parts, writes, parts.pools.add(name, bytes));
  }

  @Override
  public Pool pool(String name) {
    parts.lifecycle.checkOpen();
    int number = parts.pools.find(Objects.requireNonNull(name, "name is null"));
    if (number < 0) {
      throw new IllegalArgumentException(
          "there is no pool \"" + name + "\", only " + pools().stream().map(Pool::name).toList());
    }
    parts.pools.claim(number);
    return new PoolView(parts, writes, number);
  }

  @Override
  public List<Pool> pools() {
    parts.lifecycle.checkOpen();
    return IntStream.range(0, parts.pools.count())
        .<Pool>mapToObj(number -> new PoolView(parts, writes, number))
        .toList();
  }

  @Override
  public void forEach(Consumer<ReadHandle> visitor) {
    new Walk(parts, lookups, visitor).run();
  }

  @Override
  public void clear() {
    sweeper.clear();
  }

  @Override
  public void flush() {
    shutdown.flush();
  }

  @Override
  public CacheStats stats() {
    parts.lifecycle.checkOpen();
    return Statistics.of(parts, storage.hugePages());
  }

  @Override
  public ShutdownStatus shutDown() {
    return shutdown.run(false);
  }

  @Override
  public void close() {
    shutdown.run(true);
  }

  /** Ends the cache as a kill would, for a simulation that runs no threads. */
  public void abandon() {
    shutdown.abandon();
  }

  /**
   * Checks, for tests, that each tier's structures agree, that the tiers agree on which items are
   * in both, and that nothing is pinned unless a handle is open. Nothing else may be running.
   */
  public void checkInvariants() {
    Audit.run(parts);
  }
}
