package io.spillcache.internal.hybrid;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.spillcache.CacheConfig;
import io.spillcache.CacheStats;
import io.spillcache.HybridCache;
import io.spillcache.Pool;
import io.spillcache.ReadHandle;
import io.spillcache.ShutdownStatus;
import io.spillcache.StartMode;
import io.spillcache.WriteHandle;
import io.spillcache.internal.api.KeyGroup;
import io.spillcache.internal.api.KeyWatch;
import io.spillcache.internal.api.ObjectSupport;
import io.spillcache.internal.core.CacheClock;
import io.spillcache.internal.core.Headroom;
import io.spillcache.internal.core.Recovery;
import io.spillcache.internal.core.Scheduler;
import io.spillcache.internal.core.ThrottledLog;
import io.spillcache.internal.hybrid.callback.Callbacks;
import io.spillcache.internal.hybrid.callback.FlashEndings;
import io.spillcache.internal.hybrid.callback.Pace;
import io.spillcache.internal.hybrid.handle.Handles;
import io.spillcache.internal.hybrid.handle.LeakDetector;
import io.spillcache.internal.hybrid.life.Arrival;
import io.spillcache.internal.hybrid.life.Audit;
import io.spillcache.internal.hybrid.life.Flush;
import io.spillcache.internal.hybrid.life.RamSave;
import io.spillcache.internal.hybrid.life.Reaper;
import io.spillcache.internal.hybrid.life.Recordings;
import io.spillcache.internal.hybrid.life.Shutdown;
import io.spillcache.internal.hybrid.life.Statistics;
import io.spillcache.internal.hybrid.life.Tick;
import io.spillcache.internal.hybrid.read.Batches;
import io.spillcache.internal.hybrid.read.Fills;
import io.spillcache.internal.hybrid.read.Promoter;
import io.spillcache.internal.hybrid.read.Purge;
import io.spillcache.internal.hybrid.read.RamReads;
import io.spillcache.internal.hybrid.read.Reads;
import io.spillcache.internal.hybrid.read.Walk;
import io.spillcache.internal.hybrid.section.RoomMaker;
import io.spillcache.internal.hybrid.section.Sections;
import io.spillcache.internal.hybrid.section.UsersAdmission;
import io.spillcache.internal.hybrid.state.Clears;
import io.spillcache.internal.hybrid.state.Counts;
import io.spillcache.internal.hybrid.state.Groups;
import io.spillcache.internal.hybrid.state.Lifecycle;
import io.spillcache.internal.hybrid.state.Pools;
import io.spillcache.internal.hybrid.write.Chaining;
import io.spillcache.internal.hybrid.write.Clearing;
import io.spillcache.internal.hybrid.write.ConditionalWrites;
import io.spillcache.internal.hybrid.write.Deletes;
import io.spillcache.internal.hybrid.write.Inserts;
import io.spillcache.internal.hybrid.write.PoolChanges;
import io.spillcache.internal.hybrid.write.PoolView;
import io.spillcache.internal.hybrid.write.Publisher;
import io.spillcache.internal.hybrid.write.Writes;
import io.spillcache.internal.nvm.FlashTier;
import io.spillcache.internal.nvm.RecordLayout;
import io.spillcache.internal.persist.Intent;
import io.spillcache.internal.persist.Seams;
import io.spillcache.internal.persist.Storage;
import io.spillcache.internal.ram.RamTier;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The {@link HybridCache}: it wires the rooms together, and passes each call to the class whose job
 * it is.
 */
public final class Engine implements HybridCache, ObjectSupport {
  private static final byte[] EVERY_KEY = {};

  private final CacheConfig config;
  private final Storage storage;
  private final Scheduler scheduler;
  private final int maxValueSize;
  private final int maxChainSize;
  private final Lifecycle lifecycle;
  private final Pools pools;
  private final Sections.Shared shared;
  private final Sections sections;
  private final Handles handles;
  private final Fills fills;
  private final Reads reads;
  private final Batches batches;
  private final Writes writes;
  private final Inserts inserts;
  private final Deletes deletes;
  private final ConditionalWrites conditionalWrites;
  private final Chaining chaining;
  private final Clearing clearing;
  private final PoolChanges poolChanges;
  private final Statistics statistics;
  private final Recordings recordings;
  private final Flush flush;
  private final Arrival arrival;
  private final Shutdown shutdown;
  private final Tick tick;
  private final AtomicReference<@Nullable Companion> companion = new AtomicReference<>();

