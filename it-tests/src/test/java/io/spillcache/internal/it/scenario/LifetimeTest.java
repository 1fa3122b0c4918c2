package io.spillcache.internal.it.scenario;

import static io.spillcache.internal.it.scenario.Values.versionOf;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.spillcache.HybridCache;
import io.spillcache.ReadHandle;
import io.spillcache.ShutdownStatus;
import io.spillcache.WriteHandle;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import net.openhft.chronicle.bytes.Bytes;

class LifetimeTest extends Scenario {
  @OnFlash
  void everyWayToGiveUpALookupLeavesNoHandleOpen(Setup setup) {
    start(setup);
    load("k", 8, 100);
    spillAll();
    device.reads().hold();

    cache.find("k0").close();
    cache.findToWrite("k1").close();
    assertThat(cache.find("k2").toSemiFuture().cancel(true)).isTrue();
    assertThat(cache.find("k3").toSemiFuture().thenAccept(ReadHandle::close).cancel(true)).isTrue();
    assertThatThrownBy(cache.find("k4").toSemiFuture().orTimeout(1, TimeUnit.NANOSECONDS)::join)
        .hasCauseInstanceOf(TimeoutException.class);
    assertThat(
            cache.find("k5").toSemiFuture().completeOnTimeout(null, 1, TimeUnit.NANOSECONDS).join())
        .isNull();
    assertThat(cache.getAsync("k6").cancel(true)).isTrue();
    assertThat(cache.getAllAsync(List.of("k6", "k7")).cancel(true)).isTrue();
    assertThat(cache.stats().openHandles()).isZero();

    device.reads().release();
    settle();
    assertThat(cache.stats().openHandles()).isZero();
    evictAll();
    assertThat(cache.stats().ramItems()).as("items that are still pinned").isZero();
    assertThat(countLoaded("k", 8)).isEqualTo(8);
  }

  @OnFlash
  void anExecutorThatRefusesFailsTheFutureAndReleasesTheItem(Setup setup) {
    start(setup);
    put("k", 1, 100);
    spillAll();
    device.reads().hold();
    CompletableFuture<ReadHandle> future =
        cache
            .find("k")
            .toSemiFuture(
                task -> {
                  throw new RejectedExecutionException("full");
                });
    device.reads().release();
    assertThatThrownBy(future::join).hasCauseInstanceOf(RejectedExecutionException.class);
  }

  @OnFlash
  void cancellingInARaceWithTheReadLeaksNothing(Setup setup) {
    start(setup);
    load("k", 400, 8 * KIB);
    inParallel(
        3,
        thread -> {
          SplittableRandom random = new SplittableRandom(thread);
          for (int step = 0; step < 1000; step++) {
            ReadHandle handle = cache.find("k" + random.nextInt(400));
            CompletableFuture<ReadHandle> future = step % 2 == 0 ? handle.toSemiFuture() : null;
            for (int spins = random.nextInt(2000); spins > 0; spins--) {
              Thread.onSpinWait();
            }
            handle.close();
            if (future != null && !future.cancel(true)) {
              future.join().close();
            }
          }
        });
    assertThat(cache.stats().lookups()).isEqualTo(3000);
  }

  @Everywhere
  void scatteredHandlesKeepTheirBytesWhileTheCacheTurnsOver(Setup setup) {
    flashBytes = setup.smallFlash();
    start(setup);
    SplittableRandom random = new SplittableRandom(10);
    List<ReadHandle> held = new ArrayList<>();
    for (int i = 0; i < 1000; i++) {
      put("held" + i, 1, 50);
      held.add(cache.find("held" + i));
      put("between" + i, 1, 800);
    }
    for (int i = 0, written = 0; written < 20 * MIB; i++) {
      int size = 100 + random.nextInt(700);
      put("churn" + i, 1, size);
      written += size;
    }
    assertThat(held).map(Values::versionOf).containsOnly(1);
    held.forEach(ReadHandle::close);
  }

