package io.spillcache.internal.it.scenario;

import static io.spillcache.internal.it.scenario.Values.MISS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.spillcache.CacheStats;
import io.spillcache.DropReason;
import io.spillcache.NvmState;
import io.spillcache.ReadHandle;
import io.spillcache.ShutdownStatus;
import io.spillcache.WriteHandle;
import io.spillcache.internal.it.scenario.GatedDevice.Damage;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.LongAdder;
import java.util.logging.Level;
import java.util.logging.LogRecord;

class DeviceFaultTest extends Scenario {

  @OnFlash
  void aReadErrorIsAMissThatMayPass(Setup setup) {
    start(setup);
    put("k", 1, 100);
    spillAll();
    device.reads().fail("Input/output error");
    assertThat(version("k")).isEqualTo(MISS);
    try (ReadHandle item = cache.find("k")) {
      assertThat(item.isPresent()).isFalse();
    }
    device.reads().open();

    assertThat(version("k")).isEqualTo(1);
    assertThat(cache.stats().nvmErrors()).isEqualTo(2);
    assertThat(cache.stats().nvmState()).isEqualTo(NvmState.HEALTHY);
  }

  @OnFlash
  void whatAWriterCouldNotReadDoesNotComeBack(Setup setup) {
    start(setup);
    put("to update", 1, 100);
    spillAll();
    device.reads().fail("Input/output error");
    try (WriteHandle item = cache.findToWrite("to update")) {
      assertThat(item.isPresent()).isFalse();
    }
    device.reads().open();
    assertThat(version("to update")).isEqualTo(MISS);
  }

  @OnFlash
  void aWalkThatCannotReadAnItemSaysSoAndLeavesIt(Setup setup) {
    start(setup);
    put("on flash", 1, 100);
    spillAll();
    put("in RAM", 1, 100);

    device.reads().fail("Input/output error");
    assertThatThrownBy(() -> cache.forEach(cache::remove))
        .isInstanceOf(UncheckedIOException.class)
        .hasMessageContaining("1 items on flash were not visited");
    device.reads().open();

    assertThat(version("in RAM")).isEqualTo(MISS);
    assertThat(version("on flash")).isEqualTo(1);
  }

  @OnFlash
  void aDamagedRecordIsAMissAndIsCounted(Setup setup) {
    start(setup);
    long lost = 0;
    for (GatedDevice.Gate gate : List.of(device.reads(), device.writes())) {
      for (Damage damage : List.of(Damage.FLIPPED_BITS, Damage.SHORT)) {
        gate.damage(damage);
        load("k", 10, 5000);
        spillAll();
        put("in RAM", 1, 100);

        assertThat(countLoaded("k", 10)).isZero();
        assertThat(cache.stats().nvmUnreadable()).isEqualTo(lost += 10);
        assertThat(version("in RAM")).isEqualTo(1);
        gate.open();
      }
    }
    spillAll();
    assertThat(version("in RAM")).isEqualTo(1);
  }

  @OnFlash
  void anInsertOverARecordThatCannotBeReadBuriesIt(Setup setup) {
    flash = nvm -> nvm.withAdmission((key, size, pool) -> size == 100);
    start(setup);
    put("k", 1, 100);
    spillAll();
    device.reads().fail("Input/output error");
    try (WriteHandle item = allocate("k", 2, 200)) {
      assertThat(cache.insert(item)).isTrue();
    }
    device.reads().open();
    spillAll();
    assertThat(version("k")).isEqualTo(MISS);
  }

  @OnFlash
  void readsThatKeepFailingTakeFlashOutOfService(Setup setup) {
    start(setup);
    load("k", 100, 100);
    spillAll();
    device.reads().fail("Input/output error");
    assertThat(countLoaded("k", 100)).isZero();
    assertOutOfService("Input/output error");
  }

  @OnFlash
  void aFullDiskTakesFlashOutOfServiceAndEveryItemStillEnds(Setup setup) {
    LongAdder ended = new LongAdder();
    config.removeCallback(item -> ended.increment());
    start(setup);
    load("before", 100, 8 * KIB);
    spillAll();
    device.writes().fail("No space left on device");
    load("after", 500, 8 * KIB);

    assertOutOfService("No space left on device");
    assertThat(ended.sum()).isEqualTo(cache.stats().puts() - cache.stats().items());
  }

  private void assertOutOfService(String cause) {

    settle();
    device.writes().awaitIdle();
    long transfers = device.writes().started();
    device.reads().open();
    device.writes().open();
    load("in RAM", 300, 8 * KIB);
    cache.flush();

    CacheStats stats = cache.stats();
    assertThat(stats.nvmState()).isEqualTo(NvmState.FAILED);
    assertThat(stats.nvmErrors()).isPositive();
    assertThat(stats.nvmItems()).isZero();
    assertThat(stats.drops(DropReason.DEVICE_FAILED)).isPositive().isEqualTo(stats.drops());
    assertThat(version("in RAM299")).isEqualTo(1);
    assertThat(device.writes().started()).isEqualTo(transfers);
    assertThat(takeLog())
        .map(LogRecord::getMessage)
        .singleElement()
        .asString()
        .contains("out of service", cause);
  }

