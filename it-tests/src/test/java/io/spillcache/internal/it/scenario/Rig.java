package io.spillcache.internal.it.scenario;

import static io.spillcache.internal.it.scenario.Values.value;
import static io.spillcache.internal.it.scenario.Values.versionOf;

import io.spillcache.CacheConfig;
import io.spillcache.NvmConfig;
import io.spillcache.ReadHandle;
import io.spillcache.WriteHandle;
import io.spillcache.internal.core.KeyHasher;
import io.spillcache.internal.core.Scheduler;
import io.spillcache.internal.hybrid.Engine;
import io.spillcache.internal.nvm.device.Device;
import io.spillcache.internal.persist.Intent;
import io.spillcache.internal.persist.Seams;
import io.spillcache.internal.ram.RamGeometry;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/** Starts a cache with its seams in the test's hands, and moves its items between the tiers. */
class Rig {
  static final int KIB = 1 << 10;
  static final int MIB = 1 << 20;
  static final Instant START = Instant.parse("2030-01-01T00:00:00Z");

  /** So long that a busy machine is never taken for a lagging device. */
  static final Duration MAX_SPILL_WAIT = Duration.ofSeconds(20);

  private final AtomicLong millis = new AtomicLong(START.toEpochMilli());

  /** These may be changed before {@link #start}. */
  final CacheConfig.Builder config =
      CacheConfig.builder().ramSize(MIB).clock(() -> Instant.ofEpochMilli(millis.get()));

  Path directory;
  long flashBytes = 16 * MIB;
  UnaryOperator<NvmConfig> flash = UnaryOperator.identity();
  UnaryOperator<KeyHasher> hash = UnaryOperator.identity();

  Engine cache;
  GatedDevice device;
  SteeredScheduler scheduler;

  void start(Setup setup) {
    if (setup.hasFlash()) {
      NvmConfig nvm = setup.flash(directory.resolve("flash"), flashBytes);
      config.nvm(flash.apply(nvm.withMaxSpillWait(MAX_SPILL_WAIT)));
    }
    config.nativeAccess(setup.nativeAccess());
    cache = Engine.start(config.build(), Intent.CREATE, new TestSeams());
  }

  /** Closes a persistent cache, and attaches to it. */
  void restart() {
    cache.close();
    cache = Engine.start(config.build(), Intent.ATTACH, new TestSeams());
  }

  void pass(Duration time) {
    millis.addAndGet(time.toMillis());
  }

  void put(String key, int version, int size) {
    if (!cache.put(key, value(key, version, size))) {
      throw new AssertionError("there was no room for " + key);
    }
  }

  /** Puts version 1 of the keys from {@code prefix + 0} on. */
  void load(String prefix, int count, int size) {
    for (int i = 0; i < count; i++) {
      put(prefix + i, 1, size);
    }
  }

  /** An allocation that holds its value. */
  WriteHandle allocate(String key, int version, int size) {
    WriteHandle item = cache.allocate(key, size);
    item.memory().put(value(key, version, size));
    return item;
  }

  /** The version that a lookup gives, or {@link Values#MISS}. */
  int version(String key) {
    return versionOf(key, cache.get(key));
  }

  /** How many of the keys that {@link #load} put are still there. */
  int countLoaded(String prefix, int count) {
    return (int) IntStream.range(0, count).filter(i -> version(prefix + i) == 1).count();
  }

  boolean isInRam(String key) {
    try (ReadHandle item = cache.peek(key)) {
      return item.isPresent();
    }
  }

  /** Takes all of the default pool for allocations, which evicts whatever is not pinned. */
  List<WriteHandle> pinAllRam() {
    List<WriteHandle> pins = new ArrayList<>();
    int tries = 16 * RamGeometry.of(cache.config().ramSize()).shards() - 15;
    for (int size = 16 * KIB, serial = 0; size > 0; size /= 8) {
      for (int failures = 0; failures < tries; ) {
        WriteHandle pin = cache.allocate("pin" + serial++, size);
        failures = pin.isPresent() ? 0 : failures + 1;
        pins.add(pin);
      }
    }
    return pins;
  }

  /** Evicts all of the default pool that is not pinned, and adds no item to the cache. */
  void evictAll() {
    pinAllRam().forEach(WriteHandle::close);
  }

  /** As {@link #evictAll}, and waits until the device has what was spilled. */
  void spillAll() {
    evictAll();
    cache.flush();
  }

  /** Writes so much that the log overwrites all that it held. */
  void turnFlashOver(String prefix) {
    load(prefix, (int) (flashBytes * 5 / 4 / (32 * KIB)) + 64, 32 * KIB);
    cache.flush();
  }

  /** Waits for the reads, fills and reclaim that the cache has under way. */
  void settle() {
    for (int round = 0; round < 2; round++) {
      if (device != null) {
        device.reads().awaitIdle();
      }
      scheduler.drain();
      cache.flush();
    }
  }

  private final class TestSeams implements Seams {
    private final SplittableRandom random = new SplittableRandom(1);

    @Override
    public Scheduler scheduler(String name) {
      scheduler = new SteeredScheduler(Seams.REAL.scheduler(name));
      return scheduler;
    }

    @Override
    public KeyHasher hasher(long seed) {
      return hash.apply(Seams.REAL.hasher(seed));
    }

    @Override
    public Device device(Device opened) {
      device = new GatedDevice(opened);
      return device;
    }

    @Override
    public long random() {
      return random.nextLong();
    }
  }
}
