package io.spillcache.internal.it.scenario;

import static io.spillcache.internal.it.scenario.Values.MISS;
import static io.spillcache.internal.it.scenario.Values.value;
import static io.spillcache.internal.it.scenario.Values.versionOf;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import io.spillcache.DropReason;
import io.spillcache.ReadHandle;
import io.spillcache.WriteHandle;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.stream.IntStream;

class StaleValueTest extends Scenario {
  @OnFlash
  void aRefusedSuccessorDoesNotUncoverTheSpilledValue(Setup setup) {
    AtomicBoolean admit = new AtomicBoolean(true);
    flash = nvm -> nvm.withAdmission((key, size, pool) -> admit.get());
    start(setup);
    List<String> keys = List.of("put", "replaced", "put while clean", "resized while clean");
    keys.forEach(key -> put(key, 1, 100));
    spillAll();
    assertThat(cache.stats().nvmItems()).isEqualTo(4);
    admit.set(false);

    put("put", 2, 100);
    try (WriteHandle item = allocate("replaced", 2, 100)) {
      cache.insertOrReplace(item);
    }
    assertThat(version("put while clean")).isEqualTo(1);
    put("put while clean", 2, 108); // The same block size as the item with its note.
    assertThat(version("resized while clean")).isEqualTo(1);
    put("resized while clean", 2, 5000);
    spillAll();

    assertThat(keys).map(this::version).containsOnly(MISS);
    assertThat(cache.stats().drops(DropReason.ADMISSION)).isEqualTo(4);
  }

  @OnFlash
  void aWriteOrRemoveOvertakesAReadUnderWay(Setup setup) {
    start(setup);
    List<String> keys = List.of("written", "removed", "written and spilled");
    keys.forEach(key -> put(key, 1, 100));
    spillAll();
    device.reads().hold();
    List<ReadHandle> early = keys.stream().map(cache::find).toList();
    assertThat(early).noneMatch(ReadHandle::isReady);

    put("written and spilled", 2, 100);
    spillAll();
    put("written", 2, 100);
    assertThat(cache.remove("removed")).isTrue();
    assertThat(version("written")).isEqualTo(2);
    assertThat(version("removed")).isEqualTo(MISS);
    CompletableFuture<byte[]> late = cache.getAsync("written and spilled");
    device.reads().release();

    assertThat(versionOf("written and spilled", late.join())).isEqualTo(2);
    assertThat(early).map(Values::versionOf).containsExactly(2, MISS, 2);
    early.forEach(ReadHandle::close);
    assertThat(keys).map(this::version).containsExactly(2, MISS, 2);
    spillAll();
    assertThat(keys).map(this::version).containsExactly(2, MISS, 2);
  }

  @OnFlash
  void anItemOnItsWayToTheDeviceCanBeReadAndRemoved(Setup setup) {
    start(setup);
    device.writes().hold();
    List<String> keys = List.of("kept", "read and removed", "removed");
    keys.forEach(key -> put(key, 1, 100));
    load("behind", 10, 32 * KIB);
    evictAll();
    device.writes().awaitHeld(1);

    assertThat(isInRam("read and removed")).isFalse();
    assertThat(version("read and removed")).isEqualTo(1);
    assertThat(cache.remove("read and removed")).isTrue();
    assertThat(cache.remove("removed")).isTrue();
    assertThat(device.reads().started()).isZero();
    device.writes().release();
    spillAll();

    assertThat(keys).map(this::version).containsExactly(1, MISS, MISS);
  }

  @OnFlash
  void aReadOfAPlaceThatIsRewrittenMeanwhileGivesNoOtherBytes(Setup setup) {
    flashBytes = setup.smallFlash();
    start(setup);
    load("old", 20, 16 * KIB);
    spillAll();
    device.reads().hold();
    List<ReadHandle> pending = IntStream.range(0, 20).mapToObj(i -> cache.find("old" + i)).toList();
    device.reads().awaitHeld(20);

    turnFlashOver("new");
    device.reads().release();

    assertThat(pending).map(Values::versionOf).containsOnly(MISS);
    pending.forEach(ReadHandle::close);
    assertThat(cache.stats().nvmUnreadable()).isZero();
  }

  @OnFlash
  void keysWithOneHashNeverGetEachOthersBytes(Setup setup) {
    hash = real -> (key, length) -> 0x1234_5678_9abc_def0L;
    start(setup);
    load("k", 100, 200);
    assertThat(countLoaded("k", 100)).isEqualTo(100);
    spillAll();
    assertThat(countLoaded("k", 100)).isEqualTo(1);

    SplittableRandom random = new SplittableRandom(5);
    int[] latest = new int[100];
    Arrays.fill(latest, 1);
    for (int step = 2; step < 1000; step++) {
      if (step % 50 == 0) {
        evictAll();
        IntStream.range(0, 100).forEach(i -> assertThat(version("k" + i)).isIn(latest[i], MISS));
      }
      int i = random.nextInt(100);
      switch (random.nextInt(4)) {
        case 0 -> {
          put("k" + i, step, 30_000);
          latest[i] = step;
        }
        case 1 -> {
          cache.remove("k" + i);
          latest[i] = MISS;
        }
        default -> assertThat(version("k" + i)).isIn(latest[i], MISS);
      }
    }
    assertThat(cache.stats().nvmHits()).isGreaterThan(1);
  }