  @OnFlash
  void aWriteThatFailsOnceIsTriedAgain(Setup setup) {
    start(setup);
    device.writes().hold();
    load("k", 3, 100);
    evictAll();
    CompletableFuture<Void> flushed = inBackground(cache::flush);
    device.writes().awaitHeld(1);
    device.writes().failHeld("Input/output error");
    device.writes().awaitHeld(1);
    assertThat(flushed).isNotDone();
    device.writes().release();
    flushed.join();

    assertThat(countLoaded("k", 3)).isEqualTo(3);
    assertThat(cache.stats().nvmReads()).isEqualTo(3);
    assertThat(cache.stats().nvmErrors()).isEqualTo(1);
  }

  @OnFlash
  void aStalledDeviceCostsWritersOneWaitAndRamHitsNothing(Setup setup) {
    start(setup);
    device.writes().hold();
    scheduler.skipWaits(true);

    load("k", 600, 8 * KIB);
    assertThat(version("k599")).isEqualTo(1);
    tickUntilStalled();
    cache.flush();

    assertThat(scheduler.waited()).isEqualTo(MAX_SPILL_WAIT);
    CacheStats stalled = cache.stats();
    assertThat(stalled.nvmState()).isEqualTo(NvmState.STALLED);
    assertThat(stalled.drops(DropReason.DEVICE_BUSY)).isPositive().isEqualTo(stalled.drops());
    assertThat(stalled.items() + stalled.drops()).isEqualTo(600);

    scheduler.skipWaits(false);
    device.writes().release();
    device.writes().awaitIdle();
    load("later", 300, 8 * KIB);
    assertThat(countLoaded("later", 300)).isEqualTo(300);
    assertThat(cache.stats().nvmState()).isEqualTo(NvmState.HEALTHY);
  }

  @OnFlash
  void aStalledDeviceCostsOneWaitAlsoWhenCallbacksAreOwed(Setup setup) {
    config.removeCallback(item -> {});
    start(setup);
    load("k", 20_000, 8);
    spillAll();
    device.reads().hold();
    device.writes().hold();
    scheduler.skipWaits(true);

    load("k", 20_000, 200);

    assertThat(cache.stats().drops(DropReason.DEVICE_BUSY)).isPositive();
    assertThat(scheduler.waited()).isEqualTo(MAX_SPILL_WAIT);
  }

  @OnFlash
  void aWriterWaitsForALaggingDeviceAndLosesNothing(Setup setup) {
    start(setup);
    device.writes().hold();
    put("hot", 1, 100);
    try (ReadHandle keepsItInRam = cache.find("hot")) {
      CompletableFuture<Void> writer = inBackground(() -> load("k", 600, 8 * KIB));
      scheduler.awaitTimedWait();
      assertThat(version("hot")).isEqualTo(1);
      assertThat(writer).isNotDone();
      device.writes().release();
      writer.join();
    }
    assertThat(countLoaded("k", 600)).isEqualTo(600);
  }

  private void tickUntilStalled() {
    while (cache.stats().nvmState() != NvmState.STALLED) {
      scheduler.advance(Duration.ofMillis(100));
      scheduler.tick();
    }
  }

  private void stallReadOf(String key) {
    device.reads().hold();
    CompletableFuture<byte[]> hanging = cache.getAsync(key);
    tickUntilStalled();
    assertThat(hanging.join()).isNull();
  }

  @OnFlash
  void aReadThatHangsBecomesAMissUntilTheDeviceAnswers(Setup setup) {
    start(setup);
    load("k", 2, 100);
    spillAll();
    stallReadOf("k0");
    assertThat(version("k1")).isEqualTo(MISS);
    assertThat(cache.stats().nvmState()).isEqualTo(NvmState.STALLED);

    device.reads().release();
    device.reads().awaitIdle();
    assertThat(cache.stats().nvmState()).isEqualTo(NvmState.HEALTHY);
    assertThat(countLoaded("k", 2)).isEqualTo(2);
  }

  @OnFlash
  void aWalkWhileReadsHangEvictsNothing(Setup setup) {
    start(setup);
    load("k", 500, 8);
    spillAll();
    stallReadOf("k0");

    assertThatThrownBy(() -> cache.forEach(item -> {})).isInstanceOf(UncheckedIOException.class);
    device.reads().release();
    device.reads().awaitIdle();

    assertThat(countLoaded("k", 500)).isEqualTo(500);
  }

  @OnFlash
  void timeInWhichTheProcessDidNotRunIsNoStall(Setup setup) {
    start(setup);
    put("k", 1, 100);
    spillAll();
    scheduler.stopTicks();
    device.reads().hold();
    CompletableFuture<byte[]> read = cache.getAsync("k");

    scheduler.advance(Duration.ofMinutes(10));
    scheduler.tick();
    assertThat(cache.stats().nvmState()).isEqualTo(NvmState.HEALTHY);
    device.reads().release();

    assertThat(Values.versionOf("k", read.join())).isEqualTo(1);
  }