  private Engine(CacheConfig config, Storage storage, Scheduler scheduler) throws IOException {
    this.config = config;
    this.storage = storage;
    this.scheduler = scheduler;
    String name = config.name();
    RamTier ram = storage.ram();
    CacheClock clock = storage.clock();
    Executor executor = config.executor().orElse(null);
    Recovery recovery = new Recovery(name);
    ThrottledLog userErrors = new ThrottledLog();
    scheduler.onThrow(recovery::survived);

    Counts counts = new Counts();
    Groups groups = new Groups(storage);
    lifecycle = new Lifecycle(name, counts, storage::releaseMemory);
    Callbacks callbacks =
        new Callbacks(
            config.removeCallback().orElse(null), groups, scheduler, recovery, userErrors);

    maxValueSize = ram.geometry().maxValueSize();
    int beyondChain = RecordLayout.bytes(HybridCache.MAX_KEY_SIZE, 0) + 1024;
    FlashTier flash =
        storage.startFlash(
            2 * maxValueSize + beyondChain,
            scheduler,
            recovery,
            new FlashEndings(callbacks, groups, clock));
    maxChainSize = flash == null ? 2 * maxValueSize : flash.maxRecordBytes() - beyondChain;
    if (flash != null) {
      callbacks.onRelief(flash::wake);
    }
    groups.resume(flash == null ? 0 : flash.head());
    pools = new Pools(storage, lifecycle);

    UsersAdmission admission = new UsersAdmission(config, pools, userErrors);
    shared =
        new Sections.Shared(
            lifecycle, clock, flash, groups, new Clears(), callbacks, recovery, admission.exists());
    sections = new Sections(ram, storage.hasher(), shared);
    RoomMaker rooms = new RoomMaker(sections, ram, flash, callbacks, admission);
    LeakDetector leaks = config.leakDetection() ? new LeakDetector(name) : null;
    handles = new Handles(lifecycle, clock, executor, leaks);

    RamReads ramReads = new RamReads(lifecycle, groups, flash == null, !storage.releasesGently());
    Promoter promoter = new Promoter(flash, pools, groups, clock, maxValueSize);
    fills = new Fills(sections, shared, rooms, promoter, scheduler, counts);
    reads = new Reads(sections, ramReads, fills, handles, lifecycle, counts, executor);
    batches = new Batches(sections, ramReads, fills, counts, executor);

    Pace pace = new Pace(callbacks, flash);
    Publisher publisher = new Publisher(groups, counts);
    writes =
        new Writes(
            sections,
            shared,
            rooms,
            publisher,
            handles,
            pools,
            pace,
            config.defaultTtl().orElse(null));
    inserts = new Inserts(sections, shared, rooms, publisher, handles, fills, pace);
    deletes = new Deletes(sections, publisher, handles, fills, pace, clock);
    conditionalWrites = new ConditionalWrites(sections, shared, rooms, publisher, writes, pace);
    chaining = new Chaining(handles, rooms, pools, maxChainSize);
    clearing = new Clearing(sections, shared, pace, counts);
    poolChanges = new PoolChanges(pools, rooms, clock);

    statistics = new Statistics(name, storage, sections, shared, counts, userErrors, leaks);
    recordings = new Recordings(config, counts, statistics, shared);
    flush = new Flush(shared, new Purge(sections, fills, flash));
    arrival = new Arrival(storage, sections, shared, rooms, promoter, admission);
    RamSave save = new RamSave(config, ram, sections, admission, scheduler);
    shutdown = new Shutdown(name, storage, scheduler, sections, shared, rooms, fills, flush, save);
    tick = new Tick(shared, storage, new Reaper(sections, shared), leaks);
  }

