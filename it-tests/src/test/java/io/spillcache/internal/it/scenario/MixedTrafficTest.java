package io.spillcache.internal.it.scenario;

import static io.spillcache.internal.it.scenario.Values.MISS;
import static io.spillcache.internal.it.scenario.Values.bytesOf;
import static io.spillcache.internal.it.scenario.Values.text;
import static io.spillcache.internal.it.scenario.Values.value;
import static io.spillcache.internal.it.scenario.Values.versionOf;
import static org.assertj.core.api.Assertions.assertThat;

import io.spillcache.Allocator;
import io.spillcache.DropReason;
import io.spillcache.Pool;
import io.spillcache.ReadHandle;
import io.spillcache.WriteHandle;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Every kind of call from several threads, on tiers so small that items never rest. */
class MixedTrafficTest extends Scenario {
  private static final int THREADS = 4;
  private static final int KEYS = 800;
  private static final int STEPS = 1500;

  /** The oldest version that a lookup may give. Each key has one writer. */
  private final AtomicIntegerArray oldest = new AtomicIntegerArray(KEYS);

  /** By version, which is unique: insertions less callbacks. */
  private final AtomicIntegerArray owed = new AtomicIntegerArray(THREADS * STEPS + 1);

  private final AtomicInteger versions = new AtomicInteger();
  private Pool pool;

  @ParameterizedTest
  @CsvSource({
    "RAM, 8, false, false",
    "RAM_JDK, 1, true, false",
    "FILE, 1, true, true",
    "FILE_JDK, 8, false, false",
    "ROCKSDB, 1, false, true",
    "ROCKSDB_JDK, 1, true, false"
  })
  void noValueIsStaleAndEveryItemEndsOnce(
      Setup setup, long mebibytes, boolean collisions, boolean ownAdmission) {
    config.ramSize(mebibytes * MIB);
    config.removeCallback(
        item -> owed.decrementAndGet(versionOf(text(item.key()), bytesOf(item.memory()))));
    flashBytes = setup.isRocksDb() ? 16 * MIB : MIB;
    if (collisions) {
      hash = real -> (key, length) -> (real.hash(key, length) & 0x7ff) * 0x9e3779b97f4a7c15L;
    }
    if (ownAdmission) {
      flash = nvm -> nvm.withAdmission((key, size, name) -> size % 8 > 0);
    }
    start(setup);
    pool = cache.addPool("pool", cache.config().ramSize() / 2);

    inParallel(THREADS, thread -> run(thread, new SplittableRandom(thread)));
    scheduler.stopTicks(); // Or the reaper would change the counts between two reads.
    settle();

    assertThat(IntStream.range(0, owed.length()).map(owed::get).sum())
        .isEqualTo(cache.stats().items());
    cache.clear();
    cache.flush();
    assertThat(IntStream.range(0, owed.length()).filter(i -> owed.get(i) != 0)).isEmpty();
    assertThat(cache.stats().ramItemBytes()).isZero();
    assertThat(cache.stats().drops(DropReason.DEVICE_BUSY)).isZero();
  }

  private void run(int thread, SplittableRandom random) {
    for (int step = 0; step < STEPS; step++) {
      int number = random.nextInt(KEYS);
      if (random.nextBoolean()) {
        write(number / THREADS * THREADS + thread, random);
      } else if (random.nextInt(100) > 0) {
        read(number, random);
      } else {
        disturb(random);
      }
    }
  }

  private void write(int number, SplittableRandom random) {
    String key = "k" + number;
    int version = versions.incrementAndGet();
    byte[] value = value(key, version, 4 + random.nextInt(16 << random.nextInt(12)));
    Allocator allocator = random.nextBoolean() ? cache : pool;
    Duration ttl = Duration.ofMillis(1 + random.nextInt(40));
    boolean stored = false;
    boolean olderIsGone = true;
    switch (random.nextInt(6)) {
      case 0 -> cache.remove(key);
      case 1, 2 -> stored = allocator.put(key, value, ttl);
      default -> {
        try (WriteHandle item = allocator.allocate(key, value.length)) {
          if (item.isPresent()) {
            item.memory().put(value);
            stored = publish(item, random.nextBoolean());
          }
        }
        olderIsGone = stored;
      }
    }
    owed.addAndGet(version, stored ? 1 : 0);
    if (olderIsGone) {
      oldest.set(number, version);
    }
  }

  private boolean publish(WriteHandle item, boolean replace) {
    if (replace) {
      cache.insertOrReplace(item);
    }
    return replace || cache.insert(item);
  }

  private void read(int number, SplittableRandom random) {
    String key = "k" + number;
    int least = oldest.get(number);
    int seen = MISS;
    switch (random.nextInt(6)) {
      case 0 -> seen = version(key);
      case 1 -> seen = versionOf(key, cache.getAllAsync(List.of(key, "k0", key)).join().get(2));
      case 2 -> cache.find(key).close();
      case 3 -> {
        try (WriteHandle item = cache.findToWrite(key)) {
          seen = versionOf(item);
          if (seen != MISS) {
            changeChain(item, random);
          }
        }
      }
      default -> {
        try (ReadHandle item = cache.find(key).toSemiFuture().join()) {
          seen = versionOf(item);
          if (seen != MISS) {
            item.chainedItems().forEach(child -> versionOf(key, bytesOf(child)));
          }
        }
      }
    }
    assertThat(seen == MISS || seen >= least).as("%s at %d, not %d", key, seen, least).isTrue();
  }

  private void changeChain(WriteHandle item, SplittableRandom random) {
    if (item.chainedItems().size() > 3) {
      cache.popChainedItem(item).close();
      return;
    }
    try (WriteHandle child = cache.allocateChainedItem(item, 4 + random.nextInt(4000))) {
      if (child.isPresent()) {
        child.memory().put(value(text(item.key()), 1, child.size()));
        cache.addChainedItem(item, child);
      }
    }
  }

  private void disturb(SplittableRandom random) {
    pass(Duration.ofMillis(1));
    switch (random.nextInt(30)) {
      case 0 -> cache.clear();
      case 1, 2 -> {
        Set<String> visited = new HashSet<>();
        cache.forEach(item -> assertThat(visited.add(text(item.key()))).isTrue());
      }
      case 3, 4, 5 -> cache.flush();
      case 6, 7, 8, 9 -> pool.resize(cache.config().ramSize() / 8 * (1 + random.nextInt(6)));
      default -> {}
    }
  }
}