  @OnFlash
  void closingSettlesEveryPendingLookupAndStopsReaders(Setup setup) {
    start(setup);
    load("cold", 1000, 200);
    spillAll();
    load("hot", 100, 200);
    device.reads().hold();
    List<CompletableFuture<?>> pending = new ArrayList<>();
    for (int i = 0; i < 1000; i += 2) {
      pending.add(cache.getAsync("cold" + i));
      pending.add(cache.find("cold" + (i + 1)).toSemiFuture());
    }
    pending.add(cache.getAllAsync(List.of("cold0", "hot0")));
    CountDownLatch running = new CountDownLatch(3);
    for (int reader = 0; reader < 3; reader++) {
      boolean pins = reader == 0;
      pending.add(inBackground(() -> readUntilClosed(pins, running)));
    }
    await(running);
    assertThat(pending).noneMatch(CompletableFuture::isDone);

    closeUnaudited();

    for (CompletableFuture<?> future : pending) {
      assertThatThrownBy(future::join)
          .cause()
          .isInstanceOf(IllegalStateException.class)
          .hasMessageContaining("closed");
    }
  }

  private void readUntilClosed(boolean pins, CountDownLatch running) {
    for (int i = 0; ; i++) {
      String key = "hot" + i % 100;
      try (ReadHandle item = pins ? cache.find(key) : null) {
        assertThat(pins ? versionOf(item) : version(key)).isEqualTo(1);
      }
      if (i == 0) {
        running.countDown();
      }
    }
  }

  @Everywhere
  void aHandleOutlivesItsCacheAndStrayViewsAreHarmless(Setup setup) {
    start(setup);
    load("k", 2, 8 * KIB);
    ByteBuffer stray;
    Bytes<?> view;
    try (WriteHandle item = cache.findToWrite("k0")) {
      stray = item.memory();
      view = item.bytes();
    }
    assertThatIllegalStateException().isThrownBy(() -> view.readLong(0));
    ReadHandle open = cache.find("k1");

    auditBeforeTheEnd();
    cache.close();
    assertThat(versionOf(open)).isEqualTo(1);
    open.close();

    assertThatIllegalStateException().isThrownBy(() -> view.writeLong(0, 1));
    assertThat(stray.getInt(0)).as("the memory has been given back").isZero();
    stray.put(new byte[8 * KIB]);
  }

  @InRam
  void aStrayBufferOutlivesTheCollectionOfAPersistentCache(Setup setup) {
    config.persistence(directory.resolve("state")).sharedMemoryDirectory(directory);
    config.nativeAccess(setup.nativeAccess());
    ByteBuffer stray = strayBufferOfAClosedCache();

    try (HybridCache next = HybridCache.create(config.build())) {
      next.put("k", Values.value("k", 2, 8 * KIB));
      System.gc(); // Unmaps whatever the buffer does not keep reachable.
      stray.put(new byte[8 * KIB]);

      assertThat(versionOf("k", next.get("k"))).isEqualTo(2);
    }
  }

  private ByteBuffer strayBufferOfAClosedCache() {
    try (HybridCache first = HybridCache.create(config.build());
        WriteHandle item = first.allocate("k", 8 * KIB)) {
      return item.memory();
    }
  }

  @Everywhere
  void shutDownWaitsItsTurnWhileAHandleIsOpen(Setup setup) {
    start(setup);
    put("k", 1, 100);
    try (ReadHandle open = cache.find("k")) {
      assertThat(cache.shutDown()).isEqualTo(ShutdownStatus.HANDLES_OPEN);
      put("k", 2, 100);
    }
    assertThat(version("k")).isEqualTo(2);
    auditBeforeTheEnd();
    assertThat(cache.shutDown()).isEqualTo(ShutdownStatus.SUCCESS);
    assertThatIllegalStateException().isThrownBy(() -> cache.get("k"));
  }

  @InRam
  void theLeakDetectorNamesWhereADroppedHandleWasOpened(Setup setup) {
    config.leakDetection(true);
    start(setup);
    put("k", 1, 100);
    cache.find("k").close();
    var miss = cache.find("missing").isPresent();
    try (WriteHandle item = allocate("k", 2, 100)) {
      cache.insertOrReplace(item);
    }
    dropAHandle();
    while (cache.stats().leakedHandles() == 0) {
      System.gc();
    }

    assertThat(miss).isFalse();
    assertThat(cache.stats().openHandles()).isEqualTo(1);
    assertThat(takeLog())
        .singleElement()
        .satisfies(line -> assertThat(line.getThrown()).hasStackTraceContaining("dropAHandle"));
    auditBeforeTheEnd();
  }

  private void dropAHandle() {
    assertThat(cache.find("k").isPresent()).isTrue();
  }
}