  /** Starts a cache. Users get {@link Seams#REAL}; tests replace some of it. */
  public static Engine start(CacheConfig config, Intent intent, Seams seams) {
    Headroom.toBegin();
    Preload.run();
    Storage storage = Storage.open(Objects.requireNonNull(config, "config is null"), intent, seams);
    Scheduler scheduler = null;
    boolean started = false;
    try {
      scheduler = seams.scheduler(config.name());
      Engine engine = new Engine(config, storage, scheduler);
      scheduler.everyTick(engine::tick);
      scheduler.whenIdle(engine.fills::help);
      started = true;
      engine.takeIn();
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
    try {
      tick.run();
    } finally {
      Companion objects = companion.get();
      if (objects != null) {
        objects.tick();
      }
    }
  }

  private void takeIn() throws IOException {
    try {
      arrival.run();
    } catch (Throwable thrown) {
      shutdown.abandon();
      throw thrown;
    }
  }

  @Override
  public CacheConfig config() {
    return config;
  }

  @Override
  public StartMode startMode() {
    return storage.startMode();
  }

  @Override
  public int maxValueSize() {
    return maxValueSize;
  }

  @Override
  public int maxChainSize() {
    return maxChainSize;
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
    return inserts.insert(item);
  }

  @Override
  public WriteHandle insertOrReplace(WriteHandle item) {
    return inserts.insertOrReplace(item);
  }

  @Override
  public ReadHandle find(byte[] key) {
    return reads.find(key);
  }

  @Override
  public ReadHandle findFast(byte[] key) {
    return reads.findInRam(key, /* counted= */ true);
  }

  @Override
  public ReadHandle peek(byte[] key) {
    return reads.findInRam(key, /* counted= */ false);
  }

  @Override
  public WriteHandle findToWrite(byte[] key) {
    return reads.findToWrite(key);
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
    return reads.get(key);
  }

  @Override
  public int get(byte[] key, byte[] into) {
    return reads.get(key, into);
  }

  @Override
  public CompletableFuture<byte @Nullable []> getAsync(byte[] key) {
    return reads.getAsync(key);
  }

  @Override
  public CompletableFuture<List<byte @Nullable []>> getAllAsync(Collection<?> keys) {
    return batches.getAllAsync(keys);
  }

  @Override
  public List<byte @Nullable []> getAll(Collection<?> keys) {
    return batches.getAll(keys);
  }

  @Override
  public int getAll(byte[][] keys, byte[][] into, int[] lengths) {
    return batches.getAll(keys, into, lengths);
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
    return view(poolChanges.add(name, bytes));
  }

  private Pool view(int pool) {
    return new PoolView(this, pool, pools, poolChanges, writes, storage.ram(), lifecycle);
  }

  @Override
  public Pool pool(String name) {
    lifecycle.checkOpen();
    int number = pools.find(Objects.requireNonNull(name, "name is null"));
    if (number < 0) {
      throw new IllegalArgumentException(
          "there is no pool \"" + name + "\", only " + pools().stream().map(Pool::name).toList());
    }
    pools.claim(number);
    return view(number);
  }

  @Override
  public List<Pool> pools() {
    lifecycle.checkOpen();
    return IntStream.range(0, pools.count()).mapToObj(this::view).toList();
  }

  @Override
  public void forEach(Consumer<ReadHandle> visitor) {
    walk(EVERY_KEY, visitor);
  }

  private void walk(byte[] prefix, Consumer<ReadHandle> visitor) {
    new Walk(sections, reads, fills, handles, shared.flash(), prefix, visitor).run();
  }

  @Override
  public long now() {
    return shared.clock().millis();
  }

  @Override
  public Companion companion(Function<Executor, Companion> maker) {
    return Objects.requireNonNull(
        companion.updateAndGet(known -> known != null ? known : maker.apply(scheduler.workers())));
  }

  @Override
  public KeyWatch watch(byte[] key) {
    return conditionalWrites.watch(key);
  }

  @Override
  public KeyGroup group(byte[] prefix) {
    return new GroupView(prefix, shared.groups(), clearing, this::walk);
  }

  @Override
  public byte @Nullable [] getRest(byte[] key, byte[] start) {
    return reads.getRest(key, start);
  }

  @Override
  public byte[] @Nullable [] getRests(byte[][] keys, byte[][] starts) {
    return batches.getRests(keys, starts);
  }

  @Override
  public boolean holds(byte[] key, byte[] start) {
    return reads.holds(key, start);
  }

  @Override
  public void expireAt(byte[] key, byte[] start, long expiry, long slackMillis) {
    conditionalWrites.expireAt(key, start, expiry, slackMillis);
  }

  @Override
  public void clear() {
    Companion objects = companion.get();
    if (objects != null) {
      Headroom.toBegin();
      objects.clearing();
    }
    clearing.clear();
  }

  @Override
  public void flush() {
    flush.run(/* endedGroups= */ true);
  }

  @Override
  public CacheStats stats() {
    return statistics.read();
  }

  @Override
  public AutoCloseable record(Path file, double keyShare, long maxBytes) {
    return recordings.start(file, keyShare, maxBytes);
  }

  @Override
  public ShutdownStatus shutDown() {
    return end(false);
  }

  @Override
  public void close() {
    end(true);
  }

  @CanIgnoreReturnValue
  private ShutdownStatus end(boolean force) {
    try {
      return shutdown.run(force);
    } finally {
      recordings.endIfClosed();
    }
  }

  /** Ends the cache as a kill would, for a simulation that runs no threads. */
  public void abandon() {
    shutdown.abandon();
    recordings.endIfClosed();
  }

  /**
   * Checks, for tests, that each tier's structures agree, that the tiers agree on which items are
   * in both, and that nothing is pinned unless a handle is open. Nothing else may be running.
   */
  public void checkInvariants() {
    Audit.run(storage.ram(), sections, shared);
  }
}