  @OnFlash
  void aDeviceThatOnlyCorruptsGoesOutOfService(Setup setup) {
    start(setup);
    load("k", 200, 8 * KIB);
    spillAll();
    scheduler.stopTicks();

    device.reads().damage(Damage.FLIPPED_BITS);
    assertThat(countLoaded("k", 200)).isZero();
    settle();

    assertThat(cache.stats().nvmState()).isEqualTo(NvmState.FAILED);
    assertThat(takeLog()).map(LogRecord::getMessage).singleElement().asString().contains("damaged");
    assertThat(ticksUntilHealthy(200)).as("while it still corrupts").isEqualTo(-1);
  }

  @OnFlash
  void oneBadSpotCostsOnlyItsOwnRecords(Setup setup) {
    start(setup);
    load("spot", 200, 100);
    spillAll();
    load("rest", 200, 8 * KIB);
    spillAll();

    device.reads().damage(Damage.FLIPPED_BITS);
    assertThat(countLoaded("spot", 200)).isZero();
    device.reads().open();

    assertThat(countLoaded("rest", 200)).isEqualTo(200);
  }

  @OnFlash
  void aFailedDeviceIsProbedLessAndLessOftenAndComesBackEmpty(Setup setup) {
    start(setup);
    load("old", 100, 8 * KIB);
    spillAll();
    scheduler.stopTicks();
    device.writes().fail("Input/output error");
    load("lost", 300, 8 * KIB);
    settle();
    device.writes().awaitIdle();
    long writes = device.writes().started();

    assertThat(ticksUntilHealthy(250)).isEqualTo(-1);
    assertThat(device.writes().started() - writes).as("probes at 3, 9 and 21 seconds").isEqualTo(3);
    device.writes().open();
    assertThat(ticksUntilHealthy(250)).isBetween(190, 210);

    assertThat(cache.stats().nvmItems()).isZero();
    assertThat(countLoaded("old", 100)).isZero();
    load("new", 300, 8 * KIB);
    spillAll();
    assertThat(countLoaded("new", 300)).isEqualTo(300);
    assertThat(takeLog()).map(LogRecord::getLevel).containsExactly(Level.SEVERE, Level.INFO);
  }

  /** Gives -1 if so many were not enough. */
  private int ticksUntilHealthy(int most) {
    for (int ticks = 1; ticks <= most; ticks++) {
      scheduler.advance(Duration.ofMillis(100));
      scheduler.tick();
      for (int transfer = 0; transfer < 3; transfer++) {
        scheduler.drain();
        device.writes().awaitIdle();
        device.reads().awaitIdle();
      }
      if (cache.stats().nvmState() == NvmState.HEALTHY) {
        return ticks;
      }
    }
    return -1;
  }

  @OnFlash
  void theEndOfAStallReleasesTheCallbacksThatItHeldUp(Setup setup) {
    CountDownLatch ended = new CountDownLatch(1);
    config.removeCallback(item -> ended.countDown());
    start(setup);
    load("k", 2, 100);
    spillAll();
    stallReadOf("k0");
    cache.remove("k1");
    scheduler.stopTicks();
    assertThat(ended.getCount()).isOne();

    device.reads().release();

    await(ended);
  }

  @OnFlash
  void aReadForACallbackThatFailsOnceIsTriedAgain(Setup setup) {
    LongAdder ended = new LongAdder();
    config.removeCallback(item -> ended.increment());
    start(setup);
    put("k", 1, 100);
    spillAll();
    long before = ended.sum();
    device.reads().hold();
    cache.remove("k");
    device.reads().awaitHeld(1);
    device.reads().failHeld("Input/output error");
    device.reads().awaitHeld(1);
    device.reads().release();
    cache.flush();

    assertThat(ended.sum() - before).isEqualTo(1);
    assertThat(cache.stats().nvmErrors()).isEqualTo(1);
    assertThat(cache.stats().nvmUnreadable()).isZero();
  }

  @OnFlash
  void tryingAReadAgainDoesNotHastenTheEndOfFlash(Setup setup) {
    config.removeCallback(item -> {});
    start(setup);
    load("k", 12, 100);
    spillAll();
    device.reads().fail("Input/output error");
    for (int i = 0; i < 12; i++) {
      try (WriteHandle item = cache.findToWrite("k" + i)) {
        assertThat(item.isPresent()).isFalse();
      }
      cache.flush();
    }

    assertThat(cache.stats().nvmErrors()).isEqualTo(12 * 4);
    assertThat(cache.stats().nvmUnreadable()).isEqualTo(12);
    assertThat(cache.stats().nvmState()).isEqualTo(NvmState.HEALTHY);
  }

  @OnFlash
  void closingDoesNotWaitForAStalledDevice(Setup setup) {
    config.removeCallback(item -> {});
    start(setup);
    load("k", 10, 100);
    spillAll();
    device.reads().hold();
    cache.remove("k0");
    device.reads().awaitHeld(1);
    tickUntilStalled();
    closeUnaudited();

    assertThat(cache.shutDown()).isEqualTo(ShutdownStatus.SUCCESS);
  }
}
