package io.spillcache.internal.it.scenario;

import static io.spillcache.internal.it.scenario.Values.MISS;
import static io.spillcache.internal.it.scenario.Values.bytesOf;
import static io.spillcache.internal.it.scenario.Values.text;
import static io.spillcache.internal.it.scenario.Values.value;
import static io.spillcache.internal.it.scenario.Values.versionOf;
import static org.assertj.core.api.Assertions.assertThat;

import io.spillcache.ReadHandle;
import io.spillcache.WriteHandle;
import io.spillcache.internal.it.scenario.GatedDevice.Damage;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;
import java.util.Queue;
import java.util.SplittableRandom;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class RemoveCallbackTest extends Scenario {
  private final Queue<String> calls = new ConcurrentLinkedQueue<>();

  @BeforeEach
  void recordCalls() {
    config.removeCallback(
        item -> {
          String key = text(item.key());
          if (!key.startsWith("churn")) {
            int version = versionOf(key, bytesOf(item.memory()));
            calls.add(key + " v" + version + " " + item.context() + " " + item.tier());
          }
        });
  }

  /** The calls since this was last asked. */
  private List<String> calls() {
    cache.flush();
    List<String> made = List.copyOf(calls);
    calls.clear();
    return made;
  }

  @InRam
  void runsOncePerItemWithWhyItLeft(Setup setup) {
    start(setup);
    put("k", 1, 100);
    put("k", 2, 100);
    put("k", 3, 900);
    cache.remove("k");
    cache.put("brief", value("brief", 1, 100), Duration.ofMillis(1));
    put("evicted", 1, 100);
    pass(Duration.ofMillis(1));
    evictAll();

    assertThat(calls())
        .containsExactlyInAnyOrder(
            "k v1 REMOVAL RAM",
            "k v2 REMOVAL RAM",
            "k v3 REMOVAL RAM",
            "brief v1 EXPIRY RAM",
            "evicted v1 EVICTION RAM");
  }

  @Everywhere
  void waitsForTheLastHandle(Setup setup) {
    start(setup);
    put("k", 1, 100);
    ReadHandle first = cache.find("k");
    ReadHandle second = first.retain();
    put("k", 2, 100);
    first.close();
    assertThat(calls()).isEmpty();
    second.close();
    second.close();
    assertThat(calls()).containsExactly("k v1 REMOVAL RAM");
  }

  @OnFlash
  void doesNotRunForAMoveAChangeAnUnusedAllocationOrAShutdown(Setup setup) {
    start(setup);
    load("k", 3, 100);
    allocate("never inserted", 1, 100).close();
    try (WriteHandle loser = allocate("k0", 2, 100)) {
      assertThat(cache.insert(loser)).isFalse();
    }
    spillAll();
    assertThat(countLoaded("k", 2)).isEqualTo(2);
    try (WriteHandle item = cache.findToWrite("k0")) {
      item.memory().put(value("k0", 2, 100));
    }
    spillAll();
    assertThat(version("k0")).isEqualTo(2);
    auditBeforeTheEnd();
    cache.close();

    assertThat(calls).isEmpty();
  }

  @OnFlash
  void runsForAnItemThatEndsWhileOnFlash(Setup setup) {
    start(setup);
    List.of("removed", "replaced", "clean").forEach(key -> put(key, 1, 100));
    for (String key : List.of("expired", "expired in both")) {
      cache.put(key, value(key, 1, 100), Duration.ofMillis(1));
    }
    spillAll();
    assertThat(List.of("clean", "expired in both")).map(this::version).containsOnly(1);

    cache.remove("removed");
    cache.remove("clean");
    put("replaced", 2, 100);
    pass(Duration.ofMillis(1));
    assertThat(List.of("expired", "expired in both")).map(this::version).containsOnly(MISS);

    assertThat(calls())
        .containsExactlyInAnyOrder(
            "removed v1 REMOVAL NVM",
            "replaced v1 REMOVAL NVM",
            "clean v1 REMOVAL RAM",
            "expired v1 EXPIRY NVM",
            "expired in both v1 EXPIRY RAM");
  }

  @OnFlash
  void aCleanItemEndsWithWhicheverCopyGoesLast(Setup setup) {
    AtomicBoolean admit = new AtomicBoolean(true);
    flash = nvm -> nvm.withAdmission((key, size, pool) -> admit.get());
    flashBytes = setup.smallFlash();
    start(setup);
    put("RAM last", 1, 100);
    put("flash last", 1, 100);
    spillAll();
    assertThat(version("flash last")).isEqualTo(1);
    try (ReadHandle keepsItInRam = cache.find("RAM last")) {
      assertThat(keepsItInRam.isPresent()).isTrue();
      spillAll();
      turnFlashOver("churn");
      assertThat(calls()).isEmpty();
      turnFlashOver("churn again"); // Its hit had earned it another round.
      assertThat(calls()).containsExactly("flash last v1 EVICTION NVM");
    }
    admit.set(false);
    spillAll();
    assertThat(calls()).containsExactly("RAM last v1 EVICTION RAM");
  }

  @OnFlash
  void keysWhoseHashesCollideEachEndOnce(Setup setup) {
    hash = real -> (key, length) -> 42;
    start(setup);
    put("displaced", 1, 100);
    put("mistaken", 1, 100);
    spillAll();
    assertThat(calls()).containsExactly("displaced v1 EVICTION NVM");
    put("writer", 1, 100);
    assertThat(calls()).containsExactly("mistaken v1 EVICTION NVM");
    spillAll();
    cache.remove("writer");
    assertThat(calls()).containsExactly("writer v1 REMOVAL NVM");
  }

  @OnFlash
  void anUnreadableRecordIsCountedInstead(Setup setup) {
    start(setup);
    put("k", 1, 100);
    spillAll();
    device.reads().damage(Damage.FLIPPED_BITS);
    cache.remove("k");
    assertThat(calls()).isEmpty();
    assertThat(cache.stats().nvmUnreadable()).isEqualTo(1);
  }

  @Everywhere
  void runsOutsideTheLocksOnAnItemThatNobodyCanReach(Setup setup) {
    Queue<Integer> seenByOthers = new ConcurrentLinkedQueue<>();
    config.removeCallback(
        item ->
            inBackground(
                    () -> {
                      var unused = cache.stats(); // It takes every lock.
                      seenByOthers.add(version(text(item.key())));
                    })
                .join());
    start(setup);
    put("spilled", 1, 100);
    spillAll();
    cache.remove("spilled");
    put("removed", 1, 100);
    cache.remove("removed");
    put("overwritten", 1, 100);
    put("overwritten", 2, 100);
    cache.flush();

    assertThat(seenByOthers).containsExactlyInAnyOrder(MISS, MISS, 2);
  }

  @InRam
  void whatItThrowsIsCountedAndLogged(Setup setup) {
    config.removeCallback(
        item -> {
          throw new StackOverflowError("the callback's own fault");
        });
    start(setup);
    put("k", 1, 100);
    put("k", 2, 100);
    assertThat(version("k")).isEqualTo(2);
    assertThat(cache.stats().callbackErrors()).isEqualTo(1);
    assertThat(takeLog())
        .map(line -> line.getThrown().getMessage())
        .containsExactly("the callback's own fault");
  }

  @ParameterizedTest
  @EnumSource(names = {"RAM", "FILE", "ROCKSDB"})
  void runsExactlyOnceForEachOfAMillionItems(Setup setup) {
    int items = 1_000_000;
    AtomicIntegerArray owed = new AtomicIntegerArray(items);
    config.removeCallback(item -> owed.decrementAndGet(item.memory().getInt()));
    flashBytes = setup.smallFlash();
    start(setup);

    inParallel(4, thread -> insertAmidOtherCalls(owed, thread, 4));
    settle();
    assertThat(IntStream.range(0, items).map(owed::get).sum()).isEqualTo(cache.stats().items());
    cache.clear();
    cache.flush();

    assertThat(IntStream.range(0, items).filter(id -> owed.get(id) != 0).limit(10)).isEmpty();
    assertThat(cache.stats().evictions()).isPositive();
  }

  private void insertAmidOtherCalls(AtomicIntegerArray owed, int first, int stride) {
    SplittableRandom random = new SplittableRandom(first);
    for (int id = first; id < owed.length(); id += stride) {
      // Half of the keys come round soon, in RAM or on flash; the others hardly ever.
      byte[] key = ByteBuffer.allocate(4).putInt(random.nextInt(16 << random.nextInt(24))).array();
      byte[] value = ByteBuffer.allocate(4 + random.nextInt(60)).putInt(id).array();
      owed.incrementAndGet(id);
      if (random.nextInt(8) > 0) {
        assertThat(cache.put(key, value)).isTrue();
      } else {
        try (WriteHandle item = cache.allocate(key, value.length)) {
          item.memory().put(value);
          cache.insertOrReplace(item);
        }
      }
      ByteBuffer.wrap(key).putInt(random.nextInt(50_000));
      switch (random.nextInt(64)) {
        case 0, 1, 2 -> cache.remove(key);
        case 3 -> cache.find(key).close();
        case 4 -> cache.findToWrite(key).close();
        case 5 -> {
          try (ReadHandle item = cache.find(key)) {
            cache.remove(item);
          }
        }
        default -> {}
      }
    }
  }
}
