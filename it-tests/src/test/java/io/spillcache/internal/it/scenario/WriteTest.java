package io.spillcache.internal.it.scenario;

import static io.spillcache.internal.it.scenario.Values.MISS;
import static io.spillcache.internal.it.scenario.Values.bytesOf;
import static io.spillcache.internal.it.scenario.Values.value;
import static io.spillcache.internal.it.scenario.Values.versionOf;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import io.spillcache.HybridCache;
import io.spillcache.ReadHandle;
import io.spillcache.WriteHandle;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class WriteTest extends Scenario {
  @InRam
  void anAllocationIsZeroedAndInvisibleUntilItIsInserted(Setup setup) {
    start(setup);
    load("old bytes", 300, 5000);
    try (WriteHandle item = cache.allocate("k", 7000)) {
      assertThat(bytesOf(item.memory())).hasSize(7000).containsOnly(0);
      item.memory().put(value("k", 1, 7000));
      assertThat(version("k")).isEqualTo(MISS);
      assertThat(cache.insert(item)).isTrue();
    }
    assertThat(version("k")).isEqualTo(1);
  }

  @InRam
  void anAllocationIsEmptyWhileAllIsPinned(Setup setup) {
    start(setup);
    List<WriteHandle> pins = pinAllRam();
    long failures = cache.stats().allocationFailures();
    try (WriteHandle item = cache.allocate("k", 100)) {
      assertThat(item.isPresent()).isFalse();
    }
    assertThat(cache.stats().allocationFailures()).isEqualTo(failures + 1);
    pins.forEach(WriteHandle::close);
    put("k", 1, 100);
  }

  @OnFlash
  void insertSucceedsOnlyIfNeitherTierHasTheKey(Setup setup) {
    start(setup);
    put("on flash", 1, 100);
    cache.put("expired on flash", new byte[1], Duration.ofMillis(1));
    spillAll();
    put("in RAM", 1, 100);
    cache.put("expired in RAM", new byte[1], Duration.ofMillis(1));
    pass(Duration.ofMillis(1));

    List<String> keys = List.of("on flash", "in RAM", "expired on flash", "expired in RAM", "new");
    assertThat(keys).map(key -> insert(key, 2)).containsExactly(false, false, true, true, true);
    assertThat(keys).map(this::version).containsExactly(1, 1, 2, 2, 2);
  }

  @OnFlash
  void ofRacingInsertsExactlyOneWins(Setup setup) {
    start(setup);
    AtomicIntegerArray wins = new AtomicIntegerArray(500);
    inParallel(
        3,
        thread ->
            IntStream.range(0, 500).forEach(i -> wins.addAndGet(i, insert("k" + i, 1) ? 1 : 0)));
    assertThat(IntStream.range(0, 500).map(wins::get)).containsOnly(1);
    assertThat(cache.stats().spills()).isPositive();
  }

  private boolean insert(String key, int version) {
    try (WriteHandle item = allocate(key, version, 4 * KIB)) {
      return cache.insert(item);
    }
  }

  @OnFlash
  void insertOrReplaceReturnsWhatItReplacedInRamAndClosesItWithItsArgument(Setup setup) {
    start(setup);
    put("k", 1, 100);
    spillAll();
    try (WriteHandle item = allocate("k", 2, 100)) {
      assertThat(cache.insertOrReplace(item).isPresent()).isFalse();
    }
    WriteHandle replaced;
    WriteHandle kept;
    try (WriteHandle item = allocate("k", 3, 100)) {
      replaced = cache.insertOrReplace(item);
      kept = replaced.retain();
    }
    assertThatIllegalStateException().isThrownBy(replaced::memory);
    evictAll();
    assertThat(versionOf(kept)).isEqualTo(2);
    kept.close();
    assertThat(version("k")).isEqualTo(3);
  }

  @OnFlash
  void removeReachesBothTiersWithoutReading(Setup setup) {
    start(setup);
    List<String> keys = List.of("on flash", "in both", "in RAM");
    keys.subList(0, 2).forEach(key -> put(key, 1, 100));
    spillAll();
    assertThat(version("in both")).isEqualTo(1);
    put("in RAM", 1, 100);

    assertThat(keys).map(key -> cache.remove(key)).containsOnly(true);
    assertThat(keys).map(key -> cache.remove(key)).containsOnly(false);
    assertThat(keys).map(this::version).containsOnly(MISS);
    assertThat(cache.stats().items()).isZero();
    assertThat(device.reads().started()).isEqualTo(1);
  }

  @Everywhere
  void removeByHandleNeverTakesASuccessor(Setup setup) {
    start(setup);
    put("k", 1, 100);
    try (ReadHandle old = cache.find("k");
        ReadHandle miss = cache.find("missing")) {
      put("k", 2, 100);
      assertThat(cache.remove(old)).isFalse();
      assertThat(cache.remove(miss)).isFalse();
    }
    if (setup.hasFlash()) {
      spillAll();
    }
    try (ReadHandle current = cache.find("k")) {
      assertThat(cache.remove(current)).isTrue();
      assertThat(versionOf(current)).isEqualTo(2);
    }
    assertThat(version("k")).isEqualTo(MISS);
  }

  @OnFlash
  void keysAndValuesAtTheirLimitsSurviveFlash(Setup setup) {
    start(setup);
    String longest = "k".repeat(HybridCache.MAX_KEY_SIZE);
    put(longest, 1, cache.maxValueSize());
    cache.put(new byte[1], new byte[0]);
    cache.put("clé 🔑", value("clé 🔑", 1, 100));
    spillAll();

    assertThat(version(longest)).isEqualTo(1);
    assertThat(cache.get(new byte[1])).isEmpty();
    assertThat(cache.get("clé 🔑".getBytes(StandardCharsets.UTF_8))).hasSize(100);
  }

  @ParameterizedTest
  @CsvSource({"1, 65536", "20, 1310720", "100, 4194304", "512, 8388608"})
  void theLargestValueIsAsPromisedAndFitsAFullCache(long mebibytes, int promised) {
    config.ramSize(mebibytes * MIB);
    start(Setup.RAM);
    if (mebibytes <= 20) {
      load("small", (int) mebibytes * 1200, 1000);
    }
    assertThat(cache.maxValueSize()).isGreaterThanOrEqualTo(promised);
    put("k", 1, cache.maxValueSize());
    assertThat(version("k")).isEqualTo(1);
  }
}
