package io.spillcache.internal.it.scenario;

import static io.spillcache.internal.it.scenario.Values.MISS;
import static io.spillcache.internal.it.scenario.Values.text;
import static io.spillcache.internal.it.scenario.Values.value;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.spillcache.Admission;
import io.spillcache.CacheStats;
import io.spillcache.DropReason;
import io.spillcache.Pool;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class AdmissionTest extends Scenario {
  @OnFlash
  void reusedAdmitsWhatWasHitOrEvictedBefore(Setup setup) {
    flash = nvm -> nvm.withAdmission(Admission.reused());
    start(setup);
    List<String> keys = List.of("hit", "returning", "once", "peeked");
    keys.forEach(key -> put(key, 1, 100));
    assertThat(version("hit")).isEqualTo(1);
    assertThat(isInRam("peeked")).isTrue();
    spillAll();
    put("returning", 2, 100);
    spillAll();

    assertThat(keys).map(this::version).containsExactly(1, 2, MISS, MISS);
    assertThat(cache.stats().drops(DropReason.ADMISSION)).isEqualTo(3);
  }

  private void startAdaptive(Setup setup, long bytes) {
    flashBytes = bytes;
    flash = nvm -> nvm.withAdmission(Admission.adaptive());
    start(setup);
  }

  @ParameterizedTest
  @EnumSource(names = {"FILE", "FILE_JDK"})
  void adaptiveRefusesNothingWhileThereIsRoomAndThenMostOfWhatIsNeverRead(Setup setup) {
    startAdaptive(setup, 4 * MIB);
    load("fits", 3700, KIB);
    spillAll();
    assertThat(cache.stats().drops()).isZero();

    load("unread", 6000, KIB);
    assertThat(cache.stats().drops(DropReason.ADMISSION)).isGreaterThan(4000);
  }

  @Test
  void adaptiveHasRoomAgainAfterAClear() {
    startAdaptive(Setup.FILE, 4 * MIB);
    load("old", 12_000, KIB);
    cache.clear();
    load("new", 4000, KIB);

    // It counts the items only now and then.
    assertThat(countLoaded("new", 2000)).isGreaterThan(2000 - 64);
  }

  @ParameterizedTest
  @EnumSource
  void adaptiveLearnsFromEveryLookupOfWhatItRefused(Way way) {
    startAdaptive(Setup.FILE, 2 * MIB);
    load("unread", 3000, 2 * KIB);
    int lag = 600;
    int lateMisses = 0;
    for (int i = 0; i < 4000; i++) {
      put("k" + i, 1, 2 * KIB);
      lateMisses += i >= lag && !way.hits(cache, "k" + (i - lag)) && i > 2500 ? 1 : 0;
    }
    assertThat(lateMisses).isLessThan(100);
  }

  @Test
  void adaptiveTakesTwoBytesForEachItemOnFlash() {
    startAdaptive(Setup.FILE, 8 * MIB);
    long buffers = cache.stats().nvmBufferBytes() - (8 << 10);
    load("k", 60_000, 200);
    spillAll();

    CacheStats stats = cache.stats();
    assertThat(stats.nvmBufferBytes() - buffers).isBetween(stats.nvmItems(), 2 * stats.nvmItems());
  }

  @ParameterizedTest
  @CsvSource({"FILE, 0", "FILE_JDK, 1", "FILE, 0.25", "ROCKSDB_JDK, 0.25"})
  void probabilityAdmitsItsShare(Setup setup, double p) {
    flash = nvm -> nvm.withAdmission(Admission.probability(p));
    start(setup);
    load("k", 4000, 100);
    spillAll();

    CacheStats stats = cache.stats();
    assertThat(stats.nvmItems() / 4000.0).isCloseTo(p, within(p * (1 - p) / 6));
    assertThat(stats.nvmItems() + stats.drops(DropReason.ADMISSION)).isEqualTo(4000);
  }

  @OnFlash
  void aUsersPolicySeesKeySizeAndPoolAndRefusesByThrowing(Setup setup) {
    Queue<String> asked = new ConcurrentLinkedQueue<>();
    flash =
        nvm ->
            nvm.withAdmission(
                (key, size, pool) -> {
                  String name = text(key);
                  Arrays.fill(key, (byte) 0);
                  asked.add(name + " " + size + " " + pool);
                  if (name.equals("throws")) {
                    throw new IllegalStateException("the policy's own fault");
                  }
                  return name.equals("yes");
                });
    start(setup);
    Pool pool = cache.addPool("images", 100 * KIB);
    pool.put("yes", value("yes", 1, 300));
    put("no", 1, 200);
    put("throws", 1, 100);
    pool.resize(1);
    spillAll();

    assertThat(asked).containsExactly("yes 300 images", "no 200 default", "throws 100 default");
    assertThat(List.of("yes", "no", "throws")).map(this::version).containsExactly(1, MISS, MISS);
    assertThat(cache.stats().callbackErrors()).isEqualTo(1);
    assertThat(takeLog()).map(line -> line.getThrown().getMessage()).hasSize(1);
  }

  @OnFlash
  void theWriteBudgetHoldsUnderFivefoldLoadAndGoesToReusedItems(Setup setup) {
    flashBytes = setup.smallFlash();
    int size = 8 * KIB;
    long perDay = flashBytes * 2 / 3;
    int perDayOffered = (int) (5 * perDay / size);
    flash = nvm -> nvm.withWriteBudget(perDay);
    start(setup);
    byte[] value = new byte[size];
    int count = 2 * perDayOffered;
    for (int i = 0; i < count; i++) {
      pass(Duration.ofDays(1).dividedBy(perDayOffered));
      // Three in ten are reused, which alone is more than the budget.
      String key = (i % 10 < 3 ? "reused" : "once") + i;
      cache.put(key, value);
      if (i % 10 < 3) {
        assertThat(cache.get(key, new byte[0])).isEqualTo(size);
      }
      if (i % 50 == 0 && i >= 1000) {
        cache.get("reused" + (i - 1000), new byte[0]); // Earns some a rewrite.
      }
    }
    spillAll();

    CacheStats stats = cache.stats();
    assertThat(stats.nvmBytesWritten()).isCloseTo(2 * perDay, withinPercentage(5));
    assertThat(stats.drops(DropReason.WRITE_BUDGET)).isPositive().isEqualTo(stats.drops());
    long[] reused = new long[1];
    cache.forEach(item -> reused[0] += item.key()[0] == 'r' ? 1 : 0);
    assertThat(reused[0]).isGreaterThan(stats.items() * 9 / 10);
  }

  @ParameterizedTest
  @EnumSource(names = {"FILE", "FILE_JDK"})
  void anItemOverAQuarterOfFlashIsDroppedAndOneUnderItIsKept(Setup setup) {
    config.ramSize(7 * MIB);
    flashBytes = MIB;
    start(setup);
    for (int i = 0; i < 12; i++) {
      put("fits", i, MIB / 4 - 100 - 9000 * (i % 4));
      spillAll();
      assertThat(version("fits")).isEqualTo(i);
    }
    put("too large", 1, MIB / 4);
    spillAll();

    assertThat(version("too large")).isEqualTo(MISS);
    assertThat(cache.stats().drops(DropReason.TOO_LARGE)).isEqualTo(1);
  }
}
