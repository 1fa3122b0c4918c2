package io.spillcache.internal.it.scenario;

import static io.spillcache.internal.it.scenario.Values.MISS;
import static io.spillcache.internal.it.scenario.Values.value;
import static org.assertj.core.api.Assertions.assertThat;

import io.spillcache.DropReason;
import io.spillcache.ReadHandle;
import io.spillcache.WriteHandle;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;

class ExpiryTest extends Scenario {
  private static final Duration SECOND = Duration.ofSeconds(1);

  @InRam
  void anItemsOwnTimeToLiveAndSetTtlOverrideTheDefault(Setup setup) {
    config.defaultTtl(SECOND.multipliedBy(2));
    start(setup);
    List<String> keys = List.of("own", "default", "set", "forever");
    cache.put("own", value("own", 1, 100), SECOND);
    put("default", 1, 100);
    put("set", 1, 100);
    cache.put("forever", value("forever", 1, 100), Duration.ofSeconds(Long.MAX_VALUE));

    pass(SECOND);
    assertThat(keys).map(this::version).containsExactly(MISS, 1, 1, 1);
    try (WriteHandle item = cache.findToWrite("set")) {
      item.setTtl(SECOND.multipliedBy(2));
    }
    pass(SECOND);
    assertThat(keys).map(this::version).containsExactly(MISS, MISS, 1, 1);
    pass(SECOND);
    assertThat(keys).map(this::version).containsExactly(MISS, MISS, MISS, 1);
  }

  @Everywhere
  void everyLookupMissesAtOnceWhileAnOpenHandleKeepsItsBytes(Setup setup) {
    start(setup);
    scheduler.stopTicks();
    List<Function<String, ReadHandle>> finders =
        List.of(cache::peek, cache::findFast, cache::find, cache::findToWrite);
    for (Function<String, ReadHandle> finder : finders) {
      cache.put("k", value("k", 1, 100), SECOND);
      try (ReadHandle early = cache.find("k")) {
        pass(SECOND);
        try (ReadHandle late = finder.apply("k")) {
          assertThat(List.of(early, late)).map(Values::versionOf).containsExactly(1, MISS);
        }
      }
    }
    List.of("a", "b", "c").forEach(key -> cache.put(key, new byte[1], SECOND));
    pass(SECOND);
    cache.forEach(item -> assertThat(item.key()).as("a visited key").isNull());
    assertThat(cache.get("a", new byte[1])).isEqualTo(-1);
    assertThat(cache.getAsync("b").join()).isNull();
    assertThat(cache.remove("c")).isFalse();
  }

  @OnFlash
  void anExpiredItemIsNeverSpilled(Setup setup) {
    start(setup);
    scheduler.stopTicks();
    cache.put("k", new byte[100], SECOND);
    pass(SECOND);
    spillAll();
    assertThat(cache.stats().drops(DropReason.EXPIRED)).isEqualTo(1);
    assertThat(cache.stats().nvmBytesWritten()).isZero();
  }

  @OnFlash
  void anItemThatExpiresDuringItsReadIsAMiss(Setup setup) {
    start(setup);
    cache.put("k", new byte[100], SECOND);
    spillAll();
    device.reads().hold();
    CompletableFuture<byte[]> pending = cache.getAsync("k");
    pass(SECOND);
    device.reads().release();
    assertThat(pending.join()).isNull();
  }

  @InRam
  void theReaperFreesExpiredItemsThatNobodyAsksForABoundedShareAtATime(Setup setup) {
    config.ramSize(16 * MIB);
    start(setup);
    scheduler.stopTicks();
    int count = 200_000;
    for (int i = 0; i < count; i++) {
      cache.put("k" + i, new byte[0], i % 100 == 0 ? Duration.ofDays(1) : SECOND);
    }
    pass(SECOND);

    scheduler.tick();
    assertThat(cache.stats().expirations()).isBetween(1L, count * 9L / 10);
    for (int ticks = 0; ticks < 10; ticks++) {
      scheduler.tick();
    }
    assertThat(cache.stats().items()).isEqualTo(count / 100);
    assertThat(cache.stats().expirations()).isEqualTo(count - count / 100);
  }
}
