package io.spillcache.internal.it.scenario;

import static io.spillcache.internal.it.scenario.Values.value;
import static org.assertj.core.api.Assertions.assertThat;

import io.spillcache.CacheStats;
import io.spillcache.Compression;
import io.spillcache.ReadHandle;
import io.spillcache.WriteHandle;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class ResourceTest extends Scenario {
  @InRam
  void ramStaysFullOfItemsWhenTheirSizesShift(Setup setup) {
    long ram = 16 * MIB;
    config.ramSize(ram);
    start(setup);
    int serial = 0;
    for (int size : new int[] {100, 64 * KIB, 100}) {
      byte[] value = new byte[size];
      for (long written = 0; written < 2 * ram; written += size + 40) {
        assertThat(cache.put("k" + serial++, value)).isTrue();
      }
      long[] live = new long[1];
      cache.forEach(item -> live[0] += item.size() == size ? 32 + item.key().length + size : 0);
      assertThat(live[0]).as("items of %d bytes", size).isBetween(ram * 85 / 100, ram);
      assertThat(cache.stats().ramItemBytes() + cache.stats().ramIndexBytes()).isLessThan(ram);
    }
  }

  @OnFlash
  void tenTimesRamInMixedSizesIsAllReadable(Setup setup) {
    start(setup);
    SplittableRandom random = new SplittableRandom(16);
    int count = 0;
    for (long written = 0; written < 10 * MIB; count++) {
      int size = 4 + random.nextInt((16 << random.nextInt(13)) - 4);
      put("k" + count, 1, size);
      written += size;
    }
    assertThat(countLoaded("k", count)).isEqualTo(count);
    assertThat(cache.stats().drops()).isZero();
    assertThat(cache.stats().items()).isEqualTo(count);
  }

  @OnFlash
  void aReadOnlyLoopStopsWritingToFlash(Setup setup) {
    start(setup);
    load("k", 400, 8 * KIB);
    assertThat(countLoaded("k", 400)).isEqualTo(400);
    spillAll();
    CacheStats warm = cache.stats();

    for (int round = 0; round < 3; round++) {
      assertThat(countLoaded("k", 400)).isEqualTo(400);
    }
    cache.flush();

    assertThat(cache.stats().nvmBytesWritten()).isEqualTo(warm.nvmBytesWritten());
    assertThat(cache.stats().cleanEvictions() - warm.cleanEvictions()).isGreaterThan(600);
  }

  @ParameterizedTest
  @CsvSource({"FILE, 1", "FILE_JDK, 1", "ROCKSDB, 16", "FILE, 100", "ROCKSDB_JDK, 100"})
  void smallFlashHoldsAboutItsSize(Setup setup, int mebibytes) {
    flashBytes = (long) mebibytes * MIB;
    start(setup);
    int size = mebibytes == 1 ? KIB : 32 * KIB;
    int count = (int) ((flashBytes * 11 / 10 + MIB) / size);
    byte[] value = value("all", 1, size);
    for (int i = 0; i < count; i++) {
      cache.put("k" + i, value);
    }
    spillAll();

    int kept = (int) cache.stats().nvmItems();
    assertThat((long) kept * size).isBetween(flashBytes * 4 / 5, flashBytes);
    assertThat(cache.stats().nvmEvictions()).isEqualTo(count - kept);
    assertThat(cache.get("k" + (count - kept * 3 / 4))).isEqualTo(value);
    if (!setup.isRocksDb()) {
      assertThat(directory.resolve("flash")).hasSize(flashBytes);
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"LZ4", "ZSTD"})
  void compressionHoldsMoreAndGivesWayToValuesThatDoNotCompress(Compression compression) {
    flash = nvm -> nvm.withCompression(compression);
    start(Setup.ROCKSDB);
    byte[] zeros = new byte[32 * KIB];
    for (int i = 0; i < 1024; i++) {
      cache.put("zeros" + i, zeros);
    }
    cache.flush();
    assertThat(cache.stats().nvmItems() * zeros.length).isGreaterThan(flashBytes * 3 / 2);

    load("noise", 640, 32 * KIB);
    cache.flush();
    assertThat(countLoaded("noise", 640)).isGreaterThan(320);
    assertThat(cache.stats().drops() + cache.stats().nvmUnreadable()).isZero();
  }

  @Test
  void theFlashIndexTakesUnderTwelveBytesAnItem() {
    start(Setup.FILE);
    for (int i = 0; i < 60_000; i++) {
      cache.put("k" + i, new byte[0]);
    }
    assertThat(cache.stats().nvmIndexBytes()).isBetween(1L, 12 * cache.stats().nvmItems());
  }

  @OnFlash
  void reclaimWritesAgainWhatWasHitOnFlash(Setup setup) {
    flashBytes = setup.smallFlash();
    start(setup);
    load("hit", 3, 100);
    load("idle", 3, 100);
    spillAll();
    assertThat(countLoaded("hit", 3)).isEqualTo(3);
    spillAll();

    turnFlashOver("churn");

    assertThat(cache.stats().nvmRewrites()).isEqualTo(3);
    assertThat(countLoaded("hit", 3)).isEqualTo(3);
    assertThat(countLoaded("idle", 3)).isZero();
  }

  @Everywhere
  void everyLookupIsCountedOnceAsARamHitAFlashHitOrAMiss(Setup setup) {
    start(setup);
    SplittableRandom random = new SplittableRandom(22);
    long[] expected = new long[3];
    for (int step = 0; step < 3000; step++) {
      String key = "k" + random.nextInt(300);
      boolean inRam = isInRam(key);
      Boolean hit = anyCall(key, random.nextInt(14));
      if (hit != null) {
        expected[!hit ? 2 : inRam ? 0 : 1]++;
      }
      pass(Duration.ofMillis(step % 500 == 0 ? 1 : 0));
    }
    cache.forEach(item -> {});

    CacheStats stats = cache.stats();
    assertThat(new long[] {stats.ramHits(), stats.nvmHits(), stats.misses()}).isEqualTo(expected);
    assertThat(stats.lookups()).isEqualTo(Arrays.stream(expected).sum());
    assertThat(stats.nvmHits() > 0).isEqualTo(setup.hasFlash());
  }

  /** Whether a lookup hit, or null for a call that is none. */
  private @Nullable Boolean anyCall(String key, int kind) {
    switch (kind) {
      case 0 -> cache.remove(key);
      case 1 -> cache.put(key, new byte[10], Duration.ofMillis(1));
      case 2, 3, 4, 5 -> put(key, 1, 12 * KIB);
      case 6 -> {
        try (WriteHandle item = allocate(key, 1, 100)) {
          var unused = cache.insert(item);
        }
      }
      default -> {
        return switch (kind) {
          case 7 -> cache.get(key) != null;
          case 8 -> cache.get(key, new byte[100]) >= 0;
          case 9 -> cache.getAsync(key).join() != null;
          case 10 -> cache.getAllAsync(List.of(key)).join().get(0) != null;
          case 11 -> isPresent(cache.find(key));
          case 12 -> isPresent(cache.findFast(key));
          default -> isPresent(cache.findToWrite(key));
        };
      }
    }
    return null;
  }

  private static boolean isPresent(ReadHandle handle) {
    try (handle) {
      return handle.isPresent();
    }
  }
}
