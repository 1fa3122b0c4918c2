package io.spillcache.internal.it.model;

import static org.assertj.core.api.Assertions.assertThat;

import io.spillcache.Admission;
import io.spillcache.CacheConfig;
import io.spillcache.CacheStats;
import io.spillcache.NvmConfig;
import io.spillcache.NvmState;
import io.spillcache.Pool;
import io.spillcache.ReadHandle;
import io.spillcache.WriteHandle;
import io.spillcache.internal.core.KeyHasher;
import io.spillcache.internal.core.Wyhash;
import io.spillcache.internal.hybrid.Engine;
import io.spillcache.internal.it.model.Model.Entry;
import io.spillcache.internal.persist.Intent;
import io.spillcache.internal.persist.Seams;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Random sequences of every operation, on tiny tiers, against a {@link Model}. */
@Timeout(value = 180, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class ModelTest {
  private static final int STEPS = 6000;

  private record Held(Entry entry, ReadHandle handle) {}

  private final Model model = new Model();
  private final List<Held> held = new ArrayList<>();
  private SplittableRandom random;
  private Engine cache;
  private int keys;
  private int largest;
  private long nextId;

  static IntStream seeds() {
    return IntStream.range(0, Integer.getInteger("model.seeds", 24));
  }

  static IntStream rocksDbSeeds() {
    return seeds().limit(Math.max(1, seeds().count() / 6));
  }

  @ParameterizedTest(name = "seed {0}")
  @MethodSource("seeds")
  void agreesWithTheModel(int seed, @TempDir Path directory) {
    random = new SplittableRandom(seed);
    keys = 200 << random.nextInt(6);
    largest = 1000 << random.nextInt(7);
    CacheConfig.Builder config = config(seed);
    if (seed % 6 != 5) {
      Admission admission = admissions().get(random.nextInt(4));
      config.nvm(
          NvmConfig.file(directory.resolve("flash"), (1L + random.nextInt(3)) << 20)
              .withAdmission(admission));
    }
    run(seed, config, 0);
  }

  @ParameterizedTest(name = "seed {0}")
  @MethodSource("rocksDbSeeds")
  void agreesWithTheModelOnRocksDb(int seed, @TempDir Path directory) {
    random = new SplittableRandom(seed);
    // The smallest database is 16 MiB, and it takes large values to turn that over.
    keys = 400 << random.nextInt(4);
    largest = 64_000;
    Admission admission = admissions().get(seed % 4);
    NvmConfig nvm = NvmConfig.rocksDb(directory.resolve("flash"), 16 << 20);
    long turnover = admission.equals(Admission.all()) ? nvm.bytes() * 5 / 4 : 0;

    run(seed, config(seed).nvm(nvm.withAdmission(admission)), turnover);
  }

  private static List<Admission> admissions() {
    Admission own = (key, size, pool) -> size % 5 != 0;
    return List.of(Admission.all(), Admission.adaptive(), Admission.reused(), own);
  }

  private CacheConfig.Builder config(int seed) {
    return CacheConfig.builder()
        .ramSize(1 << 20)
        .nativeAccess(seed % 2 == 0)
        .clock(() -> Instant.ofEpochMilli(model.now.get()))
        .removeCallback(model.callbacks::add);
  }

  /** Goes on beyond the usual steps until flash has been written {@code flashBytes}. */
  private void run(int seed, CacheConfig.Builder config, long flashBytes) {
    // A third of the seeds have only 4,096 hashes, so that keys collide in both indexes.
    long hashMask = seed % 3 == 0 ? 0xff00_0000_0000_000fL : -1;
    cache =
        Engine.start(
            config.build(),
            Intent.CREATE,
            new Seams() {
              @Override
              public KeyHasher hasher(long ignored) {
                Wyhash hasher = new Wyhash(seed);
                return (key, length) -> hasher.hash(key, length) & hashMask;
              }
            });
    try (Engine closing = cache) {
      for (int step = 1; step <= STEPS || cache.stats().nvmBytesWritten() < flashBytes; step++) {
        step();
        model.takeCallbacks();
        if (step % 500 == 0) {
          audit();
        }
      }
      clear();
      while (!held.isEmpty()) {
        closeHeld();
      }
      audit();
      assertThat(model.owedACallback).isEmpty();
      assertThat(cache.stats().ramItemBytes()).isZero();
    }
  }

  private void step() {
    String key = "k".repeat(1 + random.nextInt(2) * 20) + random.nextInt(keys);
    int dice = random.nextInt(1000);
    if (dice < 350) {
      put(key);
    } else if (dice < 450) {
      allocateAndInsert(key);
    } else if (dice < 600) {
      get(key);
    } else if (dice < 750) {
      find(key);
    } else if (dice < 880) {
      change(key);
    } else if (dice < 920) {
      model.remove(key);
      cache.remove(key);
    } else if (dice < 970) {
      closeHeld();
    } else if (dice < 994) {
      model.now.addAndGet(random.nextInt(100));
    } else if (dice < 999) {
      changePools();
    } else if (random.nextInt(4) == 0) {
      clear();
    }
  }

  private Entry newEntry(String key, int ttl) {
    byte[] value = bytes(8 + random.nextInt(random.nextInt(4) == 0 ? largest : 300));
    ByteBuffer.wrap(value).putLong(++nextId);
    return new Entry(key, nextId, value, ttl == 0 ? 0 : model.now.get() + ttl);
  }

  private byte[] bytes(int length) {
    byte[] bytes = new byte[length];
    random.nextBytes(bytes);
    return bytes;
  }

  private Pool anyPool() {
    return cache.pools().get(random.nextInt(cache.pools().size()));
  }

  private void put(String key) {
    int ttl = random.nextInt(4) == 0 ? 1 + random.nextInt(2000) : 0;
    Entry entry = newEntry(key, ttl);
    model.remove(key);
    if (ttl == 0
        ? anyPool().put(key, entry.value)
        : anyPool().put(key, entry.value, Duration.ofMillis(ttl))) {
      model.inserted(entry);
    }
  }

  private void allocateAndInsert(String key) {
    Entry entry = newEntry(key, 0);
    try (WriteHandle item = anyPool().allocate(key, entry.value.length)) {
      if (!item.isPresent()) {
        return;
      }
      assertThat(item.memory()).isEqualTo(ByteBuffer.allocate(entry.value.length));
      item.memory().put(entry.value);
      int dice = random.nextInt(5);
      if (dice < 2) {
        WriteHandle replaced = cache.insertOrReplace(item);
        if (replaced.isPresent()) {
          Model.check(model.live(key), replaced);
        }
        model.inserted(entry);
      } else if (dice < 4 && cache.insert(item)) {
        expectMiss(key);
        model.inserted(entry);
      } else if (dice < 4) {
        assertThat(model.live(key)).as("the entry that refused an insert").isNotNull();
      }
    }
  }

  /** A key may be missing only if its item's callback has come, or is on its way. */
  private void expectMiss(String key) {
    if (model.live(key) != null) {
      cache.flush();
      model.takeCallbacks();
      assertThat(model.live(key)).as("the entry of a miss").isNull();
    }
  }

  private void get(String key) {
    byte[] value = random.nextBoolean() ? cache.get(key) : cache.getAsync(key).join();
    if (value == null) {
      expectMiss(key);
    } else {
      assertThat(value).isEqualTo(model.live(key).value);
    }
  }

  /** A lookup that pins may also miss because RAM has no room for the item. */
  private boolean found(String key, ReadHandle handle) {
    if (handle.isPresent()) {
      Model.check(model.live(key), handle);
    } else if (!handle.wentToNvm()) {
      expectMiss(key);
    }
    return handle.isPresent();
  }

  private void find(String key) {
    try (ReadHandle handle =
        random.nextBoolean() ? cache.find(key) : cache.find(key).toSemiFuture().join()) {
      if (found(key, handle) && held.size() < 8 && random.nextInt(3) == 0) {
        model.live(key).handles++;
        held.add(new Held(model.live(key), handle.retain()));
      }
    }
  }

  private void closeHeld() {
    if (held.isEmpty()) {
      return;
    }
    Held one = held.remove(random.nextInt(held.size()));
    Model.check(one.entry, one.handle);
    if (random.nextInt(4) == 0) {
      boolean wasLive = one.entry.equals(model.live(one.entry.key));
      assertThat(cache.remove(one.handle)).isEqualTo(wasLive);
      one.entry.removed = true;
      model.current.remove(one.entry.key, one.entry);
    }
    one.entry.handles--;
    one.handle.close();
  }

  private void change(String key) {
    try (WriteHandle item = cache.findToWrite(key)) {
      if (!found(key, item)) {
        return;
      }
      Entry entry = model.live(key);
      int dice = random.nextInt(6);
      if (dice == 0 && entry.value.length > 8) {
        item.memory().put(8, ++entry.value[8]);
      } else if (dice == 1) {
        entry.expiry = model.now.get() + 1500;
        item.setTtl(Duration.ofMillis(1500));
      } else if (dice == 2) {
        try (WriteHandle child = cache.popChainedItem(item)) {
          assertThat(child.isPresent() ? child.memory() : null)
              .isEqualTo(entry.chain.isEmpty() ? null : ByteBuffer.wrap(entry.chain.remove(0)));
        }
      } else if (entry.chain.size() < 6) {
        addChild(item, entry);
      }
    }
  }

  private void addChild(WriteHandle item, Entry entry) {
    byte[] bytes = bytes(random.nextInt(Math.min(largest, 8000)));
    try (WriteHandle child = cache.allocateChainedItem(item, bytes.length)) {
      if (child.isPresent()) {
        child.memory().put(bytes);
        cache.addChainedItem(item, child);
        entry.chain.add(0, bytes);
      }
    }
  }

  private void changePools() {
    long bytes = (150L + random.nextInt(200)) << 10;
    int pools = cache.pools().size();
    if (pools < 3) {
      cache.addPool("pool " + pools, bytes);
    } else {
      cache.pools().get(1 + random.nextInt(2)).resize(bytes);
    }
  }

  private void clear() {
    List.copyOf(model.current.keySet()).forEach(model::remove);
    cache.clear();
  }

  private void audit() {
    cache.flush();
    model.takeCallbacks();
    Set<String> visited = new HashSet<>();
    cache.forEach(
        item -> {
          String key = new String(item.key(), StandardCharsets.UTF_8);
          Model.check(model.live(key), item);
          assertThat(visited.add(key)).as("first visit of " + key).isTrue();
        });
    assertThat(visited)
        .isEqualTo(
            new HashSet<>(
                model.current.keySet().stream().filter(key -> model.live(key) != null).toList()));

    // Iterating has ended the expired items on flash, and the reaper may be ending those in RAM.
    model.current.values().stream()
        .filter(model::hasExpired)
        .forEach(entry -> cache.get(entry.key));
    cache.flush();
    model.takeCallbacks();
    cache.checkInvariants();
    CacheStats stats = cache.stats();
    long endedButHeld =
        model.owedACallback.values().stream()
            .filter(entry -> entry.handles > 0 && !entry.equals(model.live(entry.key)))
            .count();
    assertThat(stats.items()).isEqualTo(model.owedACallback.size() - endedButHeld);
    assertThat(stats.openHandles()).isEqualTo(held.size());
    assertThat(stats.nvmUnreadable() + stats.callbackErrors()).isZero();
    if (stats.nvmState() != NvmState.ABSENT) {
      assertThat(stats.spills() + stats.cleanEvictions() + stats.drops())
          .isEqualTo(stats.ramEvictions());
    }
  }
}