  @OnFlash
  void aChangeToACleanItemSurvivesItsEviction(Setup setup) {
    start(setup);
    List<String> keys = List.of("bytes", "ttl", "chain", "bytes, from flash");
    keys.forEach(key -> put(key, 1, 100));
    spillAll();
    assertThat(keys.subList(0, 3)).map(this::version).containsOnly(1);

    for (String key : List.of("bytes", "bytes, from flash")) {
      try (WriteHandle item = cache.findToWrite(key)) {
        item.memory().put(value(key, 2, 100));
      }
    }
    try (WriteHandle item = cache.findToWrite("ttl")) {
      item.setTtl(Duration.ofMinutes(1));
    }
    try (WriteHandle item = cache.findToWrite("chain");
        WriteHandle child = cache.allocateChainedItem(item, 50)) {
      child.memory().put(value("child", 7, 50));
      cache.addChainedItem(item, child);
    }
    assertThat(cache.stats().nvmItems()).isZero();
    spillAll();

    assertThat(keys).map(this::version).containsExactly(2, 1, 1, 2);
    try (ReadHandle item = cache.find("chain")) {
      assertThat(item.chainedItems()).containsExactly(ByteBuffer.wrap(value("child", 7, 50)));
    }
    spillAll();
    pass(Duration.ofMinutes(1));
    assertThat(version("ttl")).isEqualTo(MISS);
  }

  @Everywhere
  void aPutThatFailsTakesTheOlderValueWithIt(Setup setup) {
    start(setup);
    put("evicted", 1, 100);
    put("pinned", 1, 100);
    try (ReadHandle old = cache.find("pinned")) {
      List<WriteHandle> pins = pinAllRam();
      assertThat(cache.put("evicted", value("evicted", 2, 100))).isFalse();
      assertThat(cache.put("pinned", value("pinned", 2, 100))).isFalse();
      pins.forEach(WriteHandle::close);
      assertThat(versionOf(old)).isEqualTo(1);
    }
    put("large, evicted", 1, 100);
    spillAll();
    put("large", 1, 100);
    for (String key : List.of("large", "large, evicted")) {
      assertThatIllegalArgumentException()
          .isThrownBy(() -> cache.put(key, new byte[cache.maxValueSize() + 1]));
    }

    assertThat(List.of("evicted", "pinned", "large", "large, evicted"))
        .map(this::version)
        .containsOnly(MISS);
  }

  @OnFlash
  void aSpilledItemExpiresToTheMillisecond(Setup setup) {
    start(setup);
    for (String key : List.of("early", "late")) {
      cache.put(key, value(key, 1, 100), Duration.ofSeconds(5));
    }
    spillAll();
    pass(Duration.ofMillis(4999));
    assertThat(version("early")).isEqualTo(1);
    pass(Duration.ofMillis(1));
    assertThat(List.of("early", "late")).map(this::version).containsOnly(MISS);
    assertThat(cache.stats().items()).isZero();
  }

  @Everywhere
  void noLookupSeesAnOlderValueThanAWriteThatHasReturned(Setup setup) {
    flashBytes = setup.smallFlash();
    start(setup);
    int keys = 600;
    // The oldest version that a lookup may give. Each key has one writer.
    AtomicIntegerArray oldest = new AtomicIntegerArray(keys);
    inParallel(
        4,
        thread -> {
          SplittableRandom random = new SplittableRandom(thread);
          for (int step = 1; step < 2000; step++) {
            int i = random.nextInt(keys);
            if (i % 4 != thread) {
              int least = oldest.get(i);
              int seen = anyLookup("k" + i, random.nextInt(3));
              assertThat(seen == MISS || seen >= least).as("k%d is at %d", i, seen).isTrue();
              continue;
            } else if (random.nextInt(8) == 0) {
              cache.remove("k" + i);
            } else {
              put("k" + i, step, 4 + random.nextInt(12_000));
            }
            oldest.set(i, step);
          }
        });
    assertThat(cache.stats().nvmHits() > 0).isEqualTo(setup.hasFlash());
  }

  private int anyLookup(String key, int kind) {
    if (kind < 2) {
      return kind == 0 ? version(key) : versionOf(key, cache.getAsync(key).join());
    }
    try (ReadHandle item = cache.find(key)) {
      return versionOf(item);
    }
  }
}
